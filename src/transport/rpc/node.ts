import { HttpClient, HttpFailure, type HttpLimits, type HttpReply } from '../http/client.js'
import { POLICIES } from '../http/policies.js'
import { jsonOf, NOT_JSON, textOf, wordsOf } from '../http/read-body.js'
import { limitKind } from '../http/retry.js'
import { ServiceUrl } from '../http/service-url.js'
import { type Diagnosis, diagnose, type FailureKind } from './provider-errors.js'

export interface RpcCall {
  method: string
  params: unknown[]
}

/** One failed request. Its message is safe to show. */
export class RpcFailure extends Error {
  readonly kind: FailureKind
  readonly blocks: number | undefined
  readonly waitMs: number | undefined

  constructor(message: string, { kind, blocks }: Diagnosis, waitMs?: number) {
    super(message)
    this.kind = kind
    this.blocks = blocks
    this.waitMs = waitMs
  }
}

type RpcReply = { id?: unknown; result?: unknown; error?: unknown } | null | undefined

const KINDS: Readonly<Record<HttpFailure['kind'], FailureKind>> = {
  timeout: 'unclear',
  size: 'size',
  redirect: 'refused',
  connection: 'transient',
}
const HEADERS = { 'content-type': 'application/json' }
const MAX_BATCH = 50
const BATCH_PROBES = 5

/** One RPC URL and what we have learnt about it. Sends each request once; `RpcClient` decides what follows a failure. */
export class RpcNode {
  readonly name: string
  readonly http: HttpClient
  chainId: number | undefined
  /** How many requests it has answered. */
  answered = 0
  /** Set by a rate limit, and kept by every request to this node. */
  pausedUntil = 0
  batchSize = MAX_BATCH
  #maxBatch = MAX_BATCH
  #takesBatches: boolean | undefined
  #failedProbes = 0

  constructor(url: string, limits: HttpLimits, headers?: Readonly<Record<string, string>>) {
    this.http = new HttpClient(new ServiceUrl(url, 'The RPC URL', headers), POLICIES.rpc, limits)
    this.name = this.http.url.name
  }

  async send(call: RpcCall, signal: AbortSignal | undefined, maxBytes?: number): Promise<unknown> {
    const [answer] = await this.sendAll([call], signal, maxBytes)
    if (answer instanceof RpcFailure) throw answer
    return answer
  }

  /** One HTTP request. Gives a result or an `RpcFailure` for each call, in the order of the calls. */
  async sendAll(calls: readonly RpcCall[], signal: AbortSignal | undefined, maxBytes?: number): Promise<unknown[]> {
    const requests = calls.map((call, id) => ({ jsonrpc: '2.0', id: id + 1, ...call }))
    try {
      const body = await this.#post(requests.length === 1 ? requests[0]! : requests, signal, maxBytes)
      // A batch may be answered in any order.
      const replies = Array.isArray(body) ? requests.map(({ id }) => body.find((r) => Number(r?.id) === id)) : [body]
      const answers = replies.map((reply) => {
        if (!reply) return new RpcFailure('a call of a batch got no answer', { kind: 'batch' })
        return reply.error ? this.#failure(errorText(reply.error)) : reply.result
      })
      if (answers.some((answer) => !(answer instanceof RpcFailure))) this.answered++
      return answers
    } catch (error) {
      const failure = error instanceof HttpFailure ? new RpcFailure(error.message, { kind: KINDS[error.kind] }) : error
      if (!(failure instanceof RpcFailure)) throw failure
      return calls.map(() => failure)
    }
  }

  /** Found out with a harmless batch, because nodes refuse batches in too many ways to tell from other errors. */
  async takesBatches(signal: AbortSignal | undefined): Promise<boolean> {
    if (this.#takesBatches !== undefined) return this.#takesBatches
    const probe = { method: 'eth_chainId', params: [] }
    const failure = (await this.sendAll([probe, probe], signal)).find((answer) => answer instanceof RpcFailure)
    if (!failure) this.#takesBatches = true
    // Several requests may probe at once, and one success settles it.
    if (this.#takesBatches || !failure) return true
    const busy = failure.kind === 'rate' || failure.kind === 'transient'
    if (failure.kind === 'quota') throw failure
    if ((busy || failure.kind === 'unclear') && ++this.#failedProbes < BATCH_PROBES) {
      // Not as 'unclear', which would have the caller cut a range that is not at fault.
      throw busy ? failure : new RpcFailure(failure.message, { kind: 'transient' }, failure.waitMs)
    }
    // A busy node is done without batches this time, and asked again the next.
    if (!busy) this.#takesBatches = false
    return false
  }

  /** Halves the batch after a failure and grows it slowly after a success, but never back to a size that was refused. */
  adjustBatch(sent: number, failure: RpcFailure | undefined): void {
    const size = failure ? Math.min(this.batchSize, Math.ceil(sent / 2)) : this.batchSize + 1
    if (failure?.kind === 'batch') this.#maxBatch = Math.min(this.#maxBatch, Math.ceil(sent / 2))
    this.batchSize = Math.min(size, this.#maxBatch)
  }

  /** For an answer that arrived whole but is not what the method returns. */
  malformed(what: string): RpcFailure {
    return new RpcFailure(this.http.url.quote(what), { kind: 'transient' })
  }

  async #post(request: object, signal: AbortSignal | undefined, limit?: number): Promise<RpcReply | RpcReply[]> {
    const maxBytes = Math.min(limit ?? Number.POSITIVE_INFINITY, this.http.policy.maxBytes)
    const reply = await this.http.send({
      method: 'POST',
      headers: HEADERS,
      body: JSON.stringify(request),
      maxBytes,
      signal,
    })
    const text = textOf(reply.body)
    const body = jsonOf(text) as RpcReply | RpcReply[]
    const error = [body].flat().find((part) => part?.error)?.error
    if (!reply.ok) throw this.#failure(error || body ? errorText(error ?? body) : text, reply)
    if (!body || typeof body !== 'object') throw this.malformed(NOT_JSON)
    if (Array.isArray(body) || !Array.isArray(request)) return body
    throw error ? this.#failure(errorText(error)) : new RpcFailure('it answers a batch as one call', { kind: 'batch' })
  }

  #failure(text: string, reply?: HttpReply): RpcFailure {
    const words = wordsOf(text)
    const message = this.http.url.quote(reply ? `HTTP ${reply.status}${words && `: ${words}`}` : words)
    const note = reply?.withheld ? '; it redirects to another host, which is sent no header or password' : ''
    const { kind, blocks } = diagnose(words, reply?.status)
    return new RpcFailure(message + note, { kind: limitKind(kind, reply?.waitMs), blocks }, reply?.waitMs)
  }
}

/** Some providers keep the useful half of an error in `data`. */
function errorText(error: unknown): string {
  const { message, data } = error as { message?: unknown; data?: unknown }
  if (typeof message !== 'string') return typeof error === 'string' ? error : JSON.stringify(error)
  return typeof data === 'string' && !data.startsWith('0x') ? `${message}: ${data}` : message
}
