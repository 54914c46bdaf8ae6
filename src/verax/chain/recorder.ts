import { chunked } from '../../chunked.js'
import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { Recorder } from '../../protocol.js'
import { addDiagnostic } from '../../store/diagnostics.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { Log } from '../../transport/logs/log.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { registriesOf } from '../options.js'
import { OFFCHAIN_SCHEMA, pointerOf } from '../payloads/canonical.js'
import { contextId } from '../rdf/meaning.js'
import { matcher } from '../rdf/subject.js'
import { AttestationStore } from '../records/attestations.js'
import { type Attestation, bytesOf, type SchemaRecord } from '../records/records.js'
import { EVENTS, type EventKind, parametersOf } from './events.js'
import { ask, askEach, CALLS_AT_ONCE, VIEWS, type View } from './views.js'

interface VeraxEvent {
  name: EventKind['name']
  /** Undefined for a malformed log. */
  values: string[] | undefined
  log: Log
}

const LAG_ATTEMPTS = 4

/**
 * Applies the logs of the three registries. They hold little more than ids, so it asks the node for the rest. What can
 * change about an attestation is taken from logs alone: a view may already show a later block's revocation.
 */
export class VeraxRecorder implements Recorder {
  readonly #writer: Writer
  readonly #source: Source
  readonly #rpc: RpcClient
  readonly #store: AttestationStore
  readonly #matches: (attestation: Attestation) => boolean
  /** Schemas and portals that were asked for because no log had shown them. */
  readonly #asked = new Set<string>()

  constructor(writer: Writer, source: Source, rpc: RpcClient) {
    this.#writer = writer
    this.#source = source
    this.#rpc = rpc
    this.#store = new AttestationStore(writer, source)
    this.#matches = matcher(source.settings.filter)
  }

  async apply(logs: readonly Log[]): Promise<void> {
    for (const chunk of chunked(logs, CALLS_AT_ONCE)) {
      const events = chunk.flatMap((log) => this.#event(log) ?? [])
      const registered = events.flatMap(({ name, values }) => (name === 'AttestationRegistered' && values) || [])
      const attestations = await this.#attestations(registered)
      for (const event of events) await this.#apply(event, attestations)
    }
  }

  has(log: Log): boolean {
    const { name, values } = this.#event(log) ?? {}
    if (!values || (name !== 'AttestationRegistered' && name !== 'AttestationRevoked')) return true
    const stored = this.#store.find(values[0]!)
    if (name === 'AttestationRevoked') return !stored || stored.revokedBlock === log.block
    return stored ? stored.tx === log.transaction : this.#source.settings.filter !== undefined
  }

  state(): string {
    return '{}'
  }

  flush(): void {
    this.#store.settle()
  }

  rewind(block: number): void {
    this.#store.rewind(block)
  }

  // Waiting for the node takes far longer than keeping the indexes up to date, so they are never dropped.
  beginBulk(): void {}
  buildIndexes(): void {}

  #event(log: Log): VeraxEvent | undefined {
    const kind = EVENTS.get(log.topics[0] ?? '')
    const { contract } = this.#source
    if (
      !kind ||
      log.address !== (kind.emitter === 'attestations' ? contract : registriesOf(this.#source)[kind.emitter])
    )
      return undefined
    return { name: kind.name, values: parametersOf(kind, log), log }
  }

  async #apply({ name, values, log }: VeraxEvent, attestations: ReadonlyMap<string, Attestation>): Promise<void> {
    if (!values) return this.#malformed(name, log)
    const store = this.#store
    const [first = '', second = '', third = '', fourth = '', fifth = ''] = values
    switch (name) {
      case 'AttestationRegistered':
        return this.#register(attestations.get(first)!, log)
      case 'AttestationRevoked':
        return store.revoke(first, log)
      case 'AttestationReplaced':
        return store.replace(first, second)
      case 'SchemaCreated':
        return this.#setSchema({ key: first, name: second, description: third, context: fourth, text: fifth }, log)
      case 'SchemaContextUpdated':
        return this.#readSchema(first, log)
      case 'PortalRegistered': {
        const logged = { key: third, name: first, description: second, owner: null, ownerName: null, revocable: null }
        const portal = await this.#then(registriesOf(this.#source).portalRegistry!, VIEWS.portal, third, log)
        return store.setPortal({ ...(portal ?? logged), revoked: 0 }, log)
      }
      case 'PortalRevoked': {
        const portal = store.portal(first)
        return portal && store.setPortal({ ...portal, revoked: 1 }, log)
      }
    }
  }

  async #register(attestation: Attestation, log: Log): Promise<void> {
    const store = this.#store
    const { key, schema, portal, data } = attestation
    const [isContext, isWanted] = [store.contextIds.has(key), this.#matches(attestation)]
    if (isContext || isWanted) await this.#needSchema(schema, log)
    if (isContext) store.setContext(attestation, log.block, false)
    if (!isWanted) return
    if (this.#isFirstAsk(portal!) && !store.portal(portal!)) {
      const record = await this.#then(registriesOf(this.#source).portalRegistry!, VIEWS.portal, portal!, log)
      if (record) store.setPortal(record, log)
    }
    const fields = schema === OFFCHAIN_SCHEMA ? store.catalogue.decode(schema, bytesOf(data)) : ''
    if (typeof fields !== 'string') await this.#needSchema(pointerOf(schema, fields)!.schema, log)
    store.add({
      ...attestation,
      block: log.block,
      tx: log.transaction,
      revokedBlock: null,
      revokedTime: null,
      replacedBy: null,
    })
  }

  /** A sync that began after the registries' first block has missed the logs of older schemas. */
  async #needSchema(id: string, log: Log): Promise<void> {
    if (!this.#store.catalogue.get(id) && this.#isFirstAsk(id)) await this.#readSchema(id, log)
  }

  async #readSchema(id: string, log: Log): Promise<void> {
    const record = await this.#then(registriesOf(this.#source).schemaRegistry!, VIEWS.schema, id, log)
    if (record) await this.#setSchema(record, log)
  }

  async #setSchema(record: SchemaRecord, log: Log): Promise<void> {
    this.#store.setSchema(record, log)
    const id = contextId(record.context)
    if (id === undefined || this.#store.hasContext(id)) return
    const attestation = await this.#then(this.#source.contract, VIEWS.attestation, id, log)
    // Where the answer is of a later block, its dates tell what was so at this one.
    const wasSo = (time: number | null): boolean => time !== null && time <= log.time!
    if (!attestation || !wasSo(attestation.time)) return
    this.#store.setContext(attestation, log.block, wasSo(attestation.revokedTime))
    await this.#needSchema(attestation.schema, log)
  }

  /** A view at the log's block, or at the newest one when the node has pruned that state. */
  #then<Result>(to: string, view: View<Result>, key: string, { block }: Log): Promise<Result | undefined> {
    return ask(this.#rpc, to, view, key, block).catch((error) => {
      if (!(error instanceof StakegraphError) || error.code !== 'network') throw error
      return ask(this.#rpc, to, view, key)
    })
  }

  /** Read at the newest block, which needs no archive node. */
  async #attestations(ids: readonly string[]): Promise<Map<string, Attestation>> {
    const found = new Map<string, Attestation>()
    for (let attempt = 1, missing = ids; missing.length > 0; attempt++) {
      // One server behind a load balancer may lag behind the one that gave the logs.
      if (attempt > 1) await this.#rpc.rest(1)
      for (const attestation of await askEach(this.#rpc, this.#source.contract, VIEWS.attestation, missing))
        if (attestation) found.set(attestation.key, attestation)
      missing = missing.filter((id) => !found.has(id))
      if (missing.length === 0 || attempt < LAG_ATTEMPTS) continue
      throw new StakegraphError(
        'network',
        `The node has a log of attestation ${missing[0]} but does not give the attestation. It lags, or the chain is ` +
          `being reorganised. Run the command again, with more ${option('confirmations')} if this goes on.`,
      )
    }
    return found
  }

  #isFirstAsk(key: string): boolean {
    return this.#asked.size < this.#asked.add(key).size
  }

  #malformed(name: string, log: Log): void {
    const message = `Log ${log.index} of block ${log.block} is not a valid ${name}.`
    addDiagnostic(
      this.#writer.connection,
      { subject: `${this.#source.iri}:log:${log.block}:${log.index}`, code: 'undecodable-log', message },
      { source: this.#source.id, block: log.block, raw: JSON.stringify(log) },
    )
  }
}
