import { HttpClient, HttpFailure, type HttpLimits, type HttpReply } from '../http/client.js'
import { POLICIES } from '../http/policies.js'
import { MAX_RETRY_AFTER_MS, pause } from '../http/retry.js'
import { ServiceUrl } from '../http/service-url.js'
import { BlocksOnly } from './content.js'

/** The gateway is throttled or down, which says nothing of the document. */
export class Unavailable extends Error {}

interface Failure {
  message: string
  kind: 'rate' | 'transient' | 'silent' | 'final'
  status?: number
  waitMs?: number | undefined
}

/** The empty file, held in the CID itself: a gateway that is up answers for it at once. */
const PROBE_CID = 'bafkqaaa'
const FAILURES_BEFORE_DROP = 8
/** For so long after an answer, a gateway is taken to be up. */
const ALIVE_MS = 1000
const MAX_RATE_PAUSES = 7

/** One HTTP gateway, and how it has behaved during this run. */
export class Gateway {
  readonly name: string
  /** Documents in a row that it did not deliver. */
  misses = 0
  #pausedUntil = 0
  #ratePauses = 0
  #unanswered = 0
  #answeredAt = 0
  #probe: Promise<unknown> | undefined
  #trustless = false
  /** Why we stopped asking it. */
  #down: string | undefined
  readonly #http: HttpClient
  readonly #signal: AbortSignal

  constructor(url: string, limits: HttpLimits, signal: AbortSignal) {
    this.#http = new HttpClient(new ServiceUrl(url, 'The IPFS gateway'), POLICIES.ipfs, limits)
    this.#signal = signal
    this.name = this.#http.url.name
  }

  get paused(): boolean {
    return this.#pausedUntil > Date.now()
  }

  get dropped(): boolean {
    return this.#down !== undefined
  }

  /** Throws an error whose message is safe to show and to store. */
  async download(cid: string, form: 'file' | 'raw'): Promise<Uint8Array> {
    for (let failures = 0, limited = 0; ; ) {
      while (this.paused && !this.#down) await pause(this.#pausedUntil - Date.now(), this.#signal)
      if (this.#down) throw new Unavailable(this.#down)
      if (form === 'file' && this.#trustless) throw new BlocksOnly()
      const outcome = await this.#request(cid, form)
      if (outcome instanceof Uint8Array) return outcome
      const { kind, status, message } = outcome
      if (form === 'file' && (status === 406 || status === 400)) {
        // Some trustless gateways say 400, but so may any gateway of one CID.
        this.#trustless ||= status === 406
        throw new BlocksOnly()
      }
      if (kind === 'final') throw new Error(message)
      if (kind === 'rate') {
        if (++limited > 3 * MAX_RATE_PAUSES) throw new Unavailable(message)
        this.#slowDown(outcome)
        continue
      }
      const delay = kind === 'transient' ? this.#http.retryDelay(++failures) : undefined
      if (delay === undefined) throw (await this.#isAlive(message)) ? new Error(message) : new Unavailable(message)
      await pause(delay, this.#signal)
    }
  }

  #slowDown({ message, waitMs = 0 }: Failure): void {
    // Requests that were in flight together count as one refusal.
    if (!this.paused) this.#ratePauses++
    if (this.#ratePauses > MAX_RATE_PAUSES || waitMs > MAX_RETRY_AFTER_MS) this.#down = message
    const wait = Math.max(waitMs, this.#http.backoff(this.#ratePauses))
    this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + wait)
  }

  /** A gateway is just as silent about a CID that nobody provides as when it is down. The probe tells the two apart. */
  async #isAlive(failure: string): Promise<boolean> {
    const since = Date.now() - ALIVE_MS
    this.#unanswered++
    if (this.#answeredAt < since && !this.#down) {
      this.#probe ??= this.#request(PROBE_CID, 'file').finally(() => {
        this.#probe = undefined
      })
      await this.#probe
    }
    if (this.#answeredAt >= since) return true
    if (this.#unanswered >= FAILURES_BEFORE_DROP) this.#down ??= failure
    return false
  }

  async #request(cid: string, form: 'file' | 'raw'): Promise<Uint8Array | Failure> {
    const { url } = this.#http.url.target()
    // People often copy a gateway's URL with its `/ipfs/`.
    url.pathname = `${url.pathname.replace(/(\/ipfs)?\/*$/, '')}/ipfs/${cid}`
    if (form === 'raw') url.searchParams.set('format', 'raw')
    const block = { headers: { accept: 'application/vnd.ipld.raw' }, maxBytes: POLICIES.ipfs.maxBytes }
    let outcome: Uint8Array | Failure
    try {
      const reply = await this.#http.send({ url, signal: this.#signal, ...(form === 'raw' && block) })
      outcome = reply.ok ? reply.body : statusFailure(reply)
    } catch (error) {
      if (!(error instanceof HttpFailure)) throw error
      const { maxBytes } = form === 'raw' ? block : this.#http.policy
      const message = error.kind === 'size' ? `larger than the limit of ${maxBytes} bytes` : error.message
      outcome = { message, kind: FAILURE_KINDS[error.kind] }
    }
    if (outcome instanceof Uint8Array || outcome.kind === 'final') {
      this.#answeredAt = Date.now()
      this.#ratePauses = 0
      this.#unanswered = 0
    }
    return outcome
  }
}

const FAILURE_KINDS = { timeout: 'silent', connection: 'transient', size: 'final', redirect: 'final' } as const

function statusFailure({ status, headers, waitMs }: HttpReply): Failure {
  const message = `HTTP ${status}`
  if (status === 429 && Date.parse(headers.get('sunset') ?? '') < Date.now()) {
    return { message: `${message}, and it says that it is retired`, kind: 'rate', waitMs: Number.POSITIVE_INFINITY }
  }
  if (status === 429 || (status === 503 && waitMs)) return { message, kind: 'rate', waitMs }
  // 504 is how a gateway says that it found no provider.
  if (status === 504) return { message, kind: 'silent' }
  return { message, kind: status >= 500 ? 'transient' : 'final', status }
}
