import { readBody, TooLarge } from './read-body.js'
import { backoff, MAX_RETRY_AFTER_MS, pause, retryAfter, rootCause } from './retry.js'
import { ServiceUrl } from './service-url.js'

export interface GatewayLimits {
  timeoutMs: number
  maxBytes: number
  retryDelayMs: number
  signal: AbortSignal
}

class GatewayFailure extends Error {
  constructor(
    message: string,
    readonly kind: 'rate' | 'passing' | 'silent' | 'final',
    readonly waitMs = 0,
  ) {
    super(message)
  }
}

/** The empty file, held in the CID itself: a gateway that is up answers for it at once. */
const PROBE_CID = 'bafkqaaa'
const FAILURES_BEFORE_PROBE = 8
const MAX_RATE_PAUSES = 7
const MAX_REDIRECTS = 3
/** The largest block that IPFS nodes exchange. */
const MAX_BLOCK_BYTES = 2 << 20

/** One HTTP gateway, and how it has behaved during this run. */
export class Gateway {
  readonly name: string
  /** Documents in a row that it did not deliver. */
  misses = 0
  #pausedUntil = 0
  #ratePauses = 0
  #unanswered = 0
  /** Why we stopped asking it. */
  #down: string | undefined
  readonly #url: ServiceUrl
  readonly #limits: GatewayLimits

  constructor(url: string, limits: GatewayLimits) {
    this.#url = new ServiceUrl(url, 'The IPFS gateway')
    this.#limits = limits
    this.name = this.#url.name
  }

  get paused(): boolean {
    return this.#pausedUntil > Date.now()
  }

  /** Throws an error whose message is safe to show and to store. */
  async download(cid: string, form: 'file' | 'raw'): Promise<Uint8Array> {
    const { signal, retryDelayMs } = this.#limits
    for (let retried = false, limited = 0; ; ) {
      while (this.paused && !this.#down) await pause(this.#pausedUntil - Date.now(), signal)
      if (this.#down) throw new Error(this.#down)
      try {
        const content = await this.#request(cid, form)
        this.#ratePauses = 0
        this.#unanswered = 0
        return content
      } catch (failure) {
        if (!(failure instanceof GatewayFailure)) throw failure
        if (failure.kind === 'rate' && ++limited <= 3 * MAX_RATE_PAUSES) this.#slowDown(failure)
        else if (failure.kind === 'passing' && !retried) {
          retried = true
          await pause(backoff(1, retryDelayMs), signal)
        } else {
          if (failure.kind !== 'final') await this.#checkAlive(failure)
          throw failure
        }
      }
    }
  }

  #slowDown({ message, waitMs }: GatewayFailure): void {
    // Requests that were in flight together count as one refusal.
    if (!this.paused) this.#ratePauses++
    if (this.#ratePauses > MAX_RATE_PAUSES || waitMs > MAX_RETRY_AFTER_MS) this.#down = message
    const wait = Math.max(waitMs, backoff(this.#ratePauses, this.#limits.retryDelayMs))
    this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + wait)
  }

  /** A gateway is just as silent about a CID that nobody provides as when it is down. The probe tells the two apart. */
  async #checkAlive({ message }: GatewayFailure): Promise<void> {
    if (++this.#unanswered !== FAILURES_BEFORE_PROBE) return
    try {
      await this.#request(PROBE_CID, 'file')
    } catch (failure) {
      if (!(failure instanceof GatewayFailure)) throw failure
      if (failure.kind === 'passing' || failure.kind === 'silent') this.#down = message
    }
    this.#unanswered = 0
  }

  async #request(cid: string, form: 'file' | 'raw'): Promise<Uint8Array> {
    const { signal, timeoutMs, maxBytes } = this.#limits
    signal.throwIfAborted()
    const request = new AbortController()
    const stop = (): void => request.abort()
    const timer = setTimeout(stop, timeoutMs)
    signal.addEventListener('abort', stop)
    try {
      const response = await this.#follow(cid, form, request.signal)
      if (!response.ok) throw statusFailure(response)
      return await readBody(response, form === 'raw' ? MAX_BLOCK_BYTES : maxBytes)
    } catch (error) {
      signal.throwIfAborted()
      if (error instanceof GatewayFailure) throw error
      if (error instanceof TooLarge)
        throw new GatewayFailure(`larger than the limit of ${error.maxBytes} bytes`, 'final')
      if (request.signal.aborted) throw new GatewayFailure(`no answer within ${timeoutMs / 1000} s`, 'silent')
      throw new GatewayFailure(this.#url.quote(rootCause(error)), 'passing')
    } finally {
      clearTimeout(timer)
      signal.removeEventListener('abort', stop)
      // Frees the connection of a body that was not read.
      stop()
    }
  }

  async #follow(cid: string, form: 'file' | 'raw', signal: AbortSignal): Promise<Response> {
    const { url: first, headers } = this.#url.target()
    // People often copy a gateway's URL with its `/ipfs/`.
    const root = `${first.pathname.replace(/(\/ipfs)?\/*$/, '')}/ipfs/`
    first.pathname = root + cid
    if (form === 'raw') {
      first.searchParams.set('format', 'raw')
      headers.accept = 'application/vnd.ipld.raw'
    }
    let url = first
    for (let redirects = 0; ; redirects++) {
      const response = await fetch(url, { headers, signal, redirect: 'manual' })
      const location = response.status >= 300 && response.status < 400 && response.headers.get('location')
      if (!location) return response
      await response.body?.cancel()
      const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined
      if (!next || !staysOnGateway(first, root, next)) throw new GatewayFailure('redirects off the gateway', 'final')
      if (redirects === MAX_REDIRECTS) throw new GatewayFailure('redirects too often', 'final')
      url = next
    }
  }
}

/**
 * Content can make a gateway redirect anywhere, through a `_redirects` file. So we follow only within `/ipfs/`, or to
 * the gateway's own `CID.ipfs.` subdomain.
 */
export function staysOnGateway(gateway: URL, root: string, next: URL): boolean {
  if (next.protocol !== gateway.protocol || next.username || next.password) return false
  if (next.host === gateway.host) return next.pathname.startsWith(root)
  return next.host.replace(/^[a-z\d]+\.ipfs\./, '') === gateway.host
}

function statusFailure({ status, headers }: Response): GatewayFailure {
  const message = `HTTP ${status}`
  const waitMs = retryAfter(headers)
  if (status === 429 || (status === 503 && waitMs)) return new GatewayFailure(message, 'rate', waitMs)
  // 504 is how a gateway says that it found no provider.
  if (status === 504) return new GatewayFailure(message, 'silent')
  return new GatewayFailure(message, status >= 500 ? 'passing' : 'final')
}
