import { magnitude, type Scale } from '../../rdf/magnitude.js'
import type { Quad, Term } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import type { Connection } from '../connection.js'
import { sqlString } from '../encoding.js'
import type { Table } from '../table.js'
import { ColumnReader } from './column-reader.js'
import { allows, type Keys, type Pattern } from './pattern.js'
import { ReifierReader } from './reifier-reader.js'
import { StatementReader } from './statement-reader.js'

export interface Top {
  scale: Scale
  bound: number
  subjects: Set<Term>
}

/** The whole store as quads: its typed tables and its statements. Valid for one revision of the store. */
export class QuadReader {
  readonly extra: readonly Quad[]
  readonly db: Connection
  readonly tables: readonly Table[]
  readonly statementFilter: string
  readonly reifies: boolean
  readonly #columns: readonly ColumnReader[]
  readonly #statements: StatementReader
  readonly #reifiers: ReifierReader | undefined

  /**
   * `statementFilter` is SQL on the statement `r`. `extra` is a few thousand quads that are read as if stored. With
   * `reifiers`, each claim `rdf:reifies` its edges.
   */
  constructor(
    connection: Connection,
    tables: readonly Table[],
    statementFilter: string,
    extra: readonly Quad[],
    reifiers = false,
  ) {
    this.extra = extra
    this.statementFilter = statementFilter
    this.reifies = reifiers
    this.db = connection
    this.tables = tables
    this.#columns = tables.flatMap((table) =>
      table.columns.map(([predicate, object]) => new ColumnReader(connection, table, predicate, object)),
    )
    this.#statements = new StatementReader(connection, statementFilter)
    this.#reifiers = reifiers ? new ReifierReader(connection, statementFilter) : undefined
  }

  /** Whether every object of this predicate is the triple term of an edge that is stated in the same graph. */
  reifiesEdgesOnly(predicate: Term): boolean {
    return predicate === rdf('reifies') && this.#statements.count({ p: new Set([predicate]) }, 1) === 0
  }

  /** The quads that match. The same quad may come more than once. */
  *scan(pattern: Pattern): Generator<Quad> {
    if (!pattern.s && !pattern.p && !pattern.o && !pattern.triple) return yield* this.all(pattern.g, false)
    for (const column of this.#columnsOf(pattern)) yield* column.scan(pattern)
    yield* this.#statements.scan(pattern)
    yield* this.#extra(pattern)
    if (this.#reifiers) yield* this.#reifiers.scan(pattern)
  }

  /** At least the number of matches, or `cap` when that is more or would take long to find out. Ignores subjects. */
  count(pattern: Pattern, cap: number): number {
    let total = this.#statements.count(pattern, cap) + this.#extra({ ...pattern, s: undefined }).length
    total += this.#reifiers?.count(pattern, cap) ?? 0
    if (!pattern.p && !pattern.o && !pattern.range && !pattern.triple) {
      // One count a table, not one a column. Rare flags are left out, and other optional values counted as present.
      for (const table of this.tables.filter(({ graph }) => allows(pattern.g, graph))) {
        const rows = this.db.count(rowsOf(table), [[]], cap - total)
        total += rows * table.columns.filter(([, { constant, present }]) => !(constant && present)).length
      }
      return Math.min(total, cap)
    }
    for (const column of this.#columnsOf(pattern)) if (total < cap) total += column.count(pattern, cap - total)
    return Math.min(total, cap)
  }

  /**
   * The subjects whose objects under `predicate` sort among the first `limit`, and a bound that no other object is
   * beyond. Undefined when there are no more than that, or when they are not all numbers or all times.
   */
  top(predicate: Term, graphs: Keys, descending: boolean, limit: number): Top | undefined {
    const pattern = { p: new Set([predicate]), g: graphs }
    const columns = this.#columnsOf(pattern).filter((column) => allows(graphs, column.table.graph))
    const scale = columns[0]?.object.order?.scale ?? 'number'
    if (this.#extra(pattern).length > 0 || columns.some((column) => column.object.order?.scale !== scale))
      return undefined
    const order = (a: [Term, number], b: [Term, number]): number => (descending ? b[1] - a[1] : a[1] - b[1])
    let best = columns.flatMap((column) => column.top(descending, limit + 1))
    for (const [s, , o] of this.#statements.scan(pattern)) {
      const value = magnitude(o)
      if (scale !== 'number' || value?.scale !== scale) return undefined
      if (best.push([s, value.value]) > 100 * limit) best = best.sort(order).slice(0, limit + 1)
    }
    const next = best.sort(order)[limit]
    return next && { scale, bound: next[1], subjects: new Set(best.slice(0, limit).map(([subject]) => subject)) }
  }

  /**
   * The predicates whose quads can change without their subject being among a revision's changes. Without `derived`,
   * those of the derived graphs are left out.
   */
  volatile({ derived = true } = {}): Set<Term> {
    const columns = this.#columns.filter(({ table, object }) => (table.derived ? derived : object.volatile))
    return new Set(columns.map((column) => column.predicate))
  }

  /** Every quad of these graphs, a subject's together. With `merged`, a statement in two graphs comes once. */
  *all(graphs: Keys, merged: boolean): Generator<Quad> {
    for (const table of this.tables.filter(({ graph }) => allows(graphs, graph))) {
      for (const row of this.db.iterate<(Term | null)[]>(termsOf(table))) {
        for (let i = 1; i < row.length; i++) if (row[i]) yield [row[0]!, table.columns[i - 1]![0], row[i]!, table.graph]
      }
    }
    yield* this.#untyped(graphs, merged)
  }

  /** The same as `all`, as runs of N-Quads lines, or of N-Triples lines when `merged`. SQLite joins the text. */
  *lines(graphs: Keys, merged: boolean): Generator<[text: string, lines: number]> {
    for (const table of this.tables.filter(({ graph }) => allows(graphs, graph))) {
      const end = sqlString(merged ? ' .\n' : ` ${table.graph} .\n`)
      const pieces = table.columns.map(([predicate, { present }], i) => {
        const line = `s, ${sqlString(` ${predicate} `)}, o${i}, ${end}`
        return present ? `iif(o${i} IS NULL, NULL, concat(${line}))` : line
      })
      const count = table.columns.map(([, { present }], i) => (present ? `(o${i} IS NOT NULL)` : '1')).join(' + ')
      // The OFFSET keeps SQLite from flattening the subquery, which would build the subject once for each line.
      yield* this.db.iterate<[string, number]>(
        `SELECT concat(${pieces.join()}), ${count} FROM (${termsOf(table)} LIMIT -1 OFFSET 0)`,
      )
    }
    for (const [s, p, o, g] of this.#untyped(graphs, merged))
      yield [merged ? `${s} ${p} ${o} .\n` : `${s} ${p} ${o} ${g} .\n`, 1]
  }

  /** The named graphs that hold anything. */
  graphs(): Term[] {
    const filled = new Set<Term>()
    for (const table of this.tables)
      if (!filled.has(table.graph) && this.db.value(`SELECT 1 FROM ${rowsOf(table)} LIMIT 1`)) filled.add(table.graph)
    return [...new Set([...filled, ...this.#statements.graphs(), ...this.extra.map((quad) => quad[3])])]
  }

  *#untyped(graphs: Keys, merged: boolean): Generator<Quad> {
    yield* this.#statements.all(graphs, merged)
    yield* this.#extra({ g: graphs })
    if (this.#reifiers) yield* this.#reifiers.scan({ g: graphs })
  }

  #extra({ s, p, o, g }: Pattern): Quad[] {
    return this.extra.filter(
      (quad) => allows(s, quad[0]) && allows(p, quad[1]) && allows(o, quad[2]) && allows(g, quad[3]),
    )
  }

  #columnsOf({ p, triple }: Pattern): readonly ColumnReader[] {
    if (triple) return []
    return p ? this.#columns.filter((column) => p.has(column.predicate)) : this.#columns
  }
}

function rowsOf(table: Table): string {
  return `${table.from} WHERE ${table.scope} AND ${table.filter ?? 1}`
}

/** SQL for each row's subject `s` and objects `o0`, `o1` and so on, NULL where it has none. */
function termsOf(table: Table): string {
  const objects = table.columns.map(
    ([, { term, present }], i) => `${present ? `iif(${present}, ${term}, NULL)` : term} AS o${i}`,
  )
  return `SELECT ${table.subject.term} AS s, ${objects.join(', ')} FROM ${rowsOf(table)}`
}
