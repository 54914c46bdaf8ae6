import type { Row } from '../data/answer.js'
import { formatInteger } from '../data/figures.js'
import { href } from '../data/route.js'
import { type TableOptions, tableView } from '../results/table.js'
import { h } from '../ui/dom.js'
import { notice } from '../ui/states.js'
import type { Subject } from './subject.js'

const MAX_ROWS = 200
const PAGE = 10

interface List extends Pick<TableOptions, 'cells' | 'headings'> {
  /** The query, with `limit` where its rows are cut. */
  query(limit: string): string
  /** A query for `?count`, the number of all its rows. It is asked only when the list is cut. */
  count: string
  /** The query that the link to all rows opens, if not the same one. */
  whole?: string
  /** What to call the rows that are kept: "largest". */
  kept: string
  note?: string
  none: Node
  /** Adds to the rows what is cheaper to read for only those. */
  complete?(rows: Row[]): Promise<Row[]>
}

/** The first rows of a query, a page at a time. If there are more, it says so and links to them. */
export async function list(
  { select }: Subject,
  { query, count, whole, kept, note, none, complete, ...table }: List,
): Promise<Node> {
  const found = await select(query(`LIMIT ${MAX_ROWS + 1}`))
  if (found.length === 0) return none
  const first = found.slice(0, MAX_ROWS)
  const rows = complete ? await complete(first) : first
  const columns = Object.keys(table.headings ?? {})
  const view = await tableView({ form: 'select', columns, rows }, { ...table, pageSize: PAGE })
  const isCut = found.length > MAX_ROWS
  const total = h('span')
  // The list does not wait for its count, and is right without it.
  if (isCut)
    select(count).then(
      ([row]) => total.append(` of ${formatInteger(row!.count!.value)}`),
      () => {},
    )
  const all = h('a', { href: href({ query: whole ?? query('').trim() }) }, 'Open as a query')
  return h(
    'div',
    { class: 'list' },
    isCut && notice(h('span', {}, `Only the ${kept} ${MAX_ROWS}`, total, ' are listed.'), all),
    view,
    note && h('p', { class: 'note muted' }, note),
  )
}
