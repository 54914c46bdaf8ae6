import { messageOf } from '../../errors.js'
import type { ProtocolWriting, Recorder, SyncInput } from '../../protocol.js'
import { addDiagnostic } from '../../store/diagnostics.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import type { Log } from '../../transport/logs/log.js'
import { applyGivenFees } from '../fees/given.js'
import type { IntuitionOptions } from '../options.js'
import { remap, usage } from '../rdf/mapped.js'
import { History } from '../records/history.js'
import { Ledger } from '../records/ledger.js'
import { createReadIndexes, pruneAccounts, READ_INDEXES } from '../records/schema.js'
import { Terms } from '../records/terms.js'
import { hasContext, readUnreadContexts, recordContext } from './contexts.js'
import { decode, EVENTS, type EventKind, type IntuitionEvent } from './events.js'
import { FeeTracker } from './fee-tracker.js'
import { reduceV1 } from './reduce-v1.js'
import { type Reduction, reduceV2 } from './reduce-v2.js'
import { rewind } from './rewind.js'
import { readUnlogged } from './unlogged.js'

/** Applies the logs of one contract, of whichever generation their topics show. */
class IntuitionRecorder implements Recorder {
  readonly #writer: Writer
  readonly #source: Source
  readonly #input: SyncInput
  readonly #reduction: Reduction
  readonly #terms: Terms
  readonly #fees: FeeTracker
  #configured = false
  #caughtUp = false

  constructor(writer: Writer, source: Source, input: SyncInput) {
    const ledger = new Ledger(writer, source)
    this.#writer = writer
    this.#source = source
    this.#input = input
    this.#terms = new Terms(writer, source, ledger)
    this.#reduction = {
      contract: source.contract,
      state: JSON.parse(source.state),
      ledger,
      history: new History(writer, source, ledger),
    }
    this.#fees = new FeeTracker(writer, source, input, this.#reduction.state, (kind, log) => this.#decode(kind, log))
  }

  async apply(logs: readonly Log[]): Promise<void> {
    await this.#catchUp()
    for (const log of logs) {
      const kind = EVENTS.get(log.topics[0] ?? '')
      const event = kind && this.#decode(kind, log)
      if (!kind || !event) continue
      if (kind.family === 'v1' && !this.#configured) await this.#configure(log.block)
      if (event.type === 'atom' || event.type === 'triple') {
        const { block, time, transaction } = log
        const creation = { term: event.term, creator: event.creator, block, time, transaction }
        if (event.type === 'atom') await this.#terms.createAtom(creation, event.wallet, event.data)
        else this.#terms.createTriple(creation, [event.subject, event.predicate, event.object])
        this.#reduction.history.active(log)
      }
      if (event.type === 'context') {
        this.#reduction.ledger.term(event.term, log.block)
        recordContext(this.#writer, this.#source, event, log)
      }
      if (kind.family === 'v1') reduceV1(this.#reduction, event, log)
      else {
        reduceV2(this.#reduction, event, log)
        this.#fees.apply(event, log)
      }
    }
  }

  async readState(): Promise<void> {
    this.flush()
    await this.#fees.read(this.#input.rpc!)
  }

  async #catchUp(): Promise<void> {
    if (this.#caughtUp) return
    this.#caughtUp = true
    await applyGivenFees(this.#writer, this.#source, this.#input.options)
    if (!this.#input.rpc) await this.#fees.readEarlierEvents()
    await readUnreadContexts(this.#writer, this.#source, this.#input, (kind, log) => this.#decode(kind, log))
  }

  has(log: Log): boolean {
    const kind = EVENTS.get(log.topics[0] ?? '')
    let event: IntuitionEvent | undefined
    try {
      event = kind && decode(kind, log)
    } catch {
      return true
    }
    if (event?.type === 'fees') return this.#fees.has(log)
    if (!event || !('term' in event)) return true
    const { connection } = this.#writer
    if (event.type === 'context') return hasContext(connection, this.#source, log)
    this.#reduction.history.flush()
    if (event.type === 'atom' || event.type === 'triple') {
      return !!connection.value('SELECT kind FROM term WHERE source = ? AND key = ?', this.#source.id, event.term)
    }
    const sql = `SELECT 1 FROM ${event.type === 'price' ? 'price' : 'trade'} WHERE source = ? AND block = ? AND log = ? AND tx = unhex(?)`
    return !!connection.value(sql, this.#source.id, log.block, log.index, log.transaction.slice(2))
  }

  state(): string {
    return JSON.stringify(this.#reduction.state)
  }

  flush(): void {
    this.#reduction.ledger.flush()
    this.#reduction.history.flush()
  }

  rewind(block: number): void {
    rewind(this.#writer, this.#source, block)
  }

  beginBulk(): void {
    for (const name of Object.keys(READ_INDEXES)) this.#writer.connection.exec(`DROP INDEX IF EXISTS ${name}`)
  }

  buildIndexes(): void {
    createReadIndexes(this.#writer.connection, () => this.#writer.commit())
  }

  /** Fills in what a 1.x contract does not log. A value that the store has is kept: setter events moved it since. */
  async #configure(block: number): Promise<void> {
    const { state } = this.#reduction
    this.#configured = true
    if (state.generation === '1.5' || (state.bonus !== undefined && state.admin !== undefined)) return
    const unlogged = await readUnlogged(this.#input, this.#source.contract, block)
    state.admin ??= unlogged.admin
    state.bonus ??= unlogged.bonus ?? (this.#input.options as IntuitionOptions).tripleBonus?.toString()
  }

  #decode(kind: EventKind, log: Log): IntuitionEvent | undefined {
    try {
      return decode(kind, log)
    } catch (error) {
      const message = `Log ${log.index} of block ${log.block} is not a valid ${kind.signature}: ${messageOf(error)}.`
      addDiagnostic(
        this.#writer.connection,
        { subject: `${this.#source.iri}:log:${log.block}:${log.index}`, code: 'undecodable-log', message },
        { source: this.#source.id, block: log.block, raw: JSON.stringify(log) },
      )
      return undefined
    }
  }
}

export const writing: ProtocolWriting = {
  topics: new Set(EVENTS.keys()),
  open: (writer, source, input) => new IntuitionRecorder(writer, source, input),
  remap,
  usage,
  documentsOf: (connection, { id }) =>
    connection.values('SELECT cid FROM atom WHERE cid IS NOT NULL AND source = ?', id),
  sourceRemoved: pruneAccounts,
  async documentsChanged(writer, sources, cids) {
    for (const source of sources) {
      const terms = new Terms(writer, source, new Ledger(writer, source))
      for (const cid of cids) await terms.redescribe(cid)
    }
  },
}
