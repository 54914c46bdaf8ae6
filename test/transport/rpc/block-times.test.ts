import { setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { numberToHex } from 'viem'
import { expect, it, onTestFinished } from 'vitest'
import { RpcClient } from '../../../src/transport/rpc/client.js'
import { readLogRanges } from '../../../src/transport/rpc/log-ranges.js'
import { CONTRACT, hashOf, sendJson, startNode, TOPIC } from '../../support/node.js'

const upTo = (count) => Array.from({ length: count }, (_, i) => i)
const fourASecond = (block) => 1_700_000_000 + Math.floor(block / 4)
const blocksRead = (node) => node.callsOf('eth_getBlockByNumber').map(({ params }) => Number(params[0]))

/** A node whose logs have a time of zero, as Nitro's do. */
async function startNitro(logBlocks, head, timeOf) {
  const node = await startNode({ head, logBlocks })
  onTestFinished(node.stop)
  node.onCall = ({ method, params }, { result }) => {
    if (method === 'eth_getLogs') return { result: result.map((log) => ({ ...log, blockTimestamp: '0x0' })) }
    if (method === 'eth_getBlockByNumber')
      return { result: { ...result, timestamp: numberToHex(timeOf(Number(params[0]))) } }
    return undefined
  }
  return node
}

async function read(node, retryDelayMs = 1) {
  const client = new RpcClient([node.url], { retryDelayMs })
  const found = []
  for await (const { logs } of readLogRanges(client, { address: CONTRACT, topics: [TOPIC], from: 0, to: node.head })) {
    found.push(...logs)
  }
  return found
}

const times = async (node, retryDelayMs) => (await read(node, retryDelayMs)).map(({ time }) => time)

it('does not read a block between two of the same second', async () => {
  const node = await startNitro(upTo(401), 5000, fourASecond)
  expect(await times(node)).toEqual(upTo(401).map(fourASecond))
  expect(blocksRead(node).toSorted((a, b) => a - b)).toEqual(upTo(401).filter((block) => block % 4 !== 1))
})

it('gives every log the time of its block, however logs and seconds fall', async () => {
  const block = fc.record({ logs: fc.nat(2), seconds: fc.constantFrom(0, 0, 0, 1, 90) })
  const property = fc.asyncProperty(fc.array(block, { minLength: 100, maxLength: 300 }), async (chain) => {
    let time = 1_700_000_000
    const clock = chain.map(({ seconds }) => (time += seconds))
    const logBlocks = chain.flatMap(({ logs }, number) => Array(logs).fill(number))
    const node = await startNitro(logBlocks, 1200, (number) => clock[number])
    expect(await times(node)).toEqual(logBlocks.map((number) => clock[number]))
  })
  await fc.assert(property, { seed: 1, numRuns: 15 })
})

it('reads every block of a chain whose time is seen to run back', async () => {
  const clock = (block) => (block < 100 ? 2000 : 1000) + (block % 2)
  const node = await startNitro(upTo(200), 5000, clock)
  expect(await times(node)).toEqual(upTo(200).map(clock))
})

it('notices a log of another fork near the head, even between two blocks of its second', async () => {
  const node = await startNitro(upTo(200), 210, fourASecond)
  const nitro = node.onCall
  node.onCall = (call, honest) => {
    const reply = nitro(call, honest)
    if (call.method === 'eth_getLogs' && node.callsOf('eth_getLogs').length === 1) {
      reply.result[101].blockHash = hashOf(999)
    }
    return reply
  }
  expect((await read(node)).map(({ blockHash }) => blockHash)).toEqual(upTo(200).map(hashOf))
})

/** Holds each request for blocks a moment, and records how many were open when it came. */
function watchBlockRequests(node, refuses = (_open) => false) {
  const seen = []
  let open = 0
  node.onRequest = async (body, response) => {
    if ([body].flat()[0].method !== 'eth_getBlockByNumber') return false
    seen.push(open + 1)
    if (refuses(open + 1)) return sendJson(response, {}, 429)
    open++
    await setTimeout(20)
    open--
    return false
  }
  return seen
}

it("reads one range's blocks in several requests at once, but no more than 16", async () => {
  const node = await startNitro(upTo(1999), 1999, fourASecond)
  const seen = watchBlockRequests(node)
  await read(node)
  expect(Math.max(...seen)).toBeGreaterThan(1)
  expect(Math.max(...seen)).toBeLessThanOrEqual(16)
  expect(seen.length).toBeLessThan(45)
})

it('sends fewer at once to a node that limits them', async () => {
  const node = await startNitro(upTo(1999), 1999, fourASecond)
  const seen = watchBlockRequests(node, (open) => open > 3)
  expect(await times(node, 50)).toEqual(upTo(1999).map(fourASecond))
  expect(seen.filter((open) => open > 3).length).toBeLessThan(20)
})
