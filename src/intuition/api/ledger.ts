import { ONE_TOKEN } from '../../rdf/amount.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { Ledger, type TermEntry, type Vault } from '../records/ledger.js'

/** A ledger that stores as unknown what an API does not say: ghost shares, and in 1.0 a vault's assets. */
export class ApiLedger extends Ledger {
  readonly #writer: Writer
  readonly #hasAssets: boolean
  readonly #moved = new Set<Vault>()

  constructor(writer: Writer, source: Source, hasAssets: boolean) {
    super(writer, source)
    this.#writer = writer
    this.#hasAssets = hasAssets
  }

  override vault(term: TermEntry, curve: number, block: number): Vault {
    const vault = super.vault(term, curve, block)
    this.#moved.add(vault)
    return vault
  }

  /** The vault, added if it is new. One that exists is not marked as changed. */
  existing(key: string, curve: number, block: number): Vault {
    const term = this.term(key, block)
    return this.findVault(term, curve) ?? this.vault(term, curve, block)
  }

  override flush(): void {
    // The term's stake is summed from these. A pro-rata vault's market cap is its assets but for rounding.
    if (!this.#hasAssets) for (const vault of this.#moved) vault.assets = (vault.shares * vault.price) / ONE_TOKEN
    super.flush()
    const sql = `UPDATE vault SET ghost = NULL${this.#hasAssets ? '' : ', assets = NULL'} WHERE id = ?`
    for (const vault of this.#moved) this.#writer.connection.run(sql, vault.id)
    this.#moved.clear()
  }
}
