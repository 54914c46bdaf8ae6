import { toTokens } from '../../rdf/amount.js'
import { Appender } from '../../store/appender.js'
import type { Connection } from '../../store/connection.js'
import type { Changes } from '../../store/revisions.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { Log } from '../../transport/logs/log.js'
import type { TradeEvent } from '../chain/events.js'
import { dateOf, resource, SECONDS_A_DAY } from '../rdf/iris.js'
import type { Ledger, Vault } from './ledger.js'
import { TradeKind } from './schema.js'

/** Appends trades and price changes, and moves the ledger by the same step, so that the two always agree. */
export class History {
  readonly #db: Connection
  readonly #changes: Changes
  readonly #source: Source
  readonly #ledger: Ledger
  readonly #prices: Appender
  readonly #trades: Appender
  readonly #days = new Map<number, { first: number; last: number }>()
  #priced: { log: Log; n: number } | undefined

  constructor(writer: Writer, source: Source, ledger: Ledger) {
    this.#db = writer.connection
    this.#changes = writer.changes
    this.#source = source
    this.#ledger = ledger
    this.#prices = new Appender(this.#db, 'price', `(${source.id}, ?, ?, ?, ?, ?, ?, ?, ?, ?, unhex(?))`)
    this.#trades = new Appender(this.#db, 'trade', `(${source.id}, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, unhex(?))`)
  }

  /** Records the totals that the caller has just set in `vault`. */
  price(log: Log, vault: Vault): void {
    const n = this.#priced?.log === log ? this.#priced.n + 1 : 0
    this.#priced = { log, n }
    this.#prices.add(
      log.block,
      log.index,
      n,
      vault.id,
      toTokens(vault.price),
      toTokens(vault.assets),
      toTokens(vault.shares),
      Number(vault.inexact),
      log.time ?? null,
      log.transaction.slice(2),
    )
    if (this.#changes.listing) {
      this.#changes.touch(resource(this.#source.iri, 'price', `${log.block}:${log.index}${n ? `:${n}` : ''}`))
    }
  }

  /** Records a trade and sets the balance of `holder`, the account whose shares it moved. */
  trade(log: Log, vault: Vault, event: TradeEvent, holder: string, kind: number): void {
    const account = this.#ledger.account(holder)
    let balance = event.balance
    let ghostBefore: string | null = null
    if (account === vault.ghostHolder) {
      // Its own shares go first; only a balance below the ghost shares eats into them.
      if (balance < vault.ghost) {
        ghostBefore = toTokens(vault.ghost)
        vault.ghost = balance
      }
      balance -= vault.ghost
    }
    const shares = toTokens(balance)
    this.#ledger.setBalance(vault, holder, shares)
    this.#trades.add(
      log.block,
      log.index,
      kind,
      vault.id,
      account,
      event.sender === holder ? null : this.#ledger.account(event.sender),
      event.receiver === holder ? null : this.#ledger.account(event.receiver),
      toTokens(event.assets),
      event.shares === balance ? shares : toTokens(event.shares),
      toTokens(event.fee),
      shares,
      ghostBefore,
      log.time ?? null,
      log.transaction.slice(2),
    )
    if (kind !== TradeKind.migration) this.active(log)
    if (this.#changes.listing) {
      const name = kind === TradeKind.redemption ? 'redemption' : 'deposit'
      this.#changes.touch(resource(this.#source.iri, name, `${log.block}:${log.index}`))
    }
  }

  /** Notes that this log counts in its day's activity. */
  active({ time, block }: Log): void {
    if (time === undefined) return
    const day = Math.floor(time / SECONDS_A_DAY)
    const blocks = this.#days.get(day)
    if (blocks) blocks.last = block
    else this.#days.set(day, { first: block, last: block })
  }

  flush(): void {
    this.#prices.flush()
    this.#trades.flush()
    for (const [day, { first, last }] of this.#days) {
      const sql = 'INSERT INTO day VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET last = excluded.last'
      this.#db.run(sql, this.#source.id, day, first, last)
      this.#changes.touch(resource(this.#source.iri, 'day', dateOf(day)))
    }
    this.#days.clear()
  }
}
