import type { Term } from '../../rdf/terms.js'
import { rdf, sg } from '../../rdf/vocabulary.js'
import { iriEncoding, UNSIGNED } from '../../store/encoding.js'
import type { Source } from '../../store/sources.js'
import {
  constant,
  type Field,
  flagField,
  hexField,
  integerField,
  iriField,
  keyedField,
  type Table,
  timeField,
  tokensField,
  when,
  xsdField,
} from '../../store/table.js'
import { TermKind, TradeKind } from '../records/schema.js'
import { accountField, MANY, vaultField } from './fields.js'
import { graphOf, prefixOf, SECONDS_A_DAY } from './iris.js'
import type { Relations } from './past.js'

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
    [sg('at'), timeField('r.time', true)],
    [sg('atBlock'), integerField('r.block')],
    [sg('inTransaction'), hexField('r.tx')],
  ]
  const party = (column: string): Field =>
    accountField(
      `coalesce(${column}, r.holder)`,
      (id) => `+${own} AND ((r.holder = ${id} AND +${column} IS NULL) OR ${column} = ${id})`,
    )
  const eventField = (kind: 'deposit' | 'redemption' | 'price', n: string): Field => {
    const keys = ['r.block', 'r.log', ...(n === '0' ? [] : [n])]
    const text = ([block, log, nth]: readonly string[]): string =>
      `${block} || ':' || ${log}${nth ? ` || iif(${nth}, ':' || ${nth}, '')` : ''}`
    const where = `${own} AND r.block = ? AND r.log = ? AND ${n} = ?`
    return {
      ...keyedField(iriEncoding(prefixOf(source.iri, kind), { text }), keys, where, parseEvent),
      match: (given) => [own, ...keys.map((key, i) => `${key} = ${given[i]}`)].join(' AND '),
    }
  }
  const trades = (kind: 'deposit' | 'redemption', filter: string, columns: [Term, Field][]): Table => ({
    ...history,
    from: `${rows.trade} r`,
    filter,
    size: kind === 'deposit' ? MANY : `${MANY} / 20`,
    subject: eventField(kind, '0'),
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
      [sg('assetsIn'), tokensField('r.assets', UNSIGNED)],
      [sg('sharesMinted'), tokensField('r.shares', UNSIGNED)],
      [sg('migrated'), flagField(`r.kind = ${TradeKind.migration}`)],
    ]),
    trades('redemption', `r.kind = ${TradeKind.redemption}`, [
      [rdf('type'), constant(sg('Redemption'))],
      [sg('assetsOut'), tokensField('r.assets', UNSIGNED)],
      [sg('sharesBurned'), tokensField('r.shares', UNSIGNED)],
    ]),
    {
      ...history,
      from: `${rows.price} r`,
      size: MANY,
      subject: eventField('price', 'r.n'),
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
      size: '(SELECT count(*) FROM day)',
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
