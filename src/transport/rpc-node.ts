import type { HttpRequestError, RpcRequestError } from 'viem'
import { getHttpRpcClient } from 'viem/utils'
import { type Diagnosis, diagnose, type FailureKind } from './provider-errors.js'
import { measured, TooLarge } from './read-body.js'
import { retryAfter, rootCause } from './retry.js'
import { ServiceUrl } from './service-url.js'

export interface RpcCall {
  method: string
  params: unknown[]
}

/** One failed request. It holds no cause, because viem's errors carry the URL and so the key. */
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

export interface NodeLimits {
  timeoutMs: number
  maxResponseBytes: number
}

const MAX_BATCH = 50
const BATCH_PROBES = 5

/** One RPC URL and what we have learnt about it. Sends each request once; `RpcClient` decides what follows a failure. */
export class RpcNode {
  readonly name: string
  chainId: number | undefined
  /** How many requests it has answered. */
  answered = 0
  /** Set by a rate limit, and kept by every request to this node. */
  pausedUntil = 0
  batchSize = MAX_BATCH
  #maxBatch = MAX_BATCH
  #takesBatches: boolean | undefined
  #failedProbes = 0
  readonly #url: ServiceUrl
  readonly #limits: NodeLimits

  constructor(url: string, limits: NodeLimits, headers?: Readonly<Record<string, string>>) {
    this.#url = new ServiceUrl(url, 'The RPC URL', headers)
    this.#limits = limits
    this.name = this.#url.name
  }

  async send(call: RpcCall, signal: AbortSignal | undefined, maxBytes?: number): Promise<unknown> {
    const [answer] = await this.sendAll([call], signal, maxBytes)
    if (answer instanceof RpcFailure) throw answer
    return answer
  }

  /** One HTTP request. Gives a result or an `RpcFailure` for each call, in the order of the calls. */
  async sendAll(calls: readonly RpcCall[], signal: AbortSignal | undefined, maxBytes?: number): Promise<unknown[]> {
    const limit = Math.min(maxBytes ?? Number.POSITIVE_INFINITY, this.#limits.maxResponseBytes)
    const { url, headers } = this.#url.target()
    const requests = calls.map((call, id) => ({ ...call, id: id + 1 }))
    try {
      const body = await getHttpRpcClient(url.href).request({
        body: requests.length === 1 ? requests[0]! : requests,
        timeout: this.#limits.timeoutMs,
        fetchFn: async (target, init) => measured(await fetch(target, init), limit),
        maxResponseBodySize: false,
        fetchOptions: { headers, signal },
      })
      // A batch may be answered in any order.
      const replies = Array.isArray(body) ? requests.map(({ id }) => body.find((r) => Number(r?.id) === id)) : [body]
      const answers = replies.map((reply) => {
        if (!reply) return new RpcFailure('a call of a batch got no answer', { kind: 'batch' })
        return reply.error ? this.#failure(errorText(reply.error)) : reply.result
      })
      if (answers.some((answer) => !(answer instanceof RpcFailure))) this.answered++
      return answers
    } catch (error) {
      signal?.throwIfAborted()
      const failure = this.#requestFailure(error)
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
    const busy = failure.kind === 'rate' || failure.kind === 'passing'
    if ((busy || failure.kind === 'unclear') && ++this.#failedProbes < BATCH_PROBES) {
      // Not as 'unclear', which would have the caller cut a range that is not at fault.
      throw busy ? failure : new RpcFailure(failure.message, { kind: 'passing' }, failure.waitMs)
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
    return new RpcFailure(this.#url.quote(what), { kind: 'passing' })
  }

  #requestFailure(error: unknown): RpcFailure {
    // Told by name, because the classes come only with all of viem, which takes twice as long to load as its utilities.
    const { name, cause: reply, details, status, headers } = error as HttpRequestError | RpcRequestError
    if (name === 'TimeoutError') {
      return new RpcFailure(`no answer within ${this.#limits.timeoutMs / 1000} s`, { kind: 'unclear' })
    }
    if (reply instanceof TooLarge) return new RpcFailure(reply.message, { kind: 'size' })
    if (name === 'RpcRequestError') return this.#failure(errorText(reply), status, headers)
    if (name === 'HttpRequestError' && status) return this.#failure(details, status, headers)
    const cause = rootCause(error)
    return new RpcFailure(this.#url.quote(cause), { kind: cause.includes('batch') ? 'batch' : 'passing' })
  }

  #failure(text: string, status?: number, headers?: Headers): RpcFailure {
    const words = /<(!doctype|html)/i.test(text) ? 'a web page' : text
    const message = this.#url.quote(status ? `HTTP ${status}: ${words}` : words)
    return new RpcFailure(message, diagnose(words, status), retryAfter(headers))
  }
}

/** Some providers keep the useful half of an error in `data`. */
function errorText(error: unknown): string {
  const { message, data } = error as { message?: unknown; data?: unknown }
  if (typeof message !== 'string') return typeof error === 'string' ? error : JSON.stringify(error)
  return typeof data === 'string' && !data.startsWith('0x') ? `${message}: ${data}` : message
}
