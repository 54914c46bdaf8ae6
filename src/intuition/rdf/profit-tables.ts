import { rdf, sg } from '../../rdf/vocabulary.js'
import { iriEncoding } from '../../store/encoding.js'
import type { Source } from '../../store/sources.js'
import {
  constant,
  type Field,
  flagField,
  indexed,
  integerField,
  keyedField,
  type Table,
  tokensField,
  when,
} from '../../store/table.js'
import type { Parameters } from '../fees/formulas.js'
import { TradeKind } from '../records/schema.js'
import {
  ACCOUNT_ID,
  accountEncoding,
  accountField,
  addressOf,
  MANY,
  ownField,
  sizeOf,
  termField,
  termId,
} from './fields.js'
import { graphOf, prefixOf } from './iris.js'
import { type Figure, figureOf, type TallySql } from './kept-tallies.js'
import { relationsOf } from './past.js'
import { ceilingOf } from './profit-ceilings.js'
import { hasProfits, isWholeSource, isWholeTerm } from './profit-history.js'
import { payout } from './redeem.js'
import { positionsText, TRADES_TEXT } from './tally.js'

/** Column → predicate for each account's profit, by term and in all. */
export function profitTables(source: Source, block: number | undefined, parameters: Parameters | undefined): Table[] {
  const tables = [holdings(source, block, parameters), totals(source, block, parameters)]
  return hasProfits(source) ? tables : tables.map((table) => ({ ...table, filter: '0' }))
}

/** A figure of the tally, in the rows where `whole` holds and the figure is known. */
function amountField(source: Source, tally: TallySql, figure: Figure, whole: string): Field {
  const sql = figureOf(source, tally, figure)
  return when(`iif(${whole}, ${sql} IS NOT NULL, 0)`, tokensField(sql))
}

/** The row `r` of a holding is the account's first trade in the term. */
function holdings(source: Source, block: number | undefined, parameters: Parameters | undefined): Table {
  const rows = relationsOf(block)
  const alsoOwn = `+r.source = ${source.id}`
  const term = '(SELECT term FROM vault WHERE id = r.vault)'
  const inTerm = (id: string): string => `r.vault IN (SELECT id FROM vault WHERE term = ${id})`
  const trades = `vault w CROSS JOIN ${rows.trade} x ON x.holder = r.holder AND x.vault = w.id WHERE w.term = ${term}`
  const tally = {
    key: `'${source.id} ${block ?? 'now'} ' || r.holder || ' ' || ${term}`,
    trades: `(SELECT ${TRADES_TEXT} FROM ${trades})`,
    positions: `(SELECT ${positionsText(payout(parameters, rows, 'v', 'p.shares'))} FROM ${rows.vault} v
      CROSS JOIN ${rows.position} p ON p.source = ${source.id} AND p.account = r.holder AND p.vault = v.id
      WHERE v.term = ${term})`,
  }
  const amount = (figure: Figure): Field => amountField(source, tally, figure, isWholeTerm(term))
  const encoding = iriEncoding(prefixOf(source.iri, 'holding'), {
    text: ([account, id]) => `(SELECT key FROM term WHERE id = ${id}) || ':' || ${addressOf(account!)}`,
  })
  const parse = (key: string): string[] | undefined => /^([^:]+):([^:]+)$/.exec(key)?.slice(1)
  const holder = accountField('r.holder', (id) => `r.holder = ${id} AND ${alsoOwn}`)
  const total = accountEncoding(prefixOf(source.iri, 'profit'))
  return {
    derived: true,
    graph: graphOf(source.iri, 'derived'),
    from: `${rows.trade} r`,
    scope: `r.source = ${source.id}`,
    filter: `(SELECT 1 FROM ${trades} AND (+x.block, x.log) < (r.block, r.log) LIMIT 1) IS NULL`,
    size: MANY,
    subject: {
      ...keyedField(encoding, ['r.holder', term], `${inTerm(termId(source))} AND r.holder = ${ACCOUNT_ID}`, parse),
      match: ([account, id]) => `r.holder = ${account} AND ${inTerm(id!)}`,
    },
    columns: [
      [rdf('type'), constant(sg('Holding'))],
      [sg('holder'), holder],
      [sg('heldTerm'), { ...termField(source, term), where: inTerm(termId(source)), match: ([id]) => inTerm(id!) }],
      [sg('countsIn'), { ...indexed(keyedField(total, holder.keys, holder.where)), match: holder.match }],
      [sg('paid'), amount('paid')],
      [sg('received'), amount('received')],
      [sg('holdingValue'), amount('value')],
      [sg('profit'), amount('profit')],
      [sg('sinceMigration'), flagField(`(SELECT 1 FROM ${trades} AND +x.kind = ${TradeKind.migration} LIMIT 1)`)],
    ],
  }
}

function totals(source: Source, block: number | undefined, parameters: Parameters | undefined): Table {
  const rows = relationsOf(block)
  const trades = `${rows.trade} x WHERE x.holder = r.id AND +x.source = ${source.id}`
  const held = `p.source = ${source.id} AND p.account = r.id`
  const tally = {
    key: `'${source.id} ${block ?? 'now'} ' || r.id`,
    trades: `(SELECT ${TRADES_TEXT} FROM ${trades})`,
    positions: `(SELECT ${positionsText(payout(parameters, rows, 'v', 'p.shares'))} FROM ${rows.position} p
      CROSS JOIN ${rows.vault} v ON v.id = p.vault WHERE ${held})`,
  }
  const whole = isWholeSource(source)
  const amount = (figure: Figure): Field => amountField(source, tally, figure, whole)
  const ofAccount = (prefix?: string): Field =>
    ownField(keyedField(accountEncoding(prefix), ['r.id'], ''), 'r.address', 'r.address = ?')
  return {
    derived: true,
    graph: graphOf(source.iri, 'derived'),
    from: 'account r',
    scope: '1',
    // An API may give a position before its deposit.
    filter: `coalesce((SELECT 1 FROM ${trades} LIMIT 1), (SELECT 1 FROM ${rows.position} p WHERE ${held} LIMIT 1))`,
    size: sizeOf('account'),
    subject: ofAccount(prefixOf(source.iri, 'profit')),
    columns: [
      [rdf('type'), constant(sg('AccountProfit'))],
      [sg('profitOf'), indexed(ofAccount())],
      [sg('totalPaid'), amount('paid')],
      [sg('totalReceived'), amount('received')],
      [sg('totalRedeemValue'), amount('value')],
      [sg('totalProfit'), { ...amount('profit'), ceiling: ceilingOf(source, rows, parameters, 'r.id') }],
      [sg('migratedHoldings'), integerField(figureOf(source, tally, 'migrated'))],
    ],
  }
}
