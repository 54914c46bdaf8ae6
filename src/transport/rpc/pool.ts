import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import type { HttpLimits } from '../http/client.js'
import { linkAbort } from '../http/linked-abort.js'
import { pause } from '../http/retry.js'
import { RpcFailure, RpcNode } from './node.js'
import type { FailureKind } from './provider-errors.js'

export interface RpcOptions extends HttpLimits {
  signal?: AbortSignal | undefined
  /** Sent to every URL. No error shows their values. */
  headers?: Readonly<Record<string, string>> | undefined
}

export interface Task<T> {
  /** Completes "Could not …". */
  purpose: string
  attempt(node: RpcNode, signal: AbortSignal | undefined): Promise<T>
  /** Failures that the caller deals with itself: they are thrown as they are, not retried. */
  handles?(failure: RpcFailure): boolean
  signal?: AbortSignal | undefined
}

const FAILURES_BEFORE_NEXT_URL = 3
const RETRYABLE: readonly FailureKind[] = ['rate', 'transient', 'unclear', 'batch']

const TOO_LARGE = `The request cannot be made smaller: give a node with higher limits with ${option('rpc')}.`
const NEXT_STEPS: Readonly<Partial<Record<FailureKind, string>>> = {
  range: TOO_LARGE,
  size: TOO_LARGE,
  pruned:
    `A pruned node does not serve history that old, so asking again will not help. Give an archive node with ${option('rpc')} ` +
    `(most need a key), or sync a new store from the network's indexer with ${option('graphql')}.`,
  quota: `The quota is used up. Run the command again when it is renewed to continue, or give another node with ${option('rpc')}.`,
}
const CHECK_URL = `Check the URL and the connection and run the command again, or give another node with ${option('rpc')}.`

/** Runs a request against a list of nodes: retries, pauses, and falls over to the next node of the same chain. */
export class RpcPool {
  /** How many requests have failed in a way that a lighter load may cure. */
  setbacks = 0
  readonly #nodes: RpcNode[]
  readonly #signal: AbortSignal | undefined
  #current = 0
  #chainId: number | undefined

  constructor(urls: readonly string[], options: RpcOptions) {
    if (urls.length === 0)
      throw new StakegraphError('input', `There is no RPC URL to sync from. Give one with ${option('rpc')}.`)
    this.#nodes = urls.map((url) => new RpcNode(url, options, options.headers))
    this.#signal = options.signal
  }

  backoff(failures: number): number {
    return this.#nodes[0]!.http.backoff(failures)
  }

  async run<T>(task: Task<T>): Promise<T> {
    const { controller, release } = linkAbort(task.signal, this.#signal)
    try {
      return await this.#retry(task, controller.signal)
    } finally {
      release()
    }
  }

  async #retry<T>(task: Task<T>, signal: AbortSignal): Promise<T> {
    const failures = new Map<RpcNode, number>()
    const givenUp = new Map<RpcNode, RpcFailure>()
    const answeredBefore = new Map<RpcNode, number>()
    for (let node = this.#pick(givenUp); node; node = this.#pick(givenUp)) {
      // Another request may lengthen the pause meanwhile.
      do await pause(node.pausedUntil - Date.now(), signal)
      while (node.pausedUntil > Date.now())
      try {
        await this.#checkChain(node, signal)
        return await task.attempt(node, signal)
      } catch (failure) {
        if (!(failure instanceof RpcFailure)) throw failure
        if (['rate', 'transient', 'unclear'].includes(failure.kind)) this.setbacks++
        if (node.chainId !== undefined && task.handles?.(failure)) throw failure
        // A node that limits our rate but answers other requests meanwhile is working, only slowly.
        const working = failure.kind === 'rate' && node.answered > (answeredBefore.get(node) ?? node.answered)
        const count = working ? 1 : (failures.get(node) ?? 0) + 1
        failures.set(node, count)
        answeredBefore.set(node, node.answered)

        const wait = retryDelay(node, failure, count)
        if (wait === undefined) givenUp.set(node, failure)
        if (givenUp.has(node) || count % FAILURES_BEFORE_NEXT_URL === 0) this.#leave(node)
        if (wait === undefined) continue
        if (failure.kind === 'rate' || failure.waitMs) node.pausedUntil = Math.max(node.pausedUntil, Date.now() + wait)
        else if (this.#pick(givenUp) === node) await pause(wait, signal)
      }
    }
    throw exhausted(task.purpose, givenUp)
  }

  #pick(givenUp: ReadonlyMap<RpcNode, unknown>): RpcNode | undefined {
    const fromCurrent = [...this.#nodes.slice(this.#current), ...this.#nodes.slice(0, this.#current)]
    return fromCurrent.find((node) => !givenUp.has(node))
  }

  #leave(node: RpcNode): void {
    if (this.#nodes[this.#current] === node) this.#current = (this.#current + 1) % this.#nodes.length
  }

  /** The first node that answers decides which chain this is. */
  async #checkChain(node: RpcNode, signal: AbortSignal | undefined): Promise<void> {
    node.chainId ??= quantity(node, await node.send({ method: 'eth_chainId', params: [] }, signal))
    this.#chainId ??= node.chainId
    if (node.chainId !== this.#chainId) {
      throw new RpcFailure(`it serves chain ${node.chainId}, not chain ${this.#chainId}`, { kind: 'refused' })
    }
  }
}

/** Undefined when this node should not be asked again. */
function retryDelay(node: RpcNode, { kind, message, waitMs }: RpcFailure, failures: number): number | undefined {
  if (!RETRYABLE.includes(kind)) return undefined
  return node.http.retryDelay(failures, waitMs, node.answered > 0 || kind === 'rate' || message.startsWith('HTTP 5'))
}

/** Reads a JSON-RPC quantity that is a block number, a time or a chain id. */
export function quantity(node: RpcNode, value: unknown): number {
  const number = typeof value === 'string' && value !== '' ? Number(value) : value
  if (typeof number === 'number' && Number.isSafeInteger(number) && number >= 0) return number
  throw node.malformed(`it gave ${JSON.stringify(value)} in place of a number`)
}

function exhausted(purpose: string, failures: ReadonlyMap<RpcNode, RpcFailure>): StakegraphError {
  const reasons = [...failures].map(([node, { kind, message, waitMs }]) => {
    const wait = waitMs ? `; it asks to wait ${Math.ceil(waitMs / 1000)} s` : ''
    return `${kind === 'pruned' ? 'the pruned node ' : ''}${node.name} (${message}${wait})`
  })
  const next = [...new Set([...failures.values()].map(({ kind }) => NEXT_STEPS[kind] ?? CHECK_URL))].join(' ')
  return new StakegraphError('network', `Could not ${purpose} from ${reasons.join(' or ')}. ${next}`)
}
