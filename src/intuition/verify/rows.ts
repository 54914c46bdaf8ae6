import { toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import { addressOf } from '../rdf/fields.js'
import { TermKind, TradeKind } from '../records/schema.js'

export type TermRow = [id: number, key: string, kind: number, data: Buffer | null, ...parts: (string | null)[]]

export type PositionRow = [account: string, term: string, curve: number, shares: string, ghost: string | null]

/** A position, with its vault's totals and the shares of its term's vault on the default curve. */
export type ValuedRow = [...PositionRow, assets: string | null, totalShares: string, defaultShares: string | null]

export interface VaultRow {
  id: number
  curve: number
  /** Null, like `ghost`, where an API does not give it. */
  assets: string | null
  shares: string
  price: string
  ghost: string | null
  ghostHolder: string | null
  inexact: number
}

const keyOf = (column: string): string => `(SELECT key FROM term WHERE id = ${column})`

/** The columns of a `PositionRow`, given an account's id and a vault `v`. Only their holder has the ghost shares. */
const holding = (account: string, shares: string): string =>
  `${addressOf(account)}, substr(v.key, 1, instr(v.key, ':') - 1), v.curve, ${shares}, iif(v.ghost_holder = ${account}, v.ghost, NULL)`

/** The records of one source that `verify` looks at: all of them, or `sample` random terms and positions. */
export class Rows {
  readonly #db: Connection
  readonly #source: number
  readonly #sample: number | undefined
  /** The chosen terms, as SQL. */
  readonly #terms: string

  constructor(connection: Connection, source: Source, sample: number | undefined) {
    this.#db = connection
    this.#source = source.id
    this.#sample = sample
    const all = `SELECT id FROM term WHERE source = ${source.id}`
    this.#terms = sample === undefined ? all : connection.values(`${all} ORDER BY random() LIMIT ?`, sample).join()
  }

  /** How many terms and positions are chosen. */
  total(): number {
    const count = (table: string): number =>
      this.#db.value<number>(
        `SELECT count(*) FROM (SELECT 1 FROM ${table} WHERE source = ? LIMIT ?)`,
        this.#source,
        this.#sample ?? -1,
      )!
    return count('term') + count('position')
  }

  anyKey(): string | undefined {
    return this.#db.value('SELECT key FROM term WHERE source = ? LIMIT 1', this.#source)
  }

  createdTerms(withCounters: boolean): number {
    const kinds = [TermKind.atom, TermKind.triple, ...(withCounters ? [TermKind.counter] : [])]
    return this.#db.value<number>(`SELECT count(*) FROM term WHERE source = ? AND kind IN (${kinds})`, this.#source)!
  }

  curves(): number[] {
    return this.#db.values('SELECT DISTINCT curve FROM vault WHERE source = ?', this.#source)
  }

  beganWithMigration(): boolean {
    const first = this.#db.value('SELECT kind FROM trade WHERE source = ? ORDER BY block, log LIMIT 1', this.#source)
    return first === TradeKind.migration
  }

  terms(): Iterable<TermRow> {
    return this.#db.iterate<TermRow>(
      `SELECT t.id, t.key, t.kind, a.data, ${['r.subject', 'r.predicate', 'r.object'].map(keyOf)}
       FROM term t LEFT JOIN atom a ON a.term = t.id LEFT JOIN triple r ON r.term = t.id WHERE t.id IN (${this.#terms})`,
    )
  }

  vaults(term: number): VaultRow[] {
    return this.#db.all<VaultRow>(
      `SELECT id, curve, assets, shares, price, ghost, ${addressOf('v.ghost_holder')} AS ghostHolder, inexact
       FROM vault v WHERE term = ?`,
      term,
    )
  }

  /** The sum of the positions in each vault of the chosen terms, in one pass. */
  heldShares(): Map<number, bigint> {
    const chosen =
      this.#sample === undefined
        ? `source = ${this.#source}`
        : `vault IN (SELECT id FROM vault WHERE term IN (${this.#terms}))`
    const held = new Map<number, bigint>()
    const positions = this.#db.iterate<[number, string]>(`SELECT vault, shares FROM position WHERE ${chosen}`)
    for (const [vault, shares] of positions) held.set(vault, (held.get(vault) ?? 0n) + toWei(shares))
    return held
  }

  positions(defaultCurve: number): Iterable<ValuedRow> {
    const random = this.#sample === undefined ? '' : `ORDER BY random() LIMIT ${this.#sample}`
    return this.#db.iterate<ValuedRow>(
      `SELECT ${holding('p.account', 'p.shares')}, v.assets, v.shares,
         (SELECT shares FROM vault WHERE term = v.term AND curve = ?)
       FROM (SELECT * FROM position WHERE source = ? ${random}) p CROSS JOIN vault v ON v.id = p.vault`,
      defaultCurve,
      this.#source,
    )
  }

  /** Up to `limit` of a vault's positions. */
  positionsIn(vault: number, limit: number): PositionRow[] {
    const sql = `SELECT ${holding('p.account', 'p.shares')}
      FROM position p CROSS JOIN vault v ON v.id = p.vault WHERE p.vault = ? LIMIT ?`
    return [...this.#db.iterate<PositionRow>(sql, vault, limit)]
  }

  /** Accounts that traded in a vault and have no position in it. A `limit` of -1 gives them all. */
  formerHolders(vault: number, limit: number): PositionRow[] {
    const sql = `SELECT ${holding('t.holder', "'0'")}
      FROM (SELECT DISTINCT holder FROM trade WHERE vault = ?) t CROSS JOIN vault v ON v.id = ?
      WHERE NOT EXISTS (SELECT 1 FROM position WHERE source = v.source AND account = t.holder AND vault = v.id) LIMIT ?`
    return [...this.#db.iterate<PositionRow>(sql, vault, vault, limit)]
  }

  hasPosition(vault: number, address: string): boolean {
    const sql = `SELECT 1 FROM position
      WHERE source = ? AND account = (SELECT id FROM account WHERE address = ?) AND vault = ?`
    return this.#db.value(sql, this.#source, address, vault) !== undefined
  }
}
