import { toTokens } from '../../rdf/amount.js'
import { addDiagnostic, clearDiagnostics } from '../../store/diagnostics.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { prefixOf } from '../rdf/iris.js'
import { TermKind } from '../records/schema.js'
import { type Creation, Terms } from '../records/terms.js'
import { type ApiTable, type Dialect, type TableName, tableOf } from './dialects.js'
import { ApiHistory } from './history.js'
import { ApiLedger } from './ledger.js'
import { MalformedRow, type RawRow, Row } from './row.js'

/** The positions in these terms' vaults, of these accounts or of all. */
export interface Holdings {
  terms: readonly string[]
  accounts?: readonly string[] | undefined
}

const MALFORMED = 'malformed-row'

/** Writes an API's rows as the records that the chain would give. A row that the store already has changes nothing. */
export class Records {
  /** How many records have changed so far. */
  changed = 0
  /** False while a batch is half written. */
  whole = true
  readonly #writer: Writer
  readonly #source: Source
  readonly #dialect: Dialect
  readonly #ledger: ApiLedger
  readonly #terms: Terms
  readonly #history: ApiHistory
  readonly #malformed: Set<string>

  constructor(writer: Writer, source: Source, dialect: Dialect) {
    this.#writer = writer
    this.#source = source
    this.#dialect = dialect
    this.#ledger = new ApiLedger(writer, source, 'assets' in tableOf(dialect, 'vaults').columns)
    this.#terms = new Terms(writer, source, this.#ledger)
    this.#history = new ApiHistory(writer, source, this.#ledger, dialect.generation === 'v2')
    const sql = 'SELECT subject FROM diagnostic WHERE source = ? AND code = ?'
    this.#malformed = new Set(writer.connection.values<string>(sql, source.id, MALFORMED))
  }

  /** Adds the positions among the rows to `seen`, for `closeOthers`. */
  async write(table: ApiTable, rows: readonly RawRow[], seen?: Set<string>): Promise<void> {
    this.whole = false
    for (const raw of rows) {
      try {
        if (await this.#write(table.name, new Row(raw, table, this.#dialect), seen)) this.changed++
        if (this.#malformed.size > 0) this.#forgive(this.#rowIri(table, raw))
      } catch (error) {
        if (!(error instanceof MalformedRow)) throw error
        this.#report(table, raw, error.message)
      }
    }
    this.#ledger.flush()
    this.whole = true
  }

  /** Closes the stored positions among `holdings` that the API did not list: some versions delete a closed one. */
  closeOthers({ terms, accounts }: Holdings, seen: ReadonlySet<string>): void {
    const held = this.#writer.connection.all<{ key: string; curve: number; address: string }>(
      `SELECT t.key, v.curve, a.address FROM json_each(?) j
       CROSS JOIN term t ON t.source = ? AND t.key = j.value CROSS JOIN vault v ON v.term = t.id
       CROSS JOIN position p ON p.vault = v.id CROSS JOIN account a ON a.id = p.account`,
      JSON.stringify(terms),
      this.#source.id,
    )
    const asked = accounts && new Set(accounts)
    this.whole = false
    for (const { key, curve, address } of held) {
      if (seen.has(`${key}:${curve}:${address}`) || asked?.has(address) === false) continue
      if (this.#setBalance(key, curve, address, 0n, 0)) this.changed++
    }
    this.#ledger.flush()
    this.whole = true
  }

  /** Each of these reads its whole row before it writes, and says whether the store changed. */
  #write(table: TableName, row: Row, seen: Set<string> | undefined): boolean | Promise<boolean> {
    if (table === 'atoms') return this.#atom(row)
    if (table === 'triples') return this.#triple(row)
    if (table === 'vaults') return this.#vault(row)
    if (table === 'positions') return this.#position(row, seen)
    if (table === 'share_price_changes') return this.#history.price(row)
    return this.#history.trade(row, table === 'deposits' ? 'deposit' : 'redemption')
  }

  async #atom(row: Row): Promise<boolean> {
    const [creation, wallet, data] = [creationOf(row), row.account('wallet'), row.data()]
    if (this.#ledger.term(creation.term, creation.block).kind !== TermKind.unknown) return false
    await this.#terms.createAtom(creation, wallet, data)
    this.#history.active(creation.block, creation.time)
    if (data.length === 0) {
      const subject = prefixOf(this.#source.iri, 'term') + creation.term
      const message = 'The API has no data for this atom, as for any that is not UTF-8. A sync from a node gets it.'
      const origin = { source: this.#source.id, block: creation.block }
      addDiagnostic(this.#writer.connection, { subject, code: 'missing-data', message }, origin)
    }
    return true
  }

  #triple(row: Row): boolean {
    const creation = creationOf(row)
    const parts = [row.term('subject'), row.term('predicate'), row.term('object')] as const
    const term = this.#ledger.term(creation.term, creation.block)
    if (term.kind !== TermKind.unknown) return false
    this.#terms.createTriple(creation, parts)
    this.#history.active(creation.block, creation.time)
    return term.kind !== TermKind.unknown
  }

  #vault(row: Row): boolean {
    const [key, curve, block] = [row.term(), row.curve(), blockOf(row)]
    const [shares, price] = [row.amount('shares'), row.amount('price')]
    const assets = row.has('assets') ? row.amount('assets') : undefined
    const term = this.#ledger.term(key, block)
    const known = this.#ledger.findVault(term, curve)
    if (known?.shares === shares && known.price === price && (assets ?? known.assets) === known.assets) return false
    Object.assign(this.#ledger.vault(term, curve, block), { shares, price, assets: assets ?? 0n })
    return true
  }

  #position(row: Row, seen: Set<string> | undefined): boolean {
    const [key, curve, address] = [row.term(), row.curve(), row.account('account')]
    // Before its shares are read, so that a position is not closed because they are malformed.
    seen?.add(`${key}:${curve}:${address}`)
    return this.#setBalance(key, curve, address, row.amount('shares'), blockOf(row))
  }

  #setBalance(key: string, curve: number, address: string, shares: bigint, block: number): boolean {
    const vault = this.#ledger.existing(key, curve, block)
    if (this.#ledger.balance(vault, this.#ledger.account(address)) === shares) return false
    this.#ledger.setBalance(this.#ledger.vault(vault.term, curve, block), address, toTokens(shares))
    return true
  }

  #report(table: ApiTable, raw: RawRow, cause: string): void {
    const subject = this.#rowIri(table, raw)
    if (this.#malformed.has(subject)) return
    this.#malformed.add(subject)
    addDiagnostic(
      this.#writer.connection,
      { subject, code: MALFORMED, message: `A row of the API's ${table.name} was left out: ${cause}.` },
      { source: this.#source.id, block: 0, raw: JSON.stringify(raw) },
    )
  }

  #forgive(subject: string): void {
    if (this.#malformed.delete(subject)) clearDiagnostics(this.#writer.connection, subject)
  }

  #rowIri(table: ApiTable, raw: RawRow): string {
    const key = table.key.map((column) => encodeURIComponent(String(raw[column]).toWellFormed()))
    return `${this.#source.iri}:row:${table.name}:${key.join(':')}`
  }
}

function creationOf(row: Row): Creation & { time: number } {
  return {
    term: row.term(),
    creator: row.account('creator'),
    block: row.integer('block'),
    time: row.time(),
    transaction: row.hash('transaction'),
  }
}

/** The 1.x APIs do not say when a vault or a position changed. */
function blockOf(row: Row): number {
  return row.has('block') ? row.integer('block') : 0
}
