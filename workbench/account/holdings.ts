import type { Row } from '../data/answer.js'
import { card } from '../ui/cards.js'
import { segments } from '../ui/controls.js'
import { h } from '../ui/dom.js'
import { empty, eventually } from '../ui/states.js'
import { amount, profit } from './amounts.js'
import { list } from './list.js'
import type { Subject } from './subject.js'

// An unknown profit sorts lowest, but is no loss.
const ORDERS = { best: 'DESC(?profit)', worst: 'DESC(BOUND(?profit)) ?profit' }
type Order = keyof typeof ORDERS

/** The profit on each term that the account has ever held. */
export function holdingsCard(subject: Subject): HTMLElement {
  const body = h('div')
  const show = (order: Order): void => body.replaceChildren(eventually(holdingsList(subject, order)))
  show('best')
  const choices: [Order, string][] = [
    ['best', 'Best first'],
    ['worst', 'Worst first'],
  ]
  return card('Profit by term', segments(choices, 'best', show), body)
}

function holdingsList(subject: Subject, order: Order): Promise<Node> {
  const chip = (text: string, title: string): HTMLElement => h('span', { class: 'chip', title }, text)
  const held = subject.within('derived', `?holding sg:holder ${subject.account} .`)
  return list(subject, {
    // With the profit first, the engine works out the other figures only for the rows that are kept.
    query: (limit) => `SELECT ?term ?profit ?redeemValue ?received ?paid ?migrated
WHERE {
  ${held}
  ?holding sg:heldTerm ?term .
  OPTIONAL { ?holding sg:profit ?profit }
  OPTIONAL { ?holding sg:received ?received }
  OPTIONAL { ?holding sg:paid ?paid }
  OPTIONAL { ?holding sg:holdingValue ?redeemValue }
  OPTIONAL { ?holding sg:sinceMigration ?migrated }
}
ORDER BY ${ORDERS[order]} ?term
${limit}`,
    count: `SELECT (COUNT(*) AS ?count) { ${held} }`,
    complete: (rows) => markOpen(subject, rows),
    headings: { term: 'term', profit: 'profit', redeemValue: 'redeem value', received: 'received', paid: 'paid' },
    cells: {
      term: ({ open, migrated }, _, term) =>
        h(
          'span',
          { class: 'marked' },
          term,
          !open && chip('closed', 'No shares are held'),
          migrated && chip('migrated', 'Its cost is unknown, so its value at migration counts as paid'),
        ),
      profit: (row, decimals) => profit(row.profit, decimals),
      redeemValue: (row, decimals) => amount(row.redeemValue, decimals),
      received: (row, decimals) => amount(row.received, decimals),
      paid: (row, decimals) => amount(row.paid, decimals),
    },
    kept: order,
    note: 'Profit is the redeem value, plus all received, minus all paid, fees included, over all curves.',
    none: empty('No figures', 'Profit is known only on version 2 of the contract.'),
  })
}

/** A value of zero does not show that a holding is closed: a few shares may redeem for nothing. */
async function markOpen({ account, select }: Subject, rows: Row[]): Promise<Row[]> {
  const held = await select(`SELECT DISTINCT ?term {
    VALUES ?term { ${rows.map(({ term }) => `<${term!.value}>`).join(' ')} }
    ?position sg:account ${account} ; sg:vault/sg:term ?term
  }`)
  const open = new Set(held.map(({ term }) => term!.value))
  return rows.map((row) => (open.has(row.term!.value) ? { ...row, open: { type: 'literal', value: 'true' } } : row))
}
