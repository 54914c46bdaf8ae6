import type { Term } from '../rdf/terms.js'
import { rdf, sg } from '../rdf/vocabulary.js'
import type { Source } from '../store/sources.js'
import {
  constant,
  type Field,
  flagField,
  hexField,
  indexed,
  integerField,
  iriField,
  type Table,
  timeField,
  tokensField,
  when,
  xsdField,
} from '../store/table.js'
import { ACCOUNT_ID, accountField, vaultField } from './fields.js'
import { graphOf, prefixOf, SECONDS_A_DAY } from './iris.js'
import type { Relations } from './past.js'
import { TermKind, TradeKind } from './schema.js'

/** "block:log" or "block:log:n" as its numbers; `n` is left out of an IRI when it is 0. */
function parseEvent(key: string): [block: number, log: number, n: number] | undefined {
  const match = /^(0|[1-9]\d*):(0|[1-9]\d*)(?::([1-9]\d*))?$/.exec(key)
  return match ? [Number(match[1]), Number(match[2]), Number(match[3] ?? 0)] : undefined
}

/** Column → predicate for history. No predicate but `rdf:type` is shared with the state. */
export function historyTables(source: Source, rows: Relations): Table[] {
  const own = `r.source = ${source.id}`
  const history = { scope: own, graph: graphOf(source.iri, 'history') }
  const event: [Term, Field][] = [
    [sg('inVault'), vaultField(source, 'r.vault')],
    [sg('at'), timeField('r.time')],
    [sg('atBlock'), integerField('r.block')],
    [sg('inTransaction'), hexField('r.tx')],
  ]
  const party = (column: string): Field =>
    indexed(
      accountField(
        `coalesce(${column}, r.holder)`,
        `+${own} AND ((r.holder = ${ACCOUNT_ID} AND +${column} IS NULL) OR ${column} = ${ACCOUNT_ID})`,
      ),
    )
  const trades = (kind: 'deposit' | 'redemption', filter: string, columns: [Term, Field][]): Table => ({
    ...history,
    from: `${rows.trade} r`,
    filter,
    subject: iriField(
      prefixOf(source.iri, kind),
      `r.block || ':' || r.log`,
      `${own} AND r.block = ? AND r.log = ? AND ? = 0`,
      parseEvent,
    ),
    columns: [
      ...columns,
      [sg('sender'), party('r.sender')],
      [sg('receiver'), party('r.receiver')],
      // The 2.x API gives no deposit's fee.
      [sg('fee'), when("r.fee <> ''", tokensField('r.fee'))],
      [sg('balanceAfter'), tokensField('r.balance')],
      ...event,
    ],
  })
  const daily = (aggregate: string, table: string, kind: number): string =>
    `(SELECT ${aggregate} FROM ${table} e
      WHERE e.source = ${source.id} AND e.block BETWEEN r.first AND r.last AND e.kind = ${kind})`
  const date = `date(r.day * ${SECONDS_A_DAY}, 'unixepoch')`
  return [
    trades('deposit', `r.kind <> ${TradeKind.redemption}`, [
      [rdf('type'), constant(sg('Deposit'))],
      [sg('assetsIn'), tokensField('r.assets')],
      [sg('sharesMinted'), tokensField('r.shares')],
      [sg('migrated'), flagField(`r.kind = ${TradeKind.migration}`)],
    ]),
    trades('redemption', `r.kind = ${TradeKind.redemption}`, [
      [rdf('type'), constant(sg('Redemption'))],
      [sg('assetsOut'), tokensField('r.assets')],
      [sg('sharesBurned'), tokensField('r.shares')],
    ]),
    {
      ...history,
      from: `${rows.price} r`,
      subject: iriField(
        prefixOf(source.iri, 'price'),
        `r.block || ':' || r.log || iif(r.n, ':' || r.n, '')`,
        `${own} AND r.block = ? AND r.log = ? AND r.n = ?`,
        parseEvent,
      ),
      columns: [
        [rdf('type'), constant(sg('PriceChange'))],
        [sg('newPrice'), tokensField('r.price')],
        [sg('newTotalAssets'), tokensField('r.assets')],
        [sg('newTotalShares'), tokensField('r.shares')],
        ...event,
      ],
    },
    {
      ...history,
      from: `${rows.day} r`,
      subject: iriField(prefixOf(source.iri, 'day'), date, `${own} AND ${date} = ?`),
      columns: [
        [rdf('type'), constant(sg('DailyActivity'))],
        [sg('day'), xsdField('date', date)],
        [sg('depositCount'), integerField(daily('count(*)', 'trade', TradeKind.deposit))],
        [sg('deposited'), tokensField(daily('sum_tokens(e.assets)', 'trade', TradeKind.deposit))],
        [sg('redemptionCount'), integerField(daily('count(*)', 'trade', TradeKind.redemption))],
        [sg('redeemed'), tokensField(daily('sum_tokens(e.assets)', 'trade', TradeKind.redemption))],
        [sg('atomsCreated'), integerField(daily('count(*)', 'term', TermKind.atom))],
        [sg('triplesCreated'), integerField(daily('count(*)', 'term', TermKind.triple))],
      ],
    },
  ]
}
