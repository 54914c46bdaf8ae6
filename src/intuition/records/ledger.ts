import { ONE_TOKEN, toTokens, toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import type { Changes } from '../../store/revisions.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { resource } from '../rdf/iris.js'
import { TermKind } from './schema.js'

export interface TermEntry {
  id: number
  key: string
  kind: number
  holders: number
  vaults: Vault[]
}

export interface Vault {
  id: number
  term: TermEntry
  curve: number
  assets: bigint
  shares: bigint
  price: bigint
  ghost: bigint
  /** The account whose balance on chain includes the ghost shares, once known. */
  ghostHolder: number | null
  inexact: boolean
}

interface VaultRow extends Record<'assets' | 'ghost', string | null>, Record<'shares' | 'price', string> {
  id: number
  curve: number
  ghostHolder: number | null
  inexact: number
}

// Mainnet's terms fit. A small flush means that the sync has caught up, and then nothing needs to stay cached.
const MAX_CACHED = 500_000
const SMALL_FLUSH = 1000

/** One source's terms, vaults and positions as they stand now, with totals kept in memory until `flush`. */
export class Ledger {
  readonly #db: Connection
  readonly #changes: Changes
  readonly #source: Source
  readonly #terms = new Map<string, TermEntry>()
  readonly #accounts = new Map<string, number>()
  readonly #dirty = new Set<Vault>()

  constructor(writer: Writer, source: Source) {
    this.#db = writer.connection
    this.#changes = writer.changes
    this.#source = source
  }

  account(address: string): number {
    let id = this.#accounts.get(address)
    if (id === undefined) {
      id =
        this.#db.value<number>('SELECT id FROM account WHERE address = ?', address) ??
        this.#db.run('INSERT INTO account (address) VALUES (?)', address).lastInsertRowid
      this.#accounts.set(address, id)
    }
    return id
  }

  /** The term with this id. Vault events come before the creation event, so a new one starts as unknown. */
  term(key: string, block: number): TermEntry {
    let term = this.#terms.get(key)
    if (!term) {
      term = this.#load(key) ?? this.#addTerm(key, block)
      this.#terms.set(key, term)
    }
    return term
  }

  findVault(term: TermEntry, curve: number): Vault | undefined {
    return term.vaults.find((vault) => vault.curve === curve)
  }

  /** The vault, added if it is new. What the caller changes in it is saved by the next `flush`. */
  vault(term: TermEntry, curve: number, block: number): Vault {
    let vault = this.findVault(term, curve)
    if (!vault) {
      const { lastInsertRowid: id } = this.#db.run(
        'INSERT INTO vault (source, term, curve, key, seen) VALUES (?, ?, ?, ?, ?)',
        this.#source.id,
        term.id,
        curve,
        `${term.key}:${curve}`,
        block,
      )
      vault = { id, term, curve, assets: 0n, shares: 0n, price: 0n, ghost: 0n, ghostHolder: null, inexact: false }
      // `push` would reserve room for 17, in each of several hundred thousand terms.
      term.vaults = term.vaults.concat(vault)
    }
    this.#dirty.add(vault)
    return vault
  }

  /** The other side of a triple or a counter-triple. */
  opposite(term: TermEntry, block: number): TermEntry | undefined {
    if (term.kind !== TermKind.triple && term.kind !== TermKind.counter) return undefined
    const [from, to] = term.kind === TermKind.triple ? ['term', 'counter'] : ['counter', 'term']
    const key = this.#db.value<string>(`SELECT key FROM triple JOIN term t ON t.id = ${to} WHERE ${from} = ?`, term.id)
    return key === undefined ? undefined : this.term(key, block)
  }

  /** The account's shares, without any ghost shares. */
  balance(vault: Vault, account: number): bigint {
    return toWei(this.#shares(vault, account) ?? '0')
  }

  /** `shares` is in tokens. A balance of zero is no position. */
  setBalance(vault: Vault, address: string, shares: string): void {
    const source = this.#source.id
    const account = this.account(address)
    let holders = 0
    if (shares === '0') {
      holders -= this.#db.run(
        'DELETE FROM position WHERE source = ? AND account = ? AND vault = ?',
        source,
        account,
        vault.id,
      ).changes
    } else {
      holders += this.#db.run(
        'INSERT OR IGNORE INTO position VALUES (?, ?, ?, ?)',
        source,
        account,
        vault.id,
        shares,
      ).changes
      if (holders === 0) {
        this.#db.run(
          'UPDATE position SET shares = ? WHERE source = ? AND account = ? AND vault = ?',
          shares,
          source,
          account,
          vault.id,
        )
      }
    }
    // An account with shares on two curves is one holder of the term.
    if (holders !== 0 && !vault.term.vaults.some((other) => other !== vault && this.#shares(other, account))) {
      vault.term.holders += holders
    }
    this.#dirty.add(vault)
    if (this.#changes.listing) {
      this.#changes.touch(resource(this.#source.iri, 'position', `${vault.term.key}:${vault.curve}:${address}`))
      this.#changes.touch(resource(this.#source.iri, 'portfolio', address))
    }
  }

  flush(): void {
    const terms = new Set<TermEntry>()
    for (const vault of this.#dirty) {
      this.#saveVault(vault)
      terms.add(vault.term)
    }
    for (const term of terms) this.#saveTotals(term)
    if (this.#dirty.size < SMALL_FLUSH || this.#terms.size > MAX_CACHED) this.#terms.clear()
    if (this.#dirty.size < SMALL_FLUSH || this.#accounts.size > MAX_CACHED) this.#accounts.clear()
    this.#dirty.clear()
  }

  #saveVault(vault: Vault): void {
    this.#db.run(
      'UPDATE vault SET assets = ?, shares = ?, price = ?, market_cap = ?, ghost = ?, ghost_holder = ?, inexact = ? WHERE id = ?',
      toTokens(vault.assets),
      toTokens(vault.shares),
      toTokens(vault.price),
      toTokens(marketCap(vault)),
      toTokens(vault.ghost),
      vault.ghostHolder,
      Number(vault.inexact),
      vault.id,
    )
    if (this.#changes.listing)
      this.#changes.touch(resource(this.#source.iri, 'vault', `${vault.term.key}:${vault.curve}`))
  }

  #saveTotals(term: TermEntry): void {
    this.#db.run(
      'UPDATE term SET staked = ?, market_cap = ?, holders = ? WHERE id = ?',
      toTokens(term.vaults.reduce((sum, vault) => sum + vault.assets, 0n)),
      toTokens(term.vaults.reduce((sum, vault) => sum + marketCap(vault), 0n)),
      term.holders,
      term.id,
    )
    if (!this.#changes.listing) return
    this.#touch(term)
    // A counter-triple's stake is its triple's opposition.
    if (term.kind === TermKind.counter) this.#touch(this.opposite(term, 0) ?? term)
  }

  #touch(term: TermEntry): void {
    if (this.#changes.listing) this.#changes.touch(resource(this.#source.iri, 'term', term.key))
  }

  #shares(vault: Vault, account: number): string | undefined {
    const sql = 'SELECT shares FROM position WHERE source = ? AND account = ? AND vault = ?'
    return this.#db.value<string>(sql, this.#source.id, account, vault.id)
  }

  #addTerm(key: string, block: number): TermEntry {
    const sql = 'INSERT INTO term (source, key, seen, label) VALUES (?, ?, ?, ?)'
    const id = this.#db.run(sql, this.#source.id, key, block, key).lastInsertRowid
    const term = { id, key, kind: TermKind.unknown, holders: 0, vaults: [] }
    this.#touch(term)
    return term
  }

  #load(key: string): TermEntry | undefined {
    const row = this.#db.get<Pick<TermEntry, 'id' | 'kind' | 'holders'>>(
      'SELECT id, kind, holders FROM term WHERE source = ? AND key = ?',
      this.#source.id,
      key,
    )
    if (!row) return undefined
    const term: TermEntry = { id: row.id, key, kind: row.kind, holders: row.holders, vaults: [] }
    const sql =
      'SELECT id, curve, assets, shares, price, ghost, ghost_holder AS ghostHolder, inexact FROM vault WHERE term = ?'
    term.vaults = this.#db.all<VaultRow>(sql, row.id).map((vault) => ({
      id: vault.id,
      term,
      curve: vault.curve,
      assets: toWei(vault.assets ?? '0'),
      shares: toWei(vault.shares),
      price: toWei(vault.price),
      ghost: toWei(vault.ghost ?? '0'),
      ghostHolder: vault.ghostHolder,
      inexact: vault.inexact === 1,
    }))
    return term
  }
}

function marketCap(vault: Vault): bigint {
  return (vault.shares * vault.price) / ONE_TOKEN
}
