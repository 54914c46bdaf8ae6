import { describe, expect, onTestFinished, test } from 'vitest'
import { RpcClient } from '../../../src/transport/rpc/client.js'
import { readLogRanges } from '../../../src/transport/rpc/log-ranges.js'
import { diagnose } from '../../../src/transport/rpc/provider-errors.js'
import { CONTRACT, rpcError, sendJson, spanOf, startNode, TOPIC } from '../../support/node.js'

const PRUNED = [
  [200, 'pruned history unavailable: requested 0, earliest available 46000000'],
  [403, 'Archive requests require a personal token. Get one at: https://www.allnodes.com/publicnode'],
  [200, 'History has been pruned for this block. To remove restrictions, order a dedicated full node'],
  [500, 'internal error: no archival-capable endpoints available for archival requests'],
] as const
const LOG_BLOCKS = [5, 2500, 19_999]

async function start(refuses = (_call) => false, status = 200, text = '') {
  const node = await startNode({ head: 20_000, logBlocks: LOG_BLOCKS })
  onTestFinished(node.stop)
  node.onRequest = (body, response) => [body].flat().some(refuses) && sendJson(response, rpcError(text), status)
  return node
}

const isLogs = ({ method }) => method === 'eth_getLogs'
const clientOf = (...nodes) =>
  new RpcClient(
    nodes.map(({ url }) => url),
    { retryDelayMs: 1 },
  )

async function read(...nodes) {
  const blocks = []
  const filter = { address: CONTRACT, topics: [TOPIC], from: 0, to: 20_000 }
  for await (const { logs } of readLogRanges(clientOf(...nodes), filter)) blocks.push(...logs.map(({ block }) => block))
  return blocks
}

test.each([
  ['credits limited to 6000/sec', 200, 'rate', undefined],
  ['you are limited to 100 requests per minute', 200, 'rate', undefined],
  ['limited to 25 req/s', 200, 'rate', undefined],
  ['25/second request limit reached - reduce calls per second', 200, 'rate', undefined],
  ['batch size is limited to 10', 200, 'batch', undefined],
  ['query is limited to 10000 results', 200, 'size', undefined],
  ['eth_getLogs is limited to a 500 range', 413, 'range', 500],
  ['eth_getLogs is limited to 0 - 50 blocks range', 200, 'range', 50],
  ['eth_getLogs is limited to 1024 block range. Please check the parameter requirements', 200, 'range', 1024],
  ['Block range too large: maximum allowed is 50 blocks on your current plan', 200, 'range', 50],
  ['daily request count exceeded, request rate limited', 429, 'quota', undefined],
  ['Monthly capacity limit exceeded.', 200, 'quota', undefined],
  ['state at block #45491598 is pruned', 200, 'pruned', undefined],
  ['missing trie node 0x1', 200, 'pruned', undefined],
])('"%s" with HTTP %i is of the kind %s', (text, status, kind, blocks) => {
  expect(diagnose(text, status)).toEqual({ kind, blocks })
})

describe.each(PRUNED)('a node that answers %i, "%s"', (status, text) => {
  test('is named as pruned, with what to do, and is asked for no range twice', async () => {
    const node = await start(isLogs, status, text)
    const error = await read(node).catch((thrown) => thrown)
    expect(error.message).toContain(`the pruned node ${node.url}`)
    expect(error.message).toMatch(/archive node with `rpc`.*`graphql`/)
    expect(error.message).not.toContain('connection')
    const starts = node.callsOf('eth_getLogs').map(({ params }) => params[0].fromBlock)
    expect(new Set(starts).size).toBe(starts.length)
    expect(starts.length).toBeLessThanOrEqual(4)
  })

  test('gives way to the next URL', async () => {
    const node = await start(isLogs, status, text)
    expect(await read(node, await start())).toEqual(LOG_BLOCKS)
    expect(node.callsOf('eth_getLogs').length).toBeLessThanOrEqual(4)
  })
})

test('a batch of pruned blocks is not asked for again in halves', async () => {
  const node = await start(({ method }) => method === 'eth_getBlockByNumber', ...PRUNED[0])
  await expect(clientOf(node).blocks([1, 2, 3, 4, 5, 6, 7, 8])).rejects.toThrow(/pruned node.*available 46000000/)
  expect(node.callsOf('eth_getBlockByNumber')).toHaveLength(8)
})

test('a limit on credits a second slows a sync down, and leaves its ranges whole', async () => {
  let refusals = 0
  const node = await start((call) => isLogs(call) && ++refusals <= 6, 200, 'credits limited to 6000/sec')
  expect(await read(node)).toEqual(LOG_BLOCKS)
  const first = node.callsOf('eth_getLogs').filter(({ params }) => params[0].fromBlock === '0x0')
  expect(new Set(first.map((call) => spanOf(call).blocks))).toEqual(new Set([2000]))
})

test("Base's limit of 500 blocks is kept to", async () => {
  const tooWide = (call) => isLogs(call) && spanOf(call).blocks > 500
  const node = await start(tooWide, 413, 'eth_getLogs is limited to a 500 range')
  expect(await read(node)).toEqual(LOG_BLOCKS)
  expect(node.callsOf('eth_getLogs').length).toBeLessThanOrEqual(41 + 4)
})

test("a node's spent daily quota is reported at once", async () => {
  const node = await start(() => true, 429, 'daily request count exceeded, request rate limited')
  await expect(clientOf(node).head()).rejects.toThrow(/quota is used up.*renewed/)
  expect(node.requests).toHaveLength(1)
})
