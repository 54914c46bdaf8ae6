import { chunked } from '../../chunked.js'
import { StakegraphError } from '../../errors.js'
import { option, withOptionsAs } from '../../option-names.js'
import type { ApiInput, ApiReader, ProtocolApi } from '../../protocol.js'
import { addDiagnostic, clearDiagnostics } from '../../store/diagnostics.js'
import { describeFilter, type Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { segment } from '../rdf/iris.js'
import { subjectForms } from '../rdf/subject.js'
import { AttestationStore } from '../records/attestations.js'
import { differingFields } from '../records/records.js'
import { PORTALS } from '../records/schema.js'
import { attestationOf, portalOf, schemaOf } from './rows.js'
import { type Head, type Row, readHead, Subgraph, type Where } from './subgraph.js'

interface ReaderState {
  /** The filter that the records were read with. */
  filter?: string
  /** The subgraph's head at the last complete pass. */
  synced?: { block: number; hash: string | null } | undefined
  /** A pass over everything that is under way: the block that it began at, and the last id that it has read. */
  pass?: { began: number; after: string } | undefined
}

/** A subgraph undoes a reorg without a trace, so what changed in this many blocks is looked at again. */
const REORG_WINDOW = 1000
const IDS_AT_ONCE = 500
const NO_PLACE = { block: 0, time: undefined }

class SubgraphReader implements ApiReader {
  readonly #writer: Writer
  readonly #source: Source
  readonly #input: ApiInput
  readonly #store: AttestationStore
  readonly #state: ReaderState
  readonly #where: Where
  #changed = 0

  constructor(writer: Writer, source: Source, input: ApiInput) {
    const { schema, portal, subject } = source.settings.filter ?? {}
    this.#writer = writer
    this.#source = source
    this.#input = input
    this.#store = new AttestationStore(writer, source)
    this.#state = JSON.parse(source.state)
    this.#where = { schema_in: schema, portal_in: portal, encodedSubject_in: subject && subjectForms(subject) }
  }

  async pull(): Promise<number> {
    const { client, reconcile, warn } = this.#input
    const state = this.#state
    const head = await readHead(client)
    if (head.hasIndexingErrors) warn('The subgraph reports indexing errors, so it may lack records. `verify` checks.')
    // The state holds it in this form, whoever syncs.
    const filter = withOptionsAs('flags', () => describeFilter(this.#source.settings.filter))
    if (reconcile || state.filter !== filter) Object.assign(state, { filter, pass: { began: head.number, after: '' } })
    else if (head.number < (state.pass?.began ?? state.synced!.block)) {
      warn(`The subgraph is at block ${head.number}, behind what the store has from it. Nothing was changed.`)
      return 0
    } else if (!state.pass && head.number === state.synced!.block && head.hash === state.synced!.hash) return 0

    this.#changed = 0
    const subgraph = new Subgraph(client, head.number)
    await this.#readRegistries(subgraph)
    const { pass } = state
    // A pass that was stopped goes on at today's head, because the subgraph may have pruned the block that it began at.
    const since = pass ? (pass.after ? pass.began : undefined) : state.synced!.block
    if (pass) await this.#readAll(subgraph, pass)
    if (since !== undefined) await this.#readChanges(subgraph, Math.max(since - REORG_WINDOW, 0))
    Object.assign(state, { pass: undefined, synced: { block: head.number, hash: head.hash } })
    this.#commit(head)
    return this.#changed
  }

  async #readRegistries(subgraph: Subgraph): Promise<void> {
    const store = this.#store
    const rows = await subgraph.registries()
    const schemas = this.#valid(rows.Schema, schemaOf)
    const portals = this.#valid(rows.Portal, portalOf)
    const isNews = <Record extends object>(stored: Record | undefined, record: Record): boolean =>
      (!stored || differingFields(stored, record).length > 0) && ++this.#changed > 0
    for (const record of schemas) if (isNews(store.catalogue.get(record.key), record)) store.setSchema(record, NO_PLACE)
    for (const record of portals) if (isNews(store.portal(record.key), record)) store.setPortal(record, NO_PLACE)

    const present = new Set([...schemas, ...portals].map(({ key }) => key))
    for (const { key } of store.catalogue.list().filter(({ key }) => !present.has(key))) {
      store.removeSchema(key)
      this.#changed++
    }
    // The subgraph deletes a portal when it is revoked.
    for (const key of this.#keys(`${PORTALS} WHERE NOT revoked`).filter((key) => !present.has(key))) {
      store.setPortal({ ...store.portal(key)!, revoked: 1 }, NO_PLACE)
      this.#changed++
    }

    const contexts = this.#valid(await this.#byId(subgraph, [...store.contextIds], {}), attestationOf)
    store.clearContexts()
    for (const record of contexts) store.setContext(record, 0, record.revokedTime !== null)
  }

  /** Every matching attestation. A stored one that falls between two of them is gone, or no longer matches. */
  async #readAll(subgraph: Subgraph, pass: NonNullable<ReaderState['pass']>): Promise<void> {
    await this.#checkQuota(subgraph, pass.after)
    let done = 0
    for await (const rows of subgraph.attestations(this.#where, pass.after)) {
      const last = rows.at(-1)!.id
      this.#save(rows, this.#keys('attestation WHERE key > ? AND key <= ?', pass.after, last))
      pass.after = last
      this.#commit()
      done += rows.length
      this.#input.onProgress?.({ phase: 'reading attestations', unit: 'rows', done })
    }
    this.#save([], this.#keys('attestation WHERE key > ?', pass.after))
  }

  /** How many attestations match a filter is not known beforehand. */
  async #checkQuota(subgraph: Subgraph, after: string): Promise<void> {
    const { client, warn } = this.#input
    if (client.quota.left === undefined || Object.values(this.#where).some(Boolean)) return
    const needed = await subgraph.queriesAfter(after)
    const { left = needed } = client.quota
    if (needed <= left) return
    warn(
      `Reading every attestation takes at least ${needed} more queries, and the quota at ${client.name} leaves ${left}. ` +
        `The sync will stop there, and a later one goes on. To finish sooner, narrow it with ${option('schema')}, ${option('portal')} or ` +
        `${option('subject')}, or give a URL with a key of your own with ${option('graphql')}.`,
    )
  }

  /** An id cursor would miss revocations, so this asks for whatever changed from block `since` on. */
  async #readChanges(subgraph: Subgraph, since: number): Promise<void> {
    const recent = ['block', 'revoked_block'].flatMap((column) => this.#keys(`attestation WHERE ${column} >= ?`, since))
    const doubtful = new Set(recent)
    for await (const rows of subgraph.attestations({ ...this.#where, _change_block: { number_gte: since } })) {
      for (const { id } of rows) doubtful.delete(id)
      this.#save(rows, [])
      this.#commit()
    }
    // The store has a recent change to these that the subgraph no longer has.
    this.#save(await this.#byId(subgraph, [...doubtful], this.#where), [...doubtful])
  }

  async #byId(subgraph: Subgraph, ids: readonly string[], where: Where): Promise<Row[]> {
    const found: Row[] = []
    for (const chunk of chunked(ids, IDS_AT_ONCE)) {
      for await (const rows of subgraph.attestations({ ...where, id_in: chunk })) found.push(...rows)
    }
    return found
  }

  /** Writes the rows that are news, and removes those of `expected` that are not among them. */
  #save(rows: readonly Row[], expected: readonly string[]): void {
    const store = this.#store
    const present = new Set(rows.map(({ id }) => id))
    for (const key of expected.filter((key) => !present.has(key))) {
      store.remove(key)
      this.#changed++
    }
    for (const record of this.#valid(rows, attestationOf)) {
      const stored = store.find(record.key)
      record.portal ??= stored?.portal ?? null
      if (stored && differingFields(stored, record).length === 0) continue
      if (stored) store.remove(record.key)
      store.add(record)
      this.#changed++
    }
  }

  /** A malformed row is kept whole as a diagnostic. */
  #valid<Record>(rows: readonly Row[], read: (row: Row) => Record): Record[] {
    const { connection } = this.#writer
    return rows.flatMap((row) => {
      const subject = `${this.#source.iri}:row:${segment(row.id.slice(0, 100))}`
      clearDiagnostics(connection, subject)
      try {
        return [read(row)]
      } catch (error) {
        if (!(error instanceof StakegraphError)) throw error
        const origin = { source: this.#source.id, block: 0, raw: JSON.stringify(row) }
        addDiagnostic(connection, { subject, code: 'malformed-row', message: `${error.message}.` }, origin)
        return []
      }
    })
  }

  #keys(rows: string, ...values: (string | number)[]): string[] {
    return this.#writer.connection.values(`SELECT key FROM ${rows} AND +source = ?`, ...values, this.#source.id)
  }

  #commit(head?: Head): void {
    this.#store.settle()
    this.#input.commit(JSON.stringify(this.#state), head && { block: head.number, time: head.timestamp ?? undefined })
  }
}

export const api: ProtocolApi = {
  open: (writer, source, input) => new SubgraphReader(writer, source, input),
  // The subgraph keeps no copies of IPFS documents.
  async *documents() {},
}
