import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import type { Dataset } from '../dataset.js'
import { TOPICS, word } from '../logs/log-writer.js'
import { callView } from './views.js'

export interface RawLog {
  topics: string[]
  data: string
  blockNumber: string
  blockHash: string
  blockTimestamp: string
}

/** The events that make up the graph. The generator also writes fee events, which no client asks for. */
export const EVENTS = ['AtomCreated', 'TripleCreated', 'Deposited', 'Redeemed', 'SharePriceChanged'] as const

const COMMA = Buffer.from(',')
const WANTED = new Set<string>(EVENTS.map((name) => TOPICS[name]))

interface Call {
  id: number
  method: string
  params: never[]
}

/** Milliseconds on a clock that all processes of a machine share. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6
}

/** Generated logs, served as a JSON-RPC node. It keeps them as bytes: a real node takes none of its clients' CPU. */
export class Blocks {
  head = 0
  events = 0
  /** When the logs of a range that ends with this block were last sent. */
  readonly sentAt = new Map<number, number>()
  readonly #blocks = new Map<number, { hash: string; timestamp: string; logs: Buffer[] }>()

  add(line: string): RawLog {
    const log: RawLog = JSON.parse(line)
    const number = Number(log.blockNumber)
    if (!this.#blocks.has(number))
      this.#blocks.set(number, { hash: log.blockHash, timestamp: log.blockTimestamp, logs: [] })
    if (WANTED.has(log.topics[0]!)) {
      this.#blocks.get(number)!.logs.push(Buffer.from(line))
      this.events++
    }
    return log
  }

  /** Gives the URL. `more` are methods for the benchmark itself. */
  async serve(
    { chainId }: Dataset,
    latencyMs: number,
    more: Record<string, (...params: never[]) => unknown> = {},
  ): Promise<string> {
    const hex = (number: number): string => `0x${number.toString(16)}`
    const hash = (number: number): string => this.#blocks.get(number)?.hash ?? `0x${word(number)}`
    const methods: typeof more = {
      ...more,
      eth_chainId: () => hex(chainId),
      eth_blockNumber: () => hex(this.head),
      eth_getCode: () => '0x60',
      eth_call: callView,
      eth_getBlockByNumber: (number: string) => ({
        number,
        hash: hash(Number(number)),
        parentHash: hash(Number(number) - 1),
        timestamp: this.#blocks.get(Number(number))?.timestamp ?? '0x1',
      }),
    }
    const answer = ({ id, method, params }: Call): Buffer[] => {
      const result =
        method === 'eth_getLogs'
          ? this.#logs(params[0]!)
          : [Buffer.from(JSON.stringify(methods[method]!(...params)) ?? 'null')]
      return [Buffer.from(`{"jsonrpc":"2.0","id":${id},"result":`), ...result, Buffer.from('}')]
    }
    const server = createServer(async (request, response) => {
      const body = (await json(request).catch(() => [])) as Call | Call[]
      if (latencyMs > 0) await setTimeout(latencyMs)
      response.setHeader('content-type', 'application/json')
      response.end(Buffer.concat(Array.isArray(body) ? jsonArray(body.map(answer)) : answer(body)))
    })
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  }

  #logs({ fromBlock, toBlock }: Record<string, string>): Buffer[] {
    const logs: Buffer[][] = []
    for (let block = Number(fromBlock); block <= Number(toBlock); block++) {
      for (const log of this.#blocks.get(block)?.logs ?? []) logs.push([log])
    }
    this.sentAt.set(Number(toBlock), clock())
    return jsonArray(logs)
  }
}

function jsonArray(items: readonly Buffer[][]): Buffer[] {
  const parts: Buffer[] = [Buffer.from('[')]
  for (const item of items) {
    if (parts.length > 1) parts.push(COMMA)
    for (const part of item) parts.push(part)
  }
  parts.push(Buffer.from(']'))
  return parts
}
