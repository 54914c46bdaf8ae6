import { toTokens } from '../../rdf/amount.js'
import type { SqlValue } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { dateOf, resource, SECONDS_A_DAY } from '../rdf/iris.js'
import { TradeKind } from '../records/schema.js'
import type { ApiLedger } from './ledger.js'
import type { Row } from './row.js'

/** `trade.fee` where the API does not give it. */
const UNKNOWN_FEE = ''

function eventOf(row: Row): { block: number; log: number; time: number; transaction: string } {
  return { block: row.integer('block'), log: row.logIndex(), time: row.time(), transaction: row.hash('transaction') }
}

/**
 * Writes trades and price changes. Unlike logs they come in any order and more than once, and they move no balance.
 * Each method reads its whole row before it writes, and says whether the row was new.
 */
export class ApiHistory {
  readonly #writer: Writer
  readonly #source: Source
  readonly #ledger: ApiLedger
  readonly #isV2: boolean

  constructor(writer: Writer, source: Source, ledger: ApiLedger, isV2: boolean) {
    this.#writer = writer
    this.#source = source
    this.#ledger = ledger
    this.#isV2 = isV2
  }

  trade(row: Row, name: 'deposit' | 'redemption'): boolean {
    const { block, log, time, transaction } = eventOf(row)
    const [sender, receiver, balance] = [row.account('sender'), row.account('receiver'), row.amount('balance')]
    const [assets, logged] = [row.amount('assets'), row.amount('shares')]
    const fee = row.has('fee') ? toTokens(row.amount('fee')) : UNKNOWN_FEE
    const vault = this.#ledger.existing(row.term(), row.curve(), block)

    const holder = name === 'redemption' && !this.#isV2 ? sender : receiver
    // In 1.x a creation's deposit counts the ghost shares as bought, so it alone exceeds the balance that it leaves.
    const shares = name === 'deposit' && !this.#isV2 && logged > balance ? balance : logged
    const migrated = this.#isV2 && name === 'deposit' && sender === this.#source.contract
    const other = (address: string): number | null => (address === holder ? null : this.#ledger.account(address))
    const isNew = this.#insert('trade', transaction, {
      block,
      log,
      kind: migrated ? TradeKind.migration : TradeKind[name],
      vault: vault.id,
      holder: this.#ledger.account(holder),
      sender: other(sender),
      receiver: other(receiver),
      assets: toTokens(assets),
      shares: toTokens(shares),
      fee,
      balance: toTokens(balance),
      time,
    })
    if (!isNew) return false
    this.#writer.changes.touch(resource(this.#source.iri, name, `${block}:${log}`))
    if (!migrated) this.active(block, time)
    return true
  }

  price(row: Row): boolean {
    const { block, log, time, transaction } = eventOf(row)
    const totals = {
      price: toTokens(row.amount('price')),
      assets: toTokens(row.amount('assets')),
      shares: toTokens(row.amount('shares')),
    }
    const vault = this.#ledger.existing(row.term(), row.curve(), block)
    const isNew = this.#insert('price', transaction, { block, log, n: 0, vault: vault.id, ...totals, inexact: 0, time })
    if (isNew) this.#writer.changes.touch(resource(this.#source.iri, 'price', `${block}:${log}`))
    return isNew
  }

  /** Notes that this block counts in its day's activity. */
  active(block: number, time: number): void {
    const day = Math.floor(time / SECONDS_A_DAY)
    this.#writer.connection.run(
      `INSERT INTO day VALUES (?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET first = min(first, excluded.first), last = max(last, excluded.last)`,
      this.#source.id,
      day,
      block,
      block,
    )
    if (this.#writer.changes.listing) this.#writer.changes.touch(resource(this.#source.iri, 'day', dateOf(day)))
  }

  #insert(table: string, transaction: string, values: Record<string, SqlValue>): boolean {
    const columns = Object.keys(values)
    const sql = `INSERT INTO ${table} (source, tx, ${columns.join()})
      VALUES (?, unhex(?)${', ?'.repeat(columns.length)}) ON CONFLICT DO NOTHING`
    return this.#writer.connection.run(sql, this.#source.id, transaction.slice(2), ...Object.values(values)).changes > 0
  }
}
