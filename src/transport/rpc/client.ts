import { chunked } from '../../chunked.js'
import { messageOf } from '../../errors.js'
import { pause } from '../http/retry.js'
import type { Log } from '../logs/log.js'
import { parseLogList } from '../logs/parse-log.js'
import { type RpcCall, RpcFailure, type RpcNode } from './node.js'
import { quantity, type RpcOptions, RpcPool } from './pool.js'

export type { RpcOptions }

export interface Block {
  number: number
  hash: string
  parentHash: string
  /** Unix seconds. */
  time: number
}

export interface LogFilter {
  address: string | readonly string[]
  /** Any of these as the first topic. Empty: every log. */
  topics: readonly string[]
  from: number
  to: number
}

interface LogRequest {
  /** Failures to throw as an `RpcFailure` instead of retrying, so that the caller can ask for fewer blocks. */
  handles?: (failure: RpcFailure) => boolean
  /** Lowers the limit on the size of the answer. */
  maxBytes?: number | undefined
  signal?: AbortSignal | undefined
}

const HEAD: RpcCall = { method: 'eth_blockNumber', params: [] }
/** How far behind we expect one server of a load-balanced node to be, at worst. */
const LAG_BLOCKS = 1000

/** Reads a chain through one or more JSON-RPC URLs. No error of it holds more of a URL than its origin. */
export class RpcClient {
  readonly #pool: RpcPool
  readonly #heads = new Map<RpcNode, number>()

  constructor(urls: readonly string[], options: RpcOptions = {}) {
    this.#pool = new RpcPool(urls, options)
  }

  /** Grows with every rate limit, server error, time-out and dropped connection. */
  get setbacks(): number {
    return this.#pool.setbacks
  }

  chainId(): Promise<number> {
    return this.#pool.run({ purpose: 'read the chain id', attempt: async (node) => node.chainId! })
  }

  head(): Promise<number> {
    return this.#pool.run({
      purpose: 'read the latest block number',
      attempt: async (node, signal) => quantity(node, await node.send(HEAD, signal)),
    })
  }

  async hasCode(address: string): Promise<boolean> {
    const call = { method: 'eth_getCode', params: [address, 'latest'] }
    const [code] = await this.#each(`read the code at ${address}`, [call], bytes)
    return code !== '0x'
  }

  /** Undefined when the node does not have the block. */
  async block(number: number): Promise<Block | undefined> {
    return (await this.blocks([number]))[0]
  }

  blocks(numbers: readonly number[]): Promise<(Block | undefined)[]> {
    return this.#each(`read block ${numbers[0]}`, numbers.map(blockCall), (node, raw) =>
      raw === null ? undefined : parseBlock(node, raw),
    )
  }

  /** Blocks that are known to exist: a node without one is lagging, and is asked again. */
  minedBlocks(numbers: readonly number[], signal?: AbortSignal): Promise<Block[]> {
    return this.#each(`read the blocks from ${numbers[0]} on`, numbers.map(blockCall), parseBlock, signal)
  }

  /** Undefined for a call that reverted. */
  calls(
    calls: readonly { to: string; data: string }[],
    block?: number,
    signal?: AbortSignal,
  ): Promise<(string | undefined)[]> {
    const tag = block === undefined ? 'latest' : hex(block)
    return this.#each(
      `read the state of ${calls[0]?.to}${block === undefined ? '' : ` at block ${block}`}`,
      calls.map(({ to, data }) => ({ method: 'eth_call', params: [{ to, data }, tag] })),
      (node, raw) => (raw instanceof RpcFailure ? undefined : bytes(node, raw)),
      signal,
    )
  }

  /** One `eth_getLogs`, as the node gave it, from a node that has reached `to`. See `readLogRanges` for a sync. */
  logs({ address, topics, from, to }: LogFilter, request: LogRequest = {}): Promise<Log[]> {
    const filter = { address, topics: topics.length > 0 ? [topics] : [], fromBlock: hex(from), toBlock: hex(to) }
    const call = { method: 'eth_getLogs', params: [filter] }
    return this.#pool.run({
      ...request,
      purpose: `read the logs of ${from === to ? `block ${from}` : `blocks ${from} to ${to}`}`,
      attempt: (node, signal) => this.#seenLogs(node, call, to, { ...request, signal }),
    })
  }

  /** Waits as after the nth failure of a request. */
  rest(failures: number, signal?: AbortSignal): Promise<void> {
    return pause(this.#pool.backoff(failures), signal)
  }

  // Many nodes answer a range past their head with the logs they have and no error. Behind a load balancer only a
  // head read in the same batch tells how far the server that gave the logs had come.
  async #seenLogs(node: RpcNode, call: RpcCall, to: number, { signal, maxBytes }: LogRequest): Promise<Log[]> {
    if (await node.takesBatches(signal)) {
      const [head, logs] = await node.sendAll([HEAD, call], signal, maxBytes)
      if (head instanceof RpcFailure) throw head
      requireHead(quantity(node, head), to)
      if (logs instanceof RpcFailure) throw logs
      return parseLogs(node, logs)
    }
    const ask = async (): Promise<Log[]> => parseLogs(node, await node.send(call, signal, maxBytes))
    if (to > (this.#heads.get(node) ?? 0) - LAG_BLOCKS) {
      this.#heads.set(node, quantity(node, await node.send(HEAD, signal)))
    }
    const head = this.#heads.get(node)!
    requireHead(head, to)
    if (to <= head - LAG_BLOCKS) return ask()
    // Without batches, the best we can do near the head is to ask twice and believe the fuller answer.
    const [first, second] = [await ask(), await ask()]
    return first.length > second.length ? first : second
  }

  /** Sends calls in batches of the size that the node takes, and repeats only those that failed. */
  async #each<T>(
    purpose: string,
    calls: readonly RpcCall[],
    read: (node: RpcNode, raw: unknown) => T,
    signal?: AbortSignal,
  ): Promise<T[]> {
    const results = new Array<T>(calls.length)
    const open = new Set(calls.keys())
    const attempt = async (node: RpcNode, signal: AbortSignal | undefined): Promise<void> => {
      const size = open.size > 1 && (await node.takesBatches(signal)) ? node.batchSize : 1
      const [batch = []] = chunked(open, size)
      const answers = await node.sendAll(
        batch.map((index) => calls[index]!),
        signal,
      )
      let failure: RpcFailure | undefined
      for (const [position, index] of batch.entries()) {
        const answer = answers[position]
        try {
          if (answer instanceof RpcFailure && answer.kind !== 'reverted') throw answer
          results[index] = read(node, answer)
          open.delete(index)
        } catch (error) {
          if (!(error instanceof RpcFailure)) throw error
          failure ??= error
        }
      }
      if (failure?.kind === 'pruned' || failure?.kind === 'quota') throw failure
      if (batch.length > 1 || !failure) node.adjustBatch(batch.length, failure)
      if (!failure) return
      // A smaller batch may cure anything else but a busy node, and getting part of a batch is progress.
      const busy = failure.kind === 'rate' || failure.kind === 'transient'
      if (batch.length > 1 && !busy) return
      if (batch.every((index) => open.has(index))) throw failure
      await this.rest(1, signal)
    }
    while (open.size > 0) await this.#pool.run({ purpose, attempt, signal })
    return results
  }
}

function hex(number: number): string {
  return `0x${number.toString(16)}`
}

function blockCall(number: number): RpcCall {
  return { method: 'eth_getBlockByNumber', params: [hex(number), false] }
}

function requireHead(head: number, needed: number): void {
  if (head < needed) throw new RpcFailure(`it has only reached block ${head}`, { kind: 'transient' })
}

function bytes(node: RpcNode, raw: unknown): string {
  if (typeof raw === 'string' && /^0x[\da-f]*$/i.test(raw)) return raw.toLowerCase()
  throw node.malformed('its answer is not hexadecimal')
}

function parseBlock(node: RpcNode, raw: unknown): Block {
  if (!raw) throw node.malformed('it does not have the block')
  const block = raw as Record<string, unknown>
  return {
    number: quantity(node, block.number),
    hash: bytes(node, block.hash),
    parentHash: bytes(node, block.parentHash),
    time: quantity(node, block.timestamp),
  }
}

function parseLogs(node: RpcNode, raw: unknown): Log[] {
  if (!Array.isArray(raw)) throw node.malformed('its answer is not a list of logs')
  try {
    return parseLogList(raw)
  } catch (error) {
    throw node.malformed(`it sent a malformed log: ${messageOf(error)}`)
  }
}
