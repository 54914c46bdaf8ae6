import { setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { numberToHex } from 'viem'
import { describe, expect, it, onTestFinished } from 'vitest'
import { RpcClient, type RpcOptions } from '../../../src/transport/rpc/client.js'
import { type LogRangeOptions, readLogRanges } from '../../../src/transport/rpc/log-ranges.js'
import {
  CONTRACT,
  hashOf,
  rpcError,
  sendJson,
  spanOf,
  startNode,
  type TestNode,
  TOPIC,
  timeOf,
} from '../../support/node.js'

type RawLogs = { result: Record<string, unknown>[] }

const spread = (count: number, step: number) => Array.from({ length: count }, (_, i) => Math.floor(i * step))
const expected = (blocks: number[]) => blocks.map((block, index) => ({ block, index, time: timeOf(block) }))
const spans = (node: TestNode) => node.callsOf('eth_getLogs').map((call) => spanOf(call).blocks)

async function start(options: Parameters<typeof startNode>[0]) {
  const node = await startNode(options)
  onTestFinished(node.stop)
  return node
}

function ranges(node: TestNode, options?: Partial<LogRangeOptions>, rpc?: RpcOptions) {
  const client = new RpcClient([node.url], { retryDelayMs: 1, ...rpc })
  return readLogRanges(client, { address: CONTRACT, topics: [TOPIC], from: 0, to: node.head, ...options })
}

/** Reads everything, and checks on the way that each range holds only its own blocks and the last ends at the head. */
async function read(node: TestNode, options?: Partial<LogRangeOptions>, rpc?: RpcOptions) {
  const last = options?.to ?? node.head
  const found = []
  let cursor = -1
  for await (const { logs, to } of ranges(node, options, rpc)) {
    expect(logs.filter(({ block }) => block <= cursor || block > to)).toEqual([])
    for (const { block, index, time } of logs) found.push({ block, index, time })
    cursor = to
  }
  expect(cursor).toBe(last)
  return found
}

describe('range limits', () => {
  const logBlocks = spread(300, 333)

  it.each([
    [10_000, 200, 'range 1000000 exceeds limit of 10000'],
    [500, 400, 'You can make eth_getLogs requests with up to a 500 block range.'],
    [10_000, 413, 'eth_getLogs is limited to a 10,000 range'],
    [10_000, 200, 'eth_getLogs range is too large, max is 10k blocks'],
    [1000, 200, 'ranges over 1000 blocks are not supported on freetier'],
  ])('keeps to a stated limit of %i (HTTP %i, "%s")', async (limit, status, text) => {
    const node = await start({ head: 100_000, logBlocks })
    node.onRequest = (body, response) =>
      [body].flat().some((call) => call.method === 'eth_getLogs' && spanOf(call).blocks > limit) &&
      sendJson(response, rpcError(text), status)
    expect(await read(node)).toEqual(expected(logBlocks))
    expect(spans(node)).toContain(limit)
    expect(spans(node).filter((blocks) => blocks > limit).length).toBeLessThanOrEqual(8)
  })

  it.each([
    'limit exceeded',
    'logs matched by query exceeds limit of 10000',
    'block range too large',
    'no backend is currently healthy to serve traffic',
    'block range is too wide',
    'words that no provider has used before',
  ])('finds an unstated limit after "%s", and seldom hits it again', async (text) => {
    const node = await start({ head: 100_000, logBlocks })
    node.onCall = (call) => (call.method === 'eth_getLogs' && spanOf(call).blocks > 700 ? rpcError(text) : undefined)
    expect(await read(node)).toEqual(expected(logBlocks))
    expect(spans(node).filter((blocks) => blocks > 700).length).toBeLessThan(40)
    expect(spans(node).length).toBeLessThan(500)
  })

  it.each([
    'query returned more than 10000 results. Try with this block range',
    'Log response size exceeded. You can make eth_getLogs requests with up to a 2K block range; this block range should work:',
  ])('takes the range suggested by "%s", then grows back', async (text) => {
    const dense = spread(400, 1)
    const node = await start({ head: 5_000_000, logBlocks: dense })
    node.onCall = (call, honest) => {
      if (call.method !== 'eth_getLogs' || (honest as RawLogs).result.length <= 37) return
      const { from } = spanOf(call)
      return rpcError(`${text} [${numberToHex(from)}, ${numberToHex(from + 36)}].`)
    }
    expect(await read(node)).toEqual(expected(dense))
    expect(spans(node)).toContain(37)
    expect(spans(node).length).toBeLessThan(150)
  })

  it('crosses 25 million quiet blocks in a few dozen requests', async () => {
    const sparse = spread(50, 500_000)
    const node = await start({ head: 25_000_000, logBlocks: sparse })
    expect(await read(node)).toEqual(expected(sparse))
    expect(spans(node).length).toBeLessThan(50)
  })

  it('asks only for the given topics, and never for more than maxRange blocks', async () => {
    const node = await start({ head: 999 })
    await read(node, { maxRange: 100 })
    expect(spans(node)).toEqual(Array(10).fill(100))
    expect(node.callsOf('eth_getLogs')[0]!.params[0]).toMatchObject({ address: CONTRACT, topics: [[TOPIC]] })
    await expect(read(node, { maxRange: 0 })).rejects.toThrow('`maxRange`')
  })

  it('cuts a range whose answer is too large or too slow for us', async () => {
    const node = await start({ head: 299, logBlocks: spread(300, 1) })
    expect(await read(node, {}, { maxBytes: 20_000 })).toEqual(expected(spread(300, 1)))
    node.onRequest = (body) => [body].flat().some((call) => call.method === 'eth_getLogs' && spanOf(call).blocks > 100)
    expect(await read(node, {}, { timeoutMs: 300 })).toEqual(expected(spread(300, 1)))
  })

  it('does not believe an answer of exactly 1,000 logs', async () => {
    const node = await start({ head: 1500, logBlocks: spread(1500, 1) })
    node.onCall = (call, honest) =>
      call.method === 'eth_getLogs' ? { result: (honest as RawLogs).result.slice(0, 1000) } : undefined
    expect(await read(node)).toEqual(expected(spread(1500, 1)))
  })

  it('yields everything before a block that is too large alone, then names that block', async () => {
    const node = await start({ head: 5000 })
    node.onCall = (call) =>
      call.method === 'eth_getLogs' && spanOf(call).from <= 1234 && spanOf(call).to >= 1234
        ? rpcError('logs matched by query exceeds limit of 10000')
        : undefined
    let cursor = -1
    await expect(async () => {
      for await (const { to } of ranges(node)) cursor = to
    }).rejects.toThrow(/logs of block 1234 .*exceeds limit.*higher limits/)
    expect(cursor).toBe(1233)
  })

  it('gives up on a node that fails whatever the range', async () => {
    const node = await start({ head: 1_000_000 })
    node.onCall = ({ method }) => (method === 'eth_getLogs' ? rpcError('internal error') : undefined)
    await expect(read(node)).rejects.toThrow('internal error')
    expect(spans(node).length).toBeLessThan(150)
  })
})

describe('order and memory', () => {
  it('sorts logs, and drops duplicates, removed logs and logs that were not asked for', async () => {
    const node = await start({ logBlocks: spread(50, 0.5) })
    node.onCall = (call, honest) => {
      if (call.method !== 'eth_getLogs') return
      const logs = (honest as RawLogs).result
      const extras = [{ removed: true }, { address: `0x${'ee'.repeat(20)}` }, { blockNumber: '0xffff' }]
      return { result: [...logs.toReversed(), ...logs, ...extras.map((x) => ({ ...logs[0], logIndex: '0x99', ...x }))] }
    }
    expect(await read(node)).toEqual(expected(spread(50, 0.5)))
  })

  it('fetches ahead of a slow first range, but only sixteen ranges', async () => {
    const node = await start({ head: 999, logBlocks: spread(100, 10) })
    let ahead = 0
    node.onRequest = async (body) => {
      if (![body].flat().some((call) => call.method === 'eth_getLogs' && spanOf(call).from === 0)) return
      while (spans(node).length < 16) await setTimeout(5)
      await setTimeout(100)
      ahead = spans(node).length
    }
    expect(await read(node, { maxRange: 10 })).toEqual(expected(spread(100, 10)))
    expect(ahead).toBe(16)
  })

  it('keeps to four ranges at once when answers are large', async () => {
    const node = await start({ head: 9, logBlocks: spread(45_000, 1 / 4500) })
    let ahead = 0
    node.onRequest = async (body) => {
      if (![body].flat().some((call) => call.method === 'eth_getLogs' && spanOf(call).from === 0)) return
      await setTimeout(700)
      ahead = spans(node).length
    }
    expect(await read(node, { maxRange: 1 })).toHaveLength(45_000)
    expect(ahead).toBe(4)
  })

  it.each([429, 503])('backs down to what a node takes at once when it answers more with HTTP %i', async (status) => {
    const node = await start({ head: 2999, logBlocks: spread(300, 10) })
    let [open, refused] = [0, 0]
    node.onRequest = async (_body, response) => {
      if (open === 3) return ++refused && sendJson(response, {}, status)
      open++
      await setTimeout(5)
      open--
    }
    expect(await read(node, { maxRange: 10 }, { retryDelayMs: 10 })).toEqual(expected(spread(300, 10)))
    expect(refused).toBeLessThan(30)
  })

  it('stops with the reason of an abort', async () => {
    const node = await start({ head: 999 })
    const controller = new AbortController()
    node.onRequest = () => spans(node).length > 5 && !controller.abort(new Error('enough'))
    await expect(read(node, { maxRange: 10, signal: controller.signal })).rejects.toThrow(/^enough$/)
  })

  it('reads every log once, whatever the limits and faults', async () => {
    const blocks = fc.uniqueArray(fc.nat(5000), { maxLength: 60 }).map((list) => list.sort((a, b) => a - b))
    const limits = fc.record({ blocks: fc.integer({ min: 200, max: 6000 }), logs: fc.integer({ min: 1, max: 20 }) })
    const property = fc.asyncProperty(blocks, limits, fc.integer({ min: 4, max: 20 }), async (logBlocks, most, nth) => {
      const node = await start({ head: 5000, logBlocks, timestamps: nth % 2 === 0 })
      node.onRequest = (_body, response) => node.requests.length % nth === 0 && response.writeHead(503).end()
      node.onCall = (call, honest) => {
        if (call.method !== 'eth_getLogs') return
        if (spanOf(call).blocks > most.blocks) return rpcError('block range too large')
        if ((honest as RawLogs).result.length > most.logs) return rpcError('limit exceeded')
      }
      expect(await read(node)).toEqual(expected(logBlocks))
    })
    await fc.assert(property, { seed: 1, numRuns: 15 })
  })
})

describe('times', () => {
  const logBlocks = spread(600, 0.2)

  it('reads each block once, in batches, when logs have no time', async () => {
    const node = await start({ head: 200, logBlocks, timestamps: false })
    expect(await read(node)).toEqual(expected(logBlocks))
    expect(node.callsOf('eth_getBlockByNumber')).toHaveLength(120)
    expect(node.requests.length).toBeLessThan(10)
  })

  it('reads no block when logs have their time', async () => {
    const node = await start({ head: 200, logBlocks })
    await read(node)
    expect(node.callsOf('eth_getBlockByNumber')).toEqual([])
  })

  it('reads a range again when its block was replaced meanwhile', async () => {
    const node = await start({ logBlocks: [5], timestamps: false })
    node.onCall = (call, honest) =>
      call.method === 'eth_getLogs' && spans(node).length === 1
        ? { result: [{ ...(honest as RawLogs).result[0], blockHash: hashOf(999), logIndex: '0x7' }] }
        : undefined
    expect(await read(node)).toEqual(expected([5]))
  })
})

describe('a load-balanced node that lags', () => {
  const logBlocks = spread(20, 5)

  it.each([
    ['with batches', true, 0],
    ['with batches', true, 1],
    ['without batches', false, 0],
  ])('loses no log %s when every second request goes to a server that is behind', async (_, batches, turn) => {
    const node = await start({ logBlocks, timestamps: false })
    node.onRequest = (body, response) => {
      node.head = node.requests.length % 2 === turn ? 40 : 100
      return !batches && Array.isArray(body) && response.writeHead(400).end()
    }
    expect(await read(node, { to: 100 })).toEqual(expected(logBlocks))
  })

  it('fails rather than pass blocks that the node never reaches', async () => {
    const node = await start({ head: 40, logBlocks })
    await expect(read(node, { to: 100 })).rejects.toThrow('only reached block 40')
  })
})
