import { messageOf } from '../../errors.js'
import { linkAbort } from './linked-abort.js'
import type { HttpPolicy } from './policies.js'
import { readBody, readStart, TooLarge } from './read-body.js'
import { backoff, firstRetryMs, MAX_RETRY_AFTER_MS, retryAfter } from './retry.js'
import type { ServiceUrl } from './service-url.js'

/** What a caller may change of a policy. */
export interface HttpLimits {
  timeoutMs?: number | undefined
  maxBytes?: number | undefined
  retries?: number | undefined
  /** The first pause after a failure; later ones are multiples of it. Default `STAKEGRAPH_RETRY_MS`, or 500 ms. */
  retryDelayMs?: number | undefined
}

export interface HttpRequest extends Pick<HttpLimits, 'timeoutMs' | 'maxBytes'> {
  method?: 'GET' | 'POST' | 'DELETE'
  /** On the service's origin. Default: the service's own URL. */
  url?: URL
  /** Those that anyone may see, such as `accept`. */
  headers?: Record<string, string> | undefined
  /** The headers that only the service's origin may see. Default: the user's headers and the URL's credentials. */
  secretHeaders?: Record<string, string>
  body?: string | undefined
  signal?: AbortSignal | undefined
}

/** An answer of any status. */
export interface HttpReply {
  status: number
  ok: boolean
  headers: Headers
  body: Buffer
  /** Whether the body went on. Only a policy that cuts gives a successful answer in part. */
  cut: boolean
  /** The pause that `Retry-After` asks for. */
  waitMs: number | undefined
  /** Whether a redirect led to another origin, which got none of the secret headers that there were. */
  withheld: boolean
}

/** A request that got no usable answer. Its message is safe to show, and it has no cause, which could hold a key. */
export class HttpFailure extends Error {
  constructor(
    message: string,
    readonly kind: 'timeout' | 'size' | 'redirect' | 'connection',
  ) {
    super(message)
  }
}

/** An error's words are at its start. */
const MAX_ERROR_BYTES = 1 << 16

/** The one way out to the network: a service's URL and keys, asked by the policy for its kind. */
export class HttpClient {
  readonly url: ServiceUrl
  readonly policy: HttpPolicy
  readonly #firstRetryMs: number

  constructor(url: ServiceUrl, policy: HttpPolicy, limits: HttpLimits = {}) {
    const { timeoutMs = policy.timeoutMs, maxBytes = policy.maxBytes, retries = policy.retries } = limits
    this.url = url
    this.policy = { ...policy, timeoutMs, maxBytes, retries }
    this.#firstRetryMs = limits.retryDelayMs ?? firstRetryMs()
  }

  /** Sends a request once. Throws an `HttpFailure`, or the reason of its signal. */
  async send(request: HttpRequest): Promise<HttpReply> {
    const { signal, timeoutMs = this.policy.timeoutMs, maxBytes = this.policy.maxBytes } = request
    const { controller, release } = linkAbort(signal)
    const timer = timeoutMs === undefined ? undefined : setTimeout(() => controller.abort(), timeoutMs)
    try {
      const { response, withheld } = await this.#follow(request, controller.signal)
      const content = await this.#read(response, maxBytes)
      signal?.throwIfAborted()
      const { status, ok, headers } = response
      return { status, ok, headers, ...content, waitMs: retryAfter(headers), withheld }
    } catch (error) {
      signal?.throwIfAborted()
      if (error instanceof HttpFailure) throw error
      if (error instanceof TooLarge) throw new HttpFailure(error.message, 'size')
      if (controller.signal.aborted) throw new HttpFailure(`no answer within ${timeoutMs! / 1000} s`, 'timeout')
      throw new HttpFailure(this.url.quote(rootCause(error)), 'connection')
    } finally {
      clearTimeout(timer)
      release()
    }
  }

  /**
   * The pause before the next try, after the nth failure in a row, or undefined when there have been enough tries.
   * `waitMs` is what the server asked for, and `reached` whether it has ever answered.
   */
  retryDelay(failures: number, waitMs = 0, reached = true): number | undefined {
    const { retries, firstContactRetries } = this.policy
    const allowed = reached ? retries : Math.min(retries, firstContactRetries)
    if (failures > allowed || waitMs > MAX_RETRY_AFTER_MS) return undefined
    return Math.max(waitMs, this.backoff(failures))
  }

  /** The pause after the nth failure in a row, however many there were. */
  backoff(failures: number): number {
    return backoff(failures, this.#firstRetryMs)
  }

  async #follow(request: HttpRequest, signal: AbortSignal): Promise<{ response: Response; withheld: boolean }> {
    const target = this.url.target()
    const { method, body, url: first = target.url, secretHeaders = target.headers } = request
    const { redirects } = this.policy
    let left = false
    for (let url = first, count = 0; ; count++) {
      left ||= url.origin !== target.url.origin
      const headers = { ...request.headers, ...(left ? {} : secretHeaders) }
      // Left to itself, `fetch` would hand most headers to whichever host a redirect names.
      const response = await fetch(url, { method, body, headers, signal, redirect: 'manual' })
      const location = redirects?.statuses.includes(response.status) && response.headers.get('location')
      if (!redirects || !location) return { response, withheld: left && Object.keys(secretHeaders).length > 0 }
      await response.body?.cancel()
      const next = URL.canParse(location, url.href) ? new URL(location, url) : undefined
      if (!next || !redirects.allows(first, next)) throw new HttpFailure(redirects.refusal, 'redirect')
      if (this.url.leaksTo(next)) throw new HttpFailure('redirects to another host, with what may be a key', 'redirect')
      if (count === redirects.max) throw new HttpFailure('redirects too often', 'redirect')
      url = next
    }
  }

  async #read(response: Response, maxBytes: number): Promise<Pick<HttpReply, 'body' | 'cut'>> {
    // The status of an error holds even when its body breaks off.
    if (!response.ok) return readStart(response, MAX_ERROR_BYTES).catch(() => ({ body: Buffer.alloc(0), cut: true }))
    if (this.policy.overflow === 'cut') return readStart(response, maxBytes)
    return { body: await readBody(response, maxBytes), cut: false }
  }
}

/** `fetch` says only "fetch failed", and keeps the reason at the end of a chain of causes. */
function rootCause(error: unknown): string {
  if (error instanceof AggregateError) return rootCause(error.errors[0])
  return error instanceof Error && error.cause ? rootCause(error.cause) : messageOf(error)
}
