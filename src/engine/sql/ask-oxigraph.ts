import type { Group, Node } from '../../sparql/ast.js'
import { type Branch, keysOf, named, reading, selectSql, splitAfter } from './branch.js'
import type { ProgramBuilder } from './program.js'
import { UNREPEATED } from './scans.js'
import { termOf, type Value } from './value.js'

/** What Oxigraph found, as loops that look up one row's part of it. */
export interface Found {
  table: string
  from: string[]
  on: string[]
  /** Of the table that has the terms, in the columns `c0`, `c1` and on. */
  alias: string
}

/** Has Oxigraph join `where` with each distinct row of `inputs` in the branch, and keep the terms of `found`. */
export function askOxigraph(
  program: ProgramBuilder,
  branch: Branch,
  inputs: ReadonlyMap<Node, Value>,
  where: Group,
  found: Node[],
): Found {
  // The plus drops a column's affinity, with which SQLite would not use the index.
  const keys = keysOf(inputs).map((key) => `+${key}`)
  const [{ from, where: conditions }] = splitAfter(branch, keys)
  const loops = { from, where: conditions.filter((condition) => !condition.startsWith(UNREPEATED)) }
  const distinct = program.table(selectSql(loops, named(keys), 'DISTINCT '), keys.map((_, i) => `c${i}`).join(', '))
  const read = reading(program, distinct, inputs, branch)
  const input = selectSql(read, [`${read.alias}.rowid AS id`, ...[...read.values.values()].map(termOf)])
  const table = program.delegate({ input, given: [...inputs.keys()], where, found })
  const alias = program.alias()
  return {
    table,
    from: [...read.from, `CROSS JOIN ${table} ${alias}`],
    on: [...keys.map((key, i) => `${read.alias}.c${i} IS ${key}`), `${alias}.id = ${read.alias}.rowid`],
    alias,
  }
}
