import { HttpClient, HttpFailure, type HttpLimits } from '../http/client.js'
import { POLICIES } from '../http/policies.js'
import { jsonOf, NOT_JSON, textOf } from '../http/read-body.js'
import { MAX_RETRY_AFTER_MS, pause } from '../http/retry.js'
import { ServiceUrl } from '../http/service-url.js'
import { diagnoseAnswer, GraphqlError, type GraphqlFailure, type GraphqlFailureKind, rateReset } from './failure.js'
import { Pace } from './pace.js'
import { Quota, rateLeft } from './quota.js'

export interface GraphqlOptions extends HttpLimits {
  signal?: AbortSignal | undefined
  headers?: Record<string, string> | undefined
  /** Default 75, which is what Intuition's gateway allows one address. */
  requestsPerMinute?: number | undefined
}

const HEADERS = { 'content-type': 'application/json', accept: 'application/graphql-response+json, application/json' }
/** A host with a daily quota that keeps refusing, with no word of how long, has none left. */
const REFUSALS_OF_A_QUOTA = 3
/** A spent quota is tried again this often at least, in case it was raised or renewed. */
const QUOTA_RECHECK_MS = 900_000
const KINDS = { timeout: 'slow', size: 'size', redirect: 'refused', connection: 'transient' } as const

/** One GraphQL endpoint: paces requests, retries what may pass, and throws `GraphqlError` for the rest. */
export class GraphqlClient {
  /** Safe to show. */
  readonly name: string
  readonly quota: Quota
  readonly #http: HttpClient
  readonly #signal: AbortSignal | undefined
  readonly #pace: Pace
  #reached = false
  #spent: { error: GraphqlError; until: number } | undefined

  constructor(url: string, options: GraphqlOptions = {}) {
    this.#http = new HttpClient(new ServiceUrl(url, 'The GraphQL URL', options.headers), POLICIES.graphql, options)
    this.#signal = options.signal
    this.quota = new Quota(this.#http.url.target().url.hostname)
    this.#pace = new Pace(options.requestsPerMinute ?? 75)
    this.name = this.#http.url.name
  }

  /** With `canShrink`, a time-out is thrown at once, because the caller will ask again for less. */
  async request<T>(document: string, variables: object = {}, { canShrink = false } = {}): Promise<T> {
    for (let failures = 1; ; failures++) {
      if (this.#spent && this.#spent.until > Date.now()) throw this.#spent.error
      await this.#turn()
      const outcome = await this.#send<T>(document, variables)
      this.#reached ||= 'data' in outcome || outcome.answered
      if ('data' in outcome) return outcome.data

      const { kind, words, waitMs } = outcome
      const unexplained = kind === 'rate' && waitMs === undefined && this.quota.left !== undefined
      if (kind === 'quota' || (unexplained && failures >= REFUSALS_OF_A_QUOTA)) throw this.#spend(words, waitMs)
      const retryable = kind === 'rate' || kind === 'transient' || (kind === 'slow' && !canShrink)
      const wait = retryable ? this.#http.retryDelay(failures, waitMs, this.#reached) : undefined
      if (wait === undefined) throw this.#error(kind, words, waitMs)
      if (kind === 'rate') this.#pace.hold(performance.now() + wait)
      else await pause(wait, this.#signal)
    }
  }

  /** Waits, with the usual retries, for the server to answer. Even a refusal shows that it is there. */
  async reach(): Promise<void> {
    try {
      await this.request('{ __typename }')
    } catch (error) {
      if (!(error instanceof GraphqlError) || (error.kind !== 'query' && error.kind !== 'refused')) throw error
    }
  }

  async #turn(): Promise<void> {
    let wait: number
    do {
      wait = this.#pace.take(performance.now())
      await pause(wait, this.#signal)
    } while (wait > 0)
  }

  async #send<T>(query: string, variables: object): Promise<{ data: T } | GraphqlFailure> {
    try {
      const request = { method: 'POST', headers: HEADERS, body: JSON.stringify({ query, variables }) } as const
      const { status, ok, headers, body: bytes } = await this.#http.send({ ...request, signal: this.#signal })
      const body = textOf(bytes)
      const answer = jsonOf(body) as { data?: T; errors?: unknown } | null | undefined
      if (ok && answer === undefined && headers.get('content-type')?.includes('json'))
        return { kind: 'transient', words: NOT_JSON, answered: false }
      const errors = Array.isArray(answer?.errors) && answer.errors.length === 0 ? undefined : answer?.errors
      if (!ok || errors || !answer?.data) return diagnoseAnswer({ status, headers, body, errors })
      this.#noteQuota(headers)
      return { data: answer.data }
    } catch (error) {
      if (!(error instanceof HttpFailure)) throw error
      return { kind: KINDS[error.kind], words: error.message, answered: error.kind === 'size' }
    }
  }

  /** Other programs at this address may use up the quota too. */
  #noteQuota(headers: Headers): void {
    this.quota.note(headers)
    if (rateLeft(headers) !== 0) return
    const waitMs = rateReset(headers) ?? 0
    if (waitMs > MAX_RETRY_AFTER_MS) this.#spend('it has no queries left', waitMs)
    else this.#pace.hold(performance.now() + waitMs)
  }

  /** Later requests fail alike without being sent, so that a follower does not keep knocking. */
  #spend(words: string, waitMs: number | undefined): GraphqlError {
    const error = this.#error('quota', words, waitMs)
    this.#spent = { error, until: Date.now() + Math.min(waitMs ?? QUOTA_RECHECK_MS, QUOTA_RECHECK_MS) }
    return error
  }

  #error(kind: GraphqlFailureKind, words: string, waitMs = 0): GraphqlError {
    const asked = waitMs > 0 ? `; it asks to wait ${Math.ceil(waitMs / 1000)} s` : ''
    return new GraphqlError(this.name, kind, this.#http.url.quote(words) + asked)
  }
}
