import type { Row } from '../data/answer.js'
import { decimalsFor, formatCount } from '../data/figures.js'
import { magnitude, SOURCE_IRI } from '../data/values.js'
import { tiles } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { h } from '../ui/dom.js'
import { notice } from '../ui/states.js'
import { amount, profit } from './amounts.js'
import type { Subject } from './subject.js'

/** The account's totals in each source that it has traded in. Sources may count in different tokens. */
export async function readTotals({ account, select }: Subject): Promise<Map<string, Row>> {
  const answers = await Promise.all([
    select(`SELECT * {
      ?node sg:profitOf ${account} ; sg:migratedHoldings ?migrated
      OPTIONAL { ?node sg:totalPaid ?paid }
      OPTIONAL { ?node sg:totalReceived ?received }
      OPTIONAL { ?node sg:totalRedeemValue ?value }
      OPTIONAL { ?node sg:totalProfit ?profit }
    }`),
    select(`SELECT * { ?node sg:owner ${account} ; sg:positionCount ?positions }`),
  ])
  const totals = new Map<string, Row>()
  for (const row of answers.flat()) {
    const source = SOURCE_IRI.exec(row.node!.value)?.[1]
    if (source) totals.set(source, { ...totals.get(source), ...row })
  }
  return totals
}

export function totalTiles(row: Row): HTMLElement {
  const sizes = [row.value, row.received, row.paid].map((value) => magnitude(value) || 0)
  const decimals = decimalsFor(Math.max(...sizes))
  const migrated = magnitude(row.migrated)
  return h(
    'section',
    { class: 'stack totals', 'aria-label': 'Totals' },
    tiles([
      ['profit', profit(row.profit, decimals)],
      ['redeem value', amount(row.value, decimals)],
      ['received', amount(row.received, decimals)],
      ['paid', amount(row.paid, decimals)],
      ['positions', row.positions ? cell(row.positions) : '0'],
    ]),
    migrated > 0 &&
      notice(
        `Its stake in ${formatCount(migrated, 'term')} was migrated, at an unknown cost. The value at migration counts ` +
          'as paid, so that part of the profit is the change since then.',
      ),
  )
}
