import { setImmediate } from 'node:timers/promises'
import { option } from '../../option-names.js'
import type { DocumentCopy } from '../../protocol.js'
import {
  hasUnfinished,
  newestDocument,
  readDocumentSetting,
  saveDocument,
  saveDocumentSetting,
  saveFailure,
  saveObstacle,
  saveUnverified,
  summariseUnresolved,
  unverifiedCopies,
} from '../../store/documents.js'
import type { FetchedDocument } from '../../transport/ipfs/fetch.js'
import type { SourceApi } from '../from-api.js'
import type { Run } from '../run.js'
import { DocumentCopies } from './copies.js'
import { ownGateways } from './gateway-choice.js'
import { GatewayQueue, unixTime } from './gateway-queue.js'
import { Prefetch } from './prefetch.js'
import { rebuilder, restate } from './records.js'
import { describeShortfall } from './shortfall.js'

export interface DocumentReport {
  /** Fetched by this sync, from a gateway or an API. */
  resolved: number
  /** Still missing from the store. */
  unresolved: number
}

const COMMIT_MS = 1000
const LOOK_MS = 60_000
const BATCH = 1000
/** How long a sync gives gateways, unless the options say otherwise. */
const WAIT_SECONDS = 30

/**
 * Gets the IPFS documents that records wait for: from indexers first, and the rest from gateways. The chain data is
 * already committed, so a failure costs none. The store is written only during `work`.
 */
export class Documents {
  readonly #run: Run
  readonly #indexers: DocumentCopies
  readonly #queue: GatewayQueue
  #own: readonly string[] | undefined
  #copying: Prefetch<{ copies: DocumentCopy[]; total: number }> | undefined
  #fetching: Prefetch<FetchedDocument> | undefined
  #wake = (): void => {}
  #lookDue = false
  #looked = { at: 0, newest: 0 }
  /** Saved, and not yet restated. */
  #changed: string[] = []
  /** Counted as resolved already, when this sync took their copies. */
  readonly #unverified = new Set<string>()
  #resolved = 0
  #copied = 0
  #fetched = 0
  #failed = 0

  constructor(run: Run, apis: readonly SourceApi[]) {
    this.#run = run
    this.#indexers = new DocumentCopies(run, apis)
    this.#queue = new GatewayQueue(run)
    // Saved with the first blocks, so that a sync which is stopped early has remembered them too.
    this.#own = ownGateways(run.writer.connection, run.options.ipfsGateway)
  }

  get busy(): boolean {
    return Boolean(this.#copying ?? this.#fetching)
  }

  /**
   * Works through the documents that are due. At `deadline` it returns, and the requests in flight go on. With none it
   * is the last call, and gives gateways only so long.
   */
  async work(deadline?: Promise<void>): Promise<void> {
    const { writer, options, warn } = this.#run
    const { at, newest } = this.#looked
    this.#lookDue ||= !this.busy || newestDocument(writer.connection) !== newest || performance.now() > at + LOOK_MS
    let [paused, outOfTime] = [false, false]
    let timer: NodeJS.Timeout | undefined
    void deadline?.then(() => {
      paused = true
      this.#wake()
    })
    let committedAt = performance.now()
    try {
      while (!paused && !outOfTime) {
        if (this.#lookDue && !this.#copying) await this.#look()
        if (!this.busy) break
        if (!deadline && !timer && !this.#copying && this.#waitMs < 2 ** 31) {
          timer = setTimeout(() => {
            outOfTime = true
            this.#wake()
          }, this.#waitMs)
        }
        if (this.#copying?.ready) await this.#takeCopies(this.#copying)
        else if (this.#fetching?.ready) await this.#takeFetched(this.#fetching)
        else if (!paused && !outOfTime) await new Promise<void>((resolve) => (this.#wake = resolve))
        if (performance.now() - committedAt < COMMIT_MS) continue
        await this.#commit()
        // Lets timers and signals in, when results come faster than they are stored.
        await setImmediate()
        committedAt = performance.now()
      }
    } finally {
      clearTimeout(timer)
    }
    if (outOfTime) this.stop()
    await this.#commit()
    if (this.busy) return
    if (this.#failed > 0)
      warn(`${this.#failed} IPFS documents could not be fetched. A later sync tries again; \`status\` says why.`)
    this.#failed = 0
    const shortfall = !deadline && options.ipfs && (await describeShortfall(writer.connection, outOfTime))
    if (shortfall) warn(shortfall)
  }

  /** Ends the requests to gateways. Those to APIs end with the run's signal. */
  stop(): void {
    this.#queue.clear()
    this.#copying = undefined
    this.#fetching = undefined
  }

  report(): DocumentReport {
    return { resolved: this.#resolved, unresolved: summariseUnresolved(this.#run.writer.connection, 0).count }
  }

  /** Who names a gateway expects from it every document that is missing. */
  get #waitMs(): number {
    const { ipfsWait, ipfsGateway } = this.#run.options
    const awaited = this.#own && ipfsGateway.length > 0 && this.#queue.hasMissing
    return 1000 * (ipfsWait ?? (awaited ? Number.POSITIVE_INFINITY : WAIT_SECONDS))
  }

  async #look(): Promise<void> {
    const { writer, options } = this.#run
    this.#lookDue = false
    this.#looked = { at: performance.now(), newest: newestDocument(writer.connection) }
    // Again, because a failed step may have rolled it back.
    this.#own = ownGateways(writer.connection, options.ipfsGateway)
    await this.#checkOlderCopies()
    if (!hasUnfinished(writer.connection)) return
    this.#copied = 0
    this.#copying = new Prefetch(this.#indexers.ask(options.ipfs && !this.#own), () => this.#wake())
  }

  /** Earlier versions saved every copy as unverified. */
  async #checkOlderCopies(): Promise<void> {
    const { writer, options } = this.#run
    if (readDocumentSetting(writer.connection, 'copiesChecked')) return
    for (const copies of unverifiedCopies(writer.connection, BATCH)) {
      const rebuild = await rebuilder(writer.connection)
      for (const { cid, content } of copies) {
        const original = rebuild(cid, content)
        if (original) this.#saveChecked(cid, original)
      }
      await this.#commit()
      await setImmediate()
      options.signal?.throwIfAborted()
    }
    saveDocumentSetting(writer.connection, 'copiesChecked', true)
  }

  async #takeCopies(copying: Prefetch<{ copies: DocumentCopy[]; total: number }>): Promise<void> {
    const { writer, options } = this.#run
    this.#copying = undefined
    const next = await copying.take()
    if (next.done) return this.#turnToGateways()
    this.#copying = copying
    copying.advance()
    const { copies, total } = next.value
    const rebuild = await rebuilder(writer.connection)
    for (const { cid, content } of copies) {
      const original = rebuild(cid, content)
      if (original) this.#saveChecked(cid, original)
      else if (saveUnverified(writer.connection, cid, content)) {
        this.#unverified.add(cid)
        this.#changed.push(cid)
        this.#resolved++
      }
    }
    await restate(writer, this.#changed.splice(0))
    this.#copied += copies.length
    options.onProgress?.({ phase: 'copying documents', unit: 'documents', done: this.#copied, total })
  }

  async #turnToGateways(): Promise<void> {
    const { writer, options, warn } = this.#run
    if (!options.ipfs || !hasUnfinished(writer.connection)) return
    if (this.#own?.length === 0) {
      return warn(
        'No IPFS gateway was asked: the URL of the last one may hold a key, so it was not saved. ' +
          `Give ${option('ipfsGateway')} again, or ${option('ipfsGateway', 'default')} for the public ones.`,
      )
    }
    await this.#queue.fill(this.#own)
    // The names show now, however long the gateways take.
    await this.#commit()
    if (this.#fetching || this.#queue.size === 0) return
    this.#fetched = 0
    this.#fetching = new Prefetch(this.#queue.fetch(), () => this.#wake())
  }

  async #takeFetched(fetching: Prefetch<FetchedDocument>): Promise<void> {
    const { writer, options, warn } = this.#run
    this.#fetching = undefined
    const next = await fetching.take()
    if (next.done) {
      const { outage } = this.#queue
      if (outage)
        warn(`No IPFS gateway is serving (${outage}). Try later, or name another with ${option('ipfsGateway')}.`)
      // It may have been filled again after the fetching ended.
      if (this.#queue.size > 0) this.#lookDue = true
      return
    }
    this.#fetching = fetching
    const fetched = next.value
    if ('content' in fetched) this.#saveChecked(fetched.cid, fetched.content)
    else if (fetched.attempted) {
      saveFailure(writer.connection, fetched.cid, fetched.error, unixTime())
      this.#changed.push(fetched.cid)
      this.#failed++
    } else saveObstacle(writer.connection, fetched.cid, fetched.error)
    const total = this.#fetched + this.#queue.size
    fetching.advance()
    options.onProgress?.({ phase: 'fetching documents', unit: 'documents', done: ++this.#fetched, total })
  }

  #saveChecked(cid: string, content: Uint8Array): void {
    if (!saveDocument(this.#run.writer.connection, cid, content)) return
    this.#changed.push(cid)
    if (!this.#unverified.delete(cid)) this.#resolved++
  }

  async #commit(): Promise<void> {
    await restate(this.#run.writer, this.#changed.splice(0))
    this.#run.writer.commit()
  }
}
