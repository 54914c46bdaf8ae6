import { ClientError, GraphQLClient } from 'graphql-request'
import { diagnoseAnswer, GraphqlError, type GraphqlFailure, rateReset } from './graphql-failure.js'
import { Pace } from './graphql-pace.js'
import { linkAbort } from './linked-abort.js'
import { measured, TooLarge } from './read-body.js'
import { backoff, firstRetryMs, MAX_RETRY_AFTER_MS, pause, rootCause } from './retry.js'
import { ServiceUrl } from './service-url.js'

export interface GraphqlOptions {
  signal?: AbortSignal | undefined
  headers?: Record<string, string> | undefined
  /** Default 75, which is what Intuition's gateway allows one address. */
  requestsPerMinute?: number | undefined
  /** The first pause after a failure; later ones are multiples of it. Default 500 ms. */
  retryDelayMs?: number | undefined
  /** Per request. Default 8, which outlasts a rate limit counted by the minute. */
  retries?: number | undefined
  /** For one request. Default 60 s. */
  timeoutMs?: number | undefined
  /** Default 64 MiB. */
  maxResponseBytes?: number | undefined
}

/** A URL that has never answered is most likely mistyped or offline, and the user should hear so soon. */
const FIRST_CONTACT_RETRIES = 2

/** One GraphQL endpoint: paces requests, retries what may pass, and throws `GraphqlError` for the rest. */
export class GraphqlClient {
  /** Safe to show. */
  readonly name: string
  readonly #url: ServiceUrl
  readonly #options: GraphqlOptions
  readonly #pace: Pace
  #reached = false

  constructor(url: string, options: GraphqlOptions = {}) {
    this.#url = new ServiceUrl(url, 'The GraphQL URL', options.headers)
    this.#options = options
    this.#pace = new Pace(options.requestsPerMinute ?? 75)
    this.name = this.#url.name
  }

  /** With `canShrink`, a time-out is thrown at once, because the caller will ask again for less. */
  async request<T>(document: string, variables: object = {}, { canShrink = false } = {}): Promise<T> {
    const { signal, retries = 8, retryDelayMs = firstRetryMs() } = this.#options
    for (let failures = 1; ; failures++) {
      await this.#turn()
      const outcome = await this.#send<T>(document, variables)
      this.#reached ||= 'data' in outcome || outcome.answered
      if ('data' in outcome) return outcome.data

      const { kind, words, waitMs = 0 } = outcome
      const mayPass = kind === 'rate' || kind === 'passing' || (kind === 'slow' && !canShrink)
      const allowed = this.#reached ? retries : Math.min(retries, FIRST_CONTACT_RETRIES)
      if (!mayPass || failures > allowed || waitMs > MAX_RETRY_AFTER_MS) {
        const asked = waitMs > 0 ? `; it asks to wait ${Math.ceil(waitMs / 1000)} s` : ''
        throw new GraphqlError(this.name, kind, this.#url.quote(words) + asked)
      }
      const wait = Math.max(waitMs, backoff(failures, retryDelayMs))
      if (kind === 'rate') this.#pace.hold(performance.now() + wait)
      else await pause(wait, signal)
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
      await pause(wait, this.#options.signal)
    } while (wait > 0)
  }

  async #send<T>(document: string, variables: object): Promise<{ data: T } | GraphqlFailure> {
    const { signal, timeoutMs = 60_000, maxResponseBytes = 64 << 20 } = this.#options
    const { url, headers } = this.#url.target()
    const { controller: request, release } = linkAbort(signal)
    const timer = setTimeout(() => request.abort(), timeoutMs)
    let whole = false
    const client = new GraphQLClient(url.href, {
      headers,
      signal: request.signal,
      // Following a redirect would hand the headers, and so the key, to whichever host it names.
      redirect: 'manual',
      excludeOperationName: true,
      fetch: async (target, init) => {
        const response = await measured(await fetch(target, init), maxResponseBytes)
        whole = true
        return response
      },
    })
    try {
      const answer = await client.rawRequest<T>(document, { ...variables })
      if (!answer.data) return diagnoseAnswer(answer)
      this.#noteQuota(answer.headers)
      return { data: answer.data }
    } catch (error) {
      signal?.throwIfAborted()
      if (error instanceof ClientError) return diagnoseAnswer(error.response)
      if (error instanceof TooLarge) return { kind: 'size', words: error.message, answered: true }
      if (whole) return { kind: 'passing', words: 'the answer is cut short or is not JSON', answered: false }
      if (!request.signal.aborted) return { kind: 'passing', words: rootCause(error), answered: false }
      return { kind: 'slow', words: `no answer within ${timeoutMs / 1000} s`, answered: false }
    } finally {
      clearTimeout(timer)
      release()
    }
  }

  /** Other programs at this address may use up the quota too. */
  #noteQuota(headers: Headers): void {
    if (headers.get('ratelimit-remaining') !== '0') return
    this.#pace.hold(performance.now() + Math.min(rateReset(headers) ?? 0, MAX_RETRY_AFTER_MS))
  }
}
