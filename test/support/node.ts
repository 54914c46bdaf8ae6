import type { IncomingMessage, ServerResponse } from 'node:http'
import { json } from 'node:stream/consumers'
import { numberToHex, pad } from 'viem'
import { type Loopback, startLoopback } from './loopback.js'

export const CONTRACT = `0x${'c0'.repeat(20)}`
export const TOPIC = `0x${'01'.repeat(32)}`

export interface Call {
  id: number
  method: string
  // biome-ignore lint/suspicious/noExplicitAny: each method has its own parameters
  params: any[]
}

export type Reply = { result: unknown } | { error: { code: number; message: string; data?: unknown } }

/** A JSON-RPC node over a made-up chain, for the misbehaviour that anvil does not have. */
export interface TestNode extends Loopback {
  head: number
  /** The calls of each HTTP request so far. */
  requests: Call[][]
  /** Sees each HTTP request first. Returns true if it has dealt with it. */
  onRequest?: ((body: Call | Call[], response: ServerResponse, request: IncomingMessage) => unknown) | undefined
  /** May replace the honest reply to one call. */
  onCall?: ((call: Call, honest: Reply) => Reply | undefined) | undefined
  callsOf(method: string): Call[]
}

export const timeOf = (block: number) => 1_700_000_000 + 2 * block
export const hashOf = (block: number) => pad(numberToHex(block + 1))
export const rpcError = (message: string, code = -32000): Reply => ({ error: { code, message } })

export function spanOf({ params: [filter] }: Call) {
  const [from, to] = [Number(filter.fromBlock), Number(filter.toBlock)]
  return { from, to, blocks: to - from + 1 }
}

/** `logBlocks` has the block of each log, in order; a log's index is its place in that list. */
export async function startNode({ chainId = 1155, head = 100, logBlocks = [] as number[], timestamps = true } = {}) {
  const logs = logBlocks.map((block, index) => ({
    address: CONTRACT,
    topics: [TOPIC],
    data: '0x',
    blockNumber: numberToHex(block),
    blockHash: hashOf(block),
    transactionHash: pad(numberToHex(index)),
    logIndex: numberToHex(index),
    blockTimestamp: timestamps ? numberToHex(timeOf(block)) : undefined,
  }))
  const methods: Record<string, (call: Call) => unknown> = {
    eth_chainId: () => numberToHex(chainId),
    eth_blockNumber: () => numberToHex(node.head),
    eth_call: ({ params }) => params[0].data,
    eth_getBlockByNumber({ params: [number] }) {
      const block = Number(number)
      if (block > node.head) return null
      return { number, hash: hashOf(block), parentHash: hashOf(block - 1), timestamp: numberToHex(timeOf(block)) }
    },
    // Like many real nodes, it answers for blocks that it has not seen with no error.
    eth_getLogs(call) {
      const { from, to } = spanOf(call)
      return logs.filter((_, i) => logBlocks[i]! >= from && logBlocks[i]! <= Math.min(to, node.head))
    },
  }

  function answer(call: Call) {
    const honest = { result: methods[call.method]!(call) }
    return { jsonrpc: '2.0', id: call.id, ...(node.onCall?.(call, honest) ?? honest) }
  }

  const server = await startLoopback(async (request, response) => {
    const body = (await json(request).catch(() => [])) as Call | Call[]
    node.requests.push([body].flat())
    if (await node.onRequest?.(body, response, request)) return
    // The specification lets a batch be answered in any order.
    sendJson(response, Array.isArray(body) ? body.map(answer).reverse() : answer(body))
  })
  const node: TestNode = {
    ...server,
    head,
    requests: [],
    callsOf: (method) => node.requests.flat().filter((call) => call.method === method),
  }
  return node
}

export function sendJson(response: ServerResponse, body: unknown, status = 200, headers = {}): true {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body))
  return true
}
