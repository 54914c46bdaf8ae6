import { dueDocuments } from '../../store/documents.js'
import { linkAbort } from '../../transport/http/linked-abort.js'
import type { FetchedDocument } from '../../transport/ipfs/fetch.js'
import type { Run } from '../run.js'
import { noteGateways } from './gateway-choice.js'
import { byStake } from './records.js'

// A follower looks for documents after every change, and must not spend a failed one's early attempts at once.
const FOLLOW_RETRY_SECONDS = 60
const FIRST_REST_MS = 60_000
const LONGEST_REST_MS = 900_000

export const unixTime = (): number => Math.floor(Date.now() / 1000)

/** The documents that gateways are to be asked for, in order. It can be filled again while they are being fetched. */
export class GatewayQueue {
  /** Why the gateways were given up, if they were. */
  outage: string | undefined
  readonly #run: Run
  /** The next is last. */
  #waiting: string[] = []
  readonly #inFlight = new Set<string>()
  /** Those of both that have no copy. */
  #missing = new Set<string>()
  #gateways: readonly string[] = []
  #fetching: AbortController | undefined
  #restMs = 0
  #restUntil = 0

  constructor(run: Run) {
    this.#run = run
  }

  get size(): number {
    return this.#waiting.length + this.#inFlight.size
  }

  get hasMissing(): boolean {
    return this.#missing.size > 0
  }

  /** Queues what is due: the missing before the unverified, the untried before the failed, and then by stake. */
  async fill(own: readonly string[] | undefined): Promise<void> {
    const { writer, options } = this.#run
    const { connection } = writer
    if (performance.now() < this.#restUntil) return
    this.#gateways = own ?? (await import('../../transport/ipfs/fetch.js')).DEFAULT_GATEWAYS
    noteGateways(connection, this.#gateways)
    const due = dueDocuments(connection, unixTime(), options.follow ? FOLLOW_RETRY_SECONDS : 0)
    const cids = due.map(({ cid }) => cid)
    const places = new Map((await byStake(connection, cids)).map((cid, place) => [cid, place]))
    this.#missing = new Set(due.flatMap(({ cid, copied }) => (copied ? [] : cid)))
    this.#waiting = due
      .sort((a, b) => b.copied - a.copied || b.attempts - a.attempts || places.get(b.cid)! - places.get(a.cid)!)
      .flatMap(({ cid }) => (this.#inFlight.has(cid) ? [] : cid))
  }

  /** Fetches until the queue is empty, every gateway is dropped, or it is cleared. */
  async *fetch(): AsyncGenerator<FetchedDocument> {
    const { follow, ipfsWait, signal } = this.#run.options
    const { controller, release } = linkAbort(signal)
    this.#fetching = controller
    this.outage = undefined
    try {
      const { fetchDocuments } = await import('../../transport/ipfs/fetch.js')
      const patienceMs = follow || ipfsWait !== undefined ? Number.POSITIVE_INFINITY : undefined
      const options = { gateways: this.#gateways, signal: controller.signal, patienceMs, onWarning: () => this.#drop() }
      while (this.#waiting.length > 0) {
        for await (const fetched of fetchDocuments(this.#take(), options)) {
          if ('content' in fetched) this.#restMs = 0
          else if (fetched.allDropped && !this.outage) this.#rest(fetched.error)
          yield fetched
          this.#inFlight.delete(fetched.cid)
          this.#missing.delete(fetched.cid)
        }
      }
    } finally {
      release()
      if (this.#fetching === controller) this.clear()
    }
  }

  /** Ends the requests in flight, which costs their documents no attempt. */
  clear(): void {
    this.#fetching?.abort()
    this.#drop()
    this.#inFlight.clear()
    this.#missing.clear()
  }

  *#take(): Generator<string> {
    for (let cid = this.#waiting.pop(); cid !== undefined; cid = this.#waiting.pop()) {
      this.#inFlight.add(cid)
      yield cid
    }
  }

  #drop(): void {
    this.#waiting = []
  }

  #rest(outage: string): void {
    this.outage = outage
    this.#restMs = Math.min(2 * this.#restMs || FIRST_REST_MS, LONGEST_REST_MS)
    this.#restUntil = performance.now() + this.#restMs
    this.#drop()
  }
}
