// A triple pattern as the places that can hold its quads: columns of the declared tables, and the statements.
import { isIri, type Term } from '../../rdf/terms.js'
import { isVariable, type Node } from '../../sparql/ast.js'
import type { SqlValue } from '../../store/connection.js'
import { TERM } from '../../store/encoding.js'
import { allows, type Keys } from '../../store/quads/pattern.js'
import { hashOf } from '../../store/statements.js'
import type { Field, Table } from '../../store/table.js'
import { graphsNamed } from '../plan/needs.js'
import { type Branch, reading } from './branch.js'
import type { Context } from './context.js'
import { areDisjoint, constantValue, NODE, type Value } from './value.js'

/** A position of a pattern, with what a row has there. Its SQL is on the row `r`. */
export interface Use {
  node: Node
  value: Value
  /** Set for a column of a declared table. */
  field?: Field | undefined
  /** Set where an index finds the rows with given keys. */
  match?: ((keys: readonly string[]) => string) | undefined
  /** Set where the index that finds a subject's rows also finds those of them with given keys. */
  refine?: ((keys: readonly string[]) => string) | undefined
  /** Whether one row at most has a given term. */
  unique?: boolean | undefined
  /** About how many rows have one term, where that is known better than from sizes. */
  fanOut?: number | undefined
}

/** One loop of a join. */
export interface Scan {
  /** Scans of one table for one subject are one scan. */
  table?: Table | undefined
  /** The SQL after `FROM`, or rows that are computed apart. */
  from: string | Branch
  /** SQL that is needed when no index picks the rows. */
  scope?: string | undefined
  conditions: string[]
  /** The first is the subject. */
  uses: Use[]
  size(): number
}

export interface QuadPattern {
  s: Node
  p: Node
  o: Node
}

// Counts that only guide the order of joins stop here.
export const MAX_COUNT = 50_000

/** How the condition starts that drops a repeated statement. Distinct rows are found quicker without it. */
export const UNREPEATED = 'NOT EXISTS (SELECT 0 FROM statement d INDEXED BY statement_subject WHERE'

/** Gives a declaration's SQL on the row `r` another alias. */
export function aliased(sql: string, alias: string): string {
  return sql.replace(/'[^']*'|\br(?=\.|$| WHERE)/g, (found) => (found === 'r' ? alias : found))
}

export function scansOf(context: Context, pattern: QuadPattern): Scan[] {
  const { catalog, program, graph } = context
  const graphs = graph ? graphsNamed(graph, catalog.graphs.named) : catalog.graphs.default
  const scans = [
    ...columnScans(context, pattern, graphs),
    ...statementScans(context, pattern, graphs),
    ...extraScans(context, pattern, graphs),
  ]
  const fits = ({ node, value, field }: Use): boolean =>
    isVariable(node) || (field ? field.key(node) !== undefined : !areDisjoint(value, constantValue(node, program.bind)))
  return scans.filter(({ uses }) => uses.every(fits))
}

export function derivedScan(branch: Branch): Scan {
  const uses = [...branch.values].map(([node, value]) => ({ node, value: { ...value, determinedBy: undefined } }))
  return { from: branch, conditions: [], uses, size: () => branch.rows }
}

/** Rows of terms that the query or the package gives, passed as one parameter. */
export function rowsBranch(
  { program }: Context,
  variables: readonly Node[],
  rows: readonly (readonly (Term | undefined)[])[],
): Branch {
  const columns = variables.map((_, i) => `value ->> ${i} AS c${i}`)
  const table = program.table(
    `SELECT ${columns.join(', ') || '1 AS c0'} FROM json_each(${program.bind(JSON.stringify(rows))})`,
  )
  const values = variables.map((variable, i): [Node, Value] => [
    variable,
    { encoding: TERM, keys: [''], optional: rows.some((row) => row[i] === undefined) },
  ])
  return reading(program, table, values, { rows: rows.length, cost: rows.length })
}

function columnScans(context: Context, { s, p, o }: QuadPattern, graphs: Keys): Scan[] {
  const { catalog, program, graph } = context
  const fixed = (node: Node, term: Term): Use => ({ node, value: constantValue(term, program.bind) })
  const useOf = (node: Node, field: Field, unique = false): Use => {
    if (field.constant) return fixed(node, field.constant)
    const { encoding, keys } = field
    const match =
      field.match ?? ((given: readonly string[]) => keys.map((key, i) => `${key} = ${given[i]}`).join(' AND '))
    return { node, value: { encoding, keys }, field, unique, match: unique || field.indexed ? match : undefined }
  }
  return catalog.tables
    .filter((table) => allows(graphs, table.graph))
    .flatMap((table) =>
      table.columns
        .filter(
          ([predicate, { constant }]) => (isVariable(p) || p === predicate) && (isVariable(o) || (constant ?? o) === o),
        )
        .map(([predicate, object]) => ({
          table,
          from: table.from,
          scope: table.scope,
          conditions: [
            table.filter,
            object.present,
            graph ? undefined : notRepeated(context, table, predicate, object, graphs),
          ].filter((condition) => condition !== undefined),
          uses: [
            useOf(s, table.subject, true),
            fixed(p, predicate),
            useOf(o, object),
            ...(graph ? [fixed(graph, table.graph)] : []),
          ],
          size: () => catalog.figure(`SELECT ${table.size}`),
        })),
    )
}

/** The default graph is a set, and an import may repeat what a table states. The statement then stands for both. */
function notRepeated(context: Context, table: Table, predicate: Term, object: Field, graphs: Keys): string | undefined {
  const { catalog } = context
  const id = catalog.node(predicate)
  if (id === undefined) return undefined
  const own = idsOf(catalog, new Set(catalog.tables.map(({ graph }) => graph)))
  const hash = object.constant ? ` AND d.hash = ${hashOf(object.constant)}` : ''
  const foreign = `d.p = ${id}${hash} AND +d.g NOT IN (${own})`
  const start = `<${table.subject.encoding.prefix}`
  const some = `SELECT EXISTS (SELECT 1 FROM statement d CROSS JOIN node ON id = d.s WHERE ${foreign} AND substr(term, 1, ?) = ?)`
  if (!catalog.figure(some, start.length, start)) return undefined
  const same = `d.s = ${NODE.parse!(table.subject.term)} AND d.p = ${id} AND d.o = ${object.term}`
  return `NOT EXISTS (SELECT 1 FROM statement d INDEXED BY statement_subject WHERE ${[same, ...inView(context, graphs, 'd')].join(' AND ')})`
}

function idsOf(catalog: Context['catalog'], terms: ReadonlySet<Term>): string {
  return [...terms].flatMap((term) => catalog.node(term) ?? []).join(', ')
}

function inView(
  { catalog, statementFilter }: Pick<Context, 'catalog' | 'statementFilter'>,
  graphs: Keys,
  alias: string,
): string[] {
  return [
    ...(graphs ? [`+${alias}.g IN (${idsOf(catalog, graphs)})`] : []),
    ...(statementFilter === '1' ? [] : [`(${aliased(statementFilter, alias)})`]),
  ]
}

function statementScans(context: Context, { s, p, o }: QuadPattern, graphs: Keys): Scan[] {
  const { catalog, graph } = context
  const id = isVariable(p) ? undefined : (catalog.node(p) ?? 0)
  const known: [string, SqlValue][] = id === undefined ? [] : [['p', id]]
  if (id !== undefined && !isVariable(o)) known.push(['hash', hashOf(o)])
  const count = (limit: number): number =>
    catalog.figure(
      `SELECT count(*) FROM (SELECT 1 FROM statement WHERE ${known.map(([column]) => `${column} = ?`).join(' AND ') || 1} LIMIT ${limit})`,
      ...known.map(([, value]) => value),
    )
  if (count(1) === 0 || (!isVariable(s) && !isIri(s))) return []
  // Two owners, or in the default graph two graphs, may state one triple. The first row stands for all.
  const earlier = [
    'd.s = r.s AND d.p = r.p AND d.hash = r.hash AND +d.rowid < r.rowid AND d.o = r.o',
    ...(graph ? ['d.g = r.g'] : []),
    ...inView(context, graphs, 'd'),
  ]
  const conditions = [...inView(context, graphs, 'r'), `${UNREPEATED} ${earlier.join(' AND ')})`]
  const node = (at: Node, column: string): Use => ({ node: at, value: { encoding: NODE, keys: [`r.${column}`] } })
  const all = catalog.figure('SELECT max(rowid) FROM statement')
  const common = Math.ceil(all / 20)
  const own = id === undefined ? '' : ` AND r.p = ${id}`
  // The index gives a predicate's rows in the order of their hashes. For a common one, reading all rows in turn is quicker.
  const scope = id === undefined ? undefined : `${count(common) < common ? '' : '+'}r.p = ${id}`
  const byObject = ([term]: readonly string[]): string => `r.hash = term_hash(${term}) AND r.o = ${term}${own}`
  const uses: Use[] = [
    { ...node(s, 's'), match: ([key]) => `r.s = ${key}${own}`, fanOut: id === undefined ? 6 : 1 },
    {
      node: o,
      value: { encoding: TERM, keys: ['r.o'] },
      match: id === undefined ? undefined : byObject,
      refine: byObject,
      fanOut: isVariable(o) ? 3 : undefined,
    },
    ...(id === undefined ? [{ ...node(p, 'p'), refine: ([key]: readonly string[]) => `r.p = ${key}` }] : []),
    ...(isVariable(graph ?? '') ? [node(graph!, 'g')] : []),
  ]
  const size = (): number => {
    const counted = count(MAX_COUNT)
    return counted < MAX_COUNT ? counted : Math.max(counted, all / (id === undefined ? 1 : 5))
  }
  return [{ from: 'statement r', scope, conditions, uses, size }]
}

/** The vocabulary. A quad of it that the store has too is left to the store. */
function extraScans(context: Context, { s, p, o }: QuadPattern, graphs: Keys): Scan[] {
  const { catalog, graph } = context
  const nodes = [s, p, o, ...(graph ? [graph] : [])]
  const variables = [...new Set(nodes.filter(isVariable))]
  const visible = inView({ catalog, statementFilter: catalog.statementFilter }, graphs, 'r')
  const stored = `SELECT EXISTS (SELECT 1 FROM statement r WHERE ${['r.s = ? AND r.p = ? AND r.o = ?', ...visible].join(' AND ')})`
  const isStored = (subject: number | undefined, predicate: Term, object: Term): boolean =>
    subject !== undefined && catalog.figure(stored, subject, catalog.node(predicate) ?? 0, object) > 0
  const rows = catalog.extra
    .filter(
      (quad) =>
        allows(graphs, quad[3]) &&
        nodes.every((node, i) => quad[i] === (isVariable(node) ? quad[nodes.indexOf(node)] : node)),
    )
    .filter(([subject, predicate, object]) => graph || !isStored(catalog.node(subject), predicate, object))
    .map((quad) => variables.map((variable) => quad[nodes.indexOf(variable)]))
  return rows.length > 0 ? [derivedScan(rowsBranch(context, variables, rows))] : []
}
