import type { Node } from '../../sparql/ast.js'
import { TERM } from '../../store/encoding.js'
import type { ProgramBuilder } from './program.js'
import { alignedKeys, commonEncoding, compatible, firstBound, keysIn, termOf, UNBOUND, type Value } from './value.js'

/** One SQL `SELECT` without its columns. The solutions of a pattern are those of its branches together. */
export interface Branch {
  /** In the order of their loops. Each starts with its kind of join. */
  from: readonly string[]
  where: readonly string[]
  values: ReadonlyMap<Node, Value>
  /** A column of the last loop that is never NULL, where one is known. */
  witness?: string | undefined
  /** Estimates. The unit of cost is one row of a plain scan. */
  rows: number
  cost: number
}

export type Loops = Pick<Branch, 'from' | 'where'>

/** One solution that binds nothing. */
export const UNIT: Branch = { from: [], where: [], values: new Map(), rows: 1, cost: 0 }

/** What finding a row in an index costs, and what storing and indexing one does. */
export const SEEK = 5
export const STORE = 10

export const total = (branches: readonly Branch[], figure: 'rows' | 'cost'): number =>
  branches.reduce((sum, branch) => sum + branch[figure], 0)

export function withValues(branch: Branch, values: Iterable<readonly [Node, Value]>): Branch {
  return { ...branch, values: new Map([...branch.values, ...values]) }
}

export function valueIn({ values }: Branch, variable: Node): Value {
  return values.get(variable) ?? UNBOUND
}

/** `CROSS JOIN` holds SQLite to our order of loops: it has no statistics, and takes `source = 1` for selective. */
export function selectSql({ from, where }: Loops, columns: readonly string[], modifier = ''): string {
  const tables = from[0]?.startsWith('LEFT') ? ['CROSS JOIN (SELECT 1)', ...from] : from
  return [
    `SELECT ${modifier}${columns.join(', ') || '1'}`,
    ...tables.map((table, i) => (i === 0 ? table.replace('CROSS JOIN', 'FROM') : table)),
    ...where.map((condition, i) => `${i === 0 ? 'WHERE' : '  AND'} ${condition}`),
  ].join('\n')
}

/** The branch's first loops, up to the last that `sql` reads, and the rest. Each has the conditions that it can test. */
export function splitAfter(branch: Branch, sql: readonly string[]): [outer: Loops, inner: Loops] {
  const aliases = branch.from.map((table) => /\bt\d+\b/.exec(table)![0])
  const depthOf = (text: string): number =>
    Math.max(0, ...(text.match(/\bt\d+(?=\.)/g) ?? []).map((alias) => aliases.indexOf(alias) + 1))
  const depth = Math.max(depthOf(sql.join()), 1)
  return [
    { from: branch.from.slice(0, depth), where: branch.where.filter((condition) => depthOf(condition) <= depth) },
    { from: branch.from.slice(depth), where: branch.where.filter((condition) => depthOf(condition) > depth) },
  ]
}

/** The columns `c0`, `c1` and on. There is always one. */
export function named(keys: readonly string[]): string[] {
  return (keys.length > 0 ? keys : ['1']).map((key, i) => `${key} AS c${i}`)
}

/** In `ORDER BY` and `GROUP BY`, a bare number is the position of a column. */
export function notPosition(sql: string): string {
  return /^[(+]*\d+\)*$/.test(sql) ? "''" : sql
}

/** The driver cannot interrupt SQLite, so one row in some thousands of a loop asks whether the query still runs. */
export function stoppable(column: string, outermost = false): string {
  // A column is cheaper than `random`, but in an inner loop it may be the same in every row.
  return `(${outermost ? `${column} & 1023` : 'random() & 4095'} OR running(${column}))`
}

/** Reads a table whose columns are the keys of `values`, in their order. */
export function reading(
  program: ProgramBuilder,
  table: string,
  values: Iterable<readonly [Node, Value]>,
  like: Pick<Branch, 'rows' | 'cost'>,
): Branch & { alias: string } {
  const alias = program.alias()
  let column = 0
  const read = [...values].map(([variable, value]): [Node, Value] => {
    const keys = value.keys.map(() => `${alias}.c${column++}`)
    return [variable, value.constant ? value : { ...value, determinedBy: undefined, keys }]
  })
  return {
    alias,
    from: [`CROSS JOIN ${table} ${alias}`],
    where: [],
    values: new Map(read),
    rows: like.rows,
    cost: like.cost,
  }
}

/** Reads the branch's rows from a step of their own. `ending` and `modifier` go in its `SELECT`; `index` is the table's. */
export function asStep(
  program: ProgramBuilder,
  branch: Branch,
  { modifier, ending = '', index }: { modifier?: string; ending?: string; index?: string } = {},
): Branch & { alias: string } {
  const table = program.table(selectSql(branch, named(keysOf(branch.values)), modifier) + ending, index)
  return reading(program, table, branch.values, branch)
}

export const keysOf = (values: Iterable<readonly [Node, Value]>): string[] =>
  [...values].flatMap(([, { keys }]) => keys)

// SQLite's limit is 500.
const MAX_COMPOUND = 400

/** The branches as one, with only these variables. */
export function collapse(program: ProgramBuilder, given: readonly Branch[], variables: Iterable<Node>): Branch {
  if (given.length === 0) return { ...UNIT, where: ['0'], rows: 0 }
  const kept = [...new Set(variables)].filter((variable) =>
    given.some((branch) => valueIn(branch, variable) !== UNBOUND),
  )
  const branches = given.length === 2 ? rejoined(given[0]!, given[1]!, kept) : given
  if (branches.length === 1)
    return { ...branches[0]!, values: new Map(kept.map((variable) => [variable, valueIn(branches[0]!, variable)])) }
  if (branches.length > MAX_COMPOUND) {
    const halves = [branches.slice(0, branches.length >> 1), branches.slice(branches.length >> 1)]
    return collapse(
      program,
      halves.map((half) => collapse(program, half, kept)),
      kept,
    )
  }
  const columns = kept.map((variable) => {
    const values = branches.map((branch) => valueIn(branch, variable))
    const encoding = commonEncoding(values)
    const keys = alignedKeys(encoding, values)
    return { variable, keys, value: { encoding, keys: keys[0]!, optional: values.some(({ optional }) => optional) } }
  })
  const selects = branches.map((branch, i) => selectSql(branch, named(columns.flatMap(({ keys }) => keys[i]!))))
  const values = columns.map(({ variable, value }) => [variable, value] as const)
  const like = { rows: total(branches, 'rows'), cost: total(branches, 'cost') }
  return reading(program, program.table(selects.join('\nUNION ALL ')), values, like)
}

/** Two branches that differ only in `x <> c` and `x = c`, as those of deposits and redemptions may, are one. */
function rejoined(a: Branch, b: Branch, variables: readonly Node[]): Branch[] {
  const split = a.where.findIndex((sql, i) => / <> \d+$/.test(sql) && / = \d+$/.test(b.where[i] ?? ''))
  const shapeOf = (branch: Branch): string => {
    const aliases: string[] = []
    const values = variables.map((variable) => valueIn(branch, variable))
    const where = branch.where.map((sql, i) => (i === split ? sql.replace(' <> ', ' = ') : sql))
    const text = JSON.stringify([branch.from, where, values.map(({ encoding, keys }) => [encoding.name, keys])])
    return text.replace(
      /\bt\d+\b/g,
      (alias) => `#${aliases.includes(alias) ? aliases.indexOf(alias) : aliases.push(alias) - 1}`,
    )
  }
  return split >= 0 && shapeOf(a) === shapeOf(b)
    ? [{ ...a, where: a.where.toSpliced(split, 1), rows: a.rows + b.rows }]
    : [a, b]
}

/** A table that an inner loop can look rows up in. */
export interface Lookup {
  /** The table with its alias. */
  table: string
  /** A column that is never NULL. */
  witness: string
  /** That its row agrees with the outer one. */
  on: string[]
  values: ReadonlyMap<Node, Value>
}

/** Stores `inner` with an index on what it shares with `outer`. SQLite has no hash join, and indexes only bare columns. */
export function storeForLookup(program: ProgramBuilder, inner: Branch, outer: Branch['values']): Lookup {
  const shared = [...inner.values].filter(([variable]) => (outer.get(variable) ?? UNBOUND) !== UNBOUND)
  const isSure = ([variable, { optional }]: [Node, Value]): boolean => !optional && !outer.get(variable)!.optional
  const pairs = shared.filter(isSure).map(([variable, value]) => {
    const given = keysIn(value.encoding, outer.get(variable)!)
    return given ? { own: value.keys, given } : { own: [termOf(value)], given: keysIn(TERM, outer.get(variable)!)! }
  })
  const indexed = pairs.flatMap(({ own }) => own)
  const columns = [...named(keysOf(inner.values)), '1 AS found', ...indexed.map((key, i) => `+${key} AS k${i}`)]
  const table = program.table(selectSql(inner, columns), indexed.map((_, i) => `k${i}`).join(', '))
  const { alias, values } = reading(program, table, inner.values, inner)
  const on = [
    stoppable(`${alias}.found`),
    ...pairs.flatMap(({ given }) => given).map((key, i) => `${alias}.k${i} = +${key}`),
    ...shared
      .filter((entry) => !isSure(entry))
      .map(([variable]) => compatible(outer.get(variable)!, values.get(variable)!)),
  ]
  return { table: `${table} ${alias}`, witness: `${alias}.found`, on, values }
}

/** The inner join of a branch with a table that was stored for it. */
export function joinedWith(outer: Branch, { table, on, values }: Lookup): Branch {
  return withValues(
    { ...outer, from: [...outer.from, `CROSS JOIN ${table}`], where: [...outer.where, ...on] },
    [...values].map(([variable, value]) => [variable, firstBound([valueIn(outer, variable), value])]),
  )
}
