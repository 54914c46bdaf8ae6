import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { GraphqlError } from '../../transport/graphql/failure.js'
import type { ApiTable } from './dialects.js'
import { cellText, type RawRow } from './row.js'

/** A Hasura `where` argument. */
export type Where = Readonly<Record<string, unknown>>

/** Paging needs no more of a table, so it also serves those that hold no records. */
type Paged = Omit<ApiTable, 'name'> & { name: string }

export interface Walk<Table = ApiTable> {
  table: Table
  where: Where
  /** Columns that are unique together. Default: the table's own order, or its key. */
  order?: readonly string[] | undefined
  /** The `order` columns of the last row that was already read. */
  after?: readonly string[] | undefined
  /** Default: the table's columns. */
  selection?: string | undefined
  /** About how many rows there are, so that the first request has the right size. */
  expected?: number | undefined
}

export interface Batch {
  rows: RawRow[]
  /** Where a later walk would go on. */
  after: readonly string[]
}

export const MAX_PAGES = 40
const MIN_ROWS = 8

/**
 * Every matching row, a request at a time. A request starts after a key and holds several pages at growing offsets.
 * Neighbouring pages share a row. Where they do not, a cap cut one or rows moved between them, and the rest is dropped.
 * A short page proves nothing, so the walk ends only at an empty one or at the row that the server sorts last.
 */
export async function* walk(
  client: GraphqlClient,
  { table, where, expected, ...given }: Walk<Paged>,
): AsyncGenerator<Batch> {
  const order = given.order ?? table.order ?? table.key
  const selection = given.selection ?? [...new Set([...order, ...Object.values(table.columns)])].join(' ')
  const keyOf = (row: RawRow): string[] => order.map((column) => cellText(row[column], `${table.name}.${column}`) ?? '')
  const isSame = (a: RawRow | undefined, b: RawRow | undefined): boolean =>
    !!a && !!b && order.every((column) => a[column] === b[column])
  let { after } = given
  let { cap } = table
  let wanted = Math.max(expected ?? 0, cap)
  let growth = 8
  for (;;) {
    const limit = Math.min(cap, wanted)
    const count = limit < 2 ? 1 : Math.min(MAX_PAGES, Math.max(1, Math.ceil((wanted - 1) / (limit - 1))))
    const variables = { where: after ? { _and: [where, beyond(order, after)] } : where }
    const canShrink = count > 1 || limit > MIN_ROWS
    let answer: Record<string, RawRow[] | undefined>
    try {
      answer = await client.request(pagesQuery(table, order, selection, limit, count), variables, { canShrink })
    } catch (error) {
      if (!canShrink || !asksForLess(error, count)) throw error
      wanted = count > 1 ? Math.floor(count / 2) * (limit - 1) + 1 : Math.ceil(limit / 2)
      growth = 1.1
      continue
    }
    const pages = Array.from({ length: count }, (_, i) => listOf(client, table, answer[`p${i}`]))
    const rows = [...pages[0]!]
    if (rows.length === 0) return
    for (const page of pages.slice(1)) {
      if (!isSame(page[0], rows.at(-1))) break
      rows.push(...page.slice(1))
    }
    const reached = keyOf(rows.at(-1)!)
    if (reached.join() === after?.join()) throw unusable(client, `gives the same ${table.name} again and again`)
    after = reached
    yield { rows, after }
    const [last] = listOf(client, table, answer.last)
    if (rows.some((row) => isSame(row, last))) return
    if (pages[0]!.length < limit) cap = pages[0]!.length
    wanted = Math.min(Math.ceil(wanted * growth), MAX_PAGES * cap)
  }
}

function pagesQuery(table: Paged, order: readonly string[], selection: string, limit: number, count: number): string {
  const rows = (direction: string): string =>
    `${table.name}(where: $where, order_by: [${order.map((column) => `{ ${column}: ${direction} }`).join(', ')}]`
  const pages = Array.from(
    { length: count },
    (_, i) => `p${i}: ${rows('asc')}, limit: ${limit}, offset: ${i * (limit - 1)}) { ...row }`,
  )
  return `query ($where: ${table.name}_bool_exp!) {
last: ${rows('desc')}, limit: 1) { ${order.join(' ')} }
${pages.join('\n')}
}
fragment row on ${table.name} { ${selection} }`
}

/** Rows that sort after `key`. The server compares, because only it knows its collation. */
function beyond([column, ...rest]: readonly string[], [value, ...values]: readonly string[]): Where {
  const greater = { [column!]: { _gt: value } }
  // The `_gte` lets the database start its index scan at the key.
  return rest.length === 0 ? greater : { [column!]: { _gte: value }, _or: [greater, beyond(rest, values)] }
}

/** Servers word a limit on aliases in too many ways, so any refusal of several pages is tried with fewer. */
function asksForLess(error: unknown, pages: number): boolean {
  if (!(error instanceof GraphqlError)) return false
  return error.kind === 'size' || error.kind === 'slow' || (error.kind === 'query' && pages > 1)
}

function listOf(client: GraphqlClient, table: Paged, rows: RawRow[] | undefined): RawRow[] {
  if (Array.isArray(rows)) return rows.filter(Boolean)
  throw unusable(client, `answers without the list of ${table.name}`)
}

export function unusable(client: GraphqlClient, fault: string): StakegraphError {
  return new StakegraphError(
    'network',
    `The GraphQL API at ${client.name} ${fault}. Run the command again later, or sync from a node with ${option('rpc')}.`,
  )
}
