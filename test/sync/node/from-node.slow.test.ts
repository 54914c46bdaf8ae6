import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { isPlainUrl } from '../../../src/transport/http/plain-url.js'
import { contractState, graphState } from '../../support/contract-state.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { recordedChain, serveChain } from '../../support/recorded-node.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { inStore } from '../../support/store-file.js'

const upgraded = recording('v1-upgraded')
const { last } = upgraded
const initial = {
  admin: last.initialConfig.general.admin,
  bonus: BigInt(last.initialConfig.triple.atomDepositFractionOnTripleCreation),
}
const save = scratchFiles()

async function serve(chain) {
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  return { rpc: node.url, contract: last.address, ipfs: false }
}

describe('a 1.0 contract that changed its admin and bonus, and was upgraded', () => {
  test.each([
    ['an archive node', (block) => (block === undefined ? undefined : initial)],
    ['a node without old state', (block) => (block === undefined ? { admin: last.address, bonus: 7n } : undefined)],
  ])('is exact through %s', async (_, config) => {
    const graph = await testGraph()
    await graph.sync(await serve(recordedChain(upgraded, config)))
    expect(await graphState(graph)).toEqual(contractState(last))
  })

  test("takes today's values when no setter event is in reach", async () => {
    const lines = upgraded.lines()
    const firstSetter = lines.findIndex((line) => /0x2c446cce|0xbf265e83/.test(line))
    const chain = recordedChain(upgraded, (block) => (block === undefined ? initial : undefined))
    chain.head = Number(JSON.parse(lines[firstSetter]).blockNumber) - 1
    const [fromNode, fromFile] = [await testGraph(), await testGraph()]
    await fromNode.sync(await serve(chain))
    await fromFile.sync({ ...upgraded.options, toBlock: chain.head })
    expect((await fromNode.status()).sources[0].counts.triples).toBeGreaterThan(0)
    expect(await exportedLines(fromNode)).toEqual(await exportedLines(fromFile))
  })
})

test('a sync with no argument goes on from the saved URL', async () => {
  const chain = recordedChain(upgraded, () => initial)
  const graph = await testGraph()
  await graph.sync({ ...(await serve(chain)), toBlock: Number(upgraded.middle.lastBlock) })
  expect(await graphState(graph)).toEqual(contractState(upgraded.middle))
  await graph.sync({ ipfs: false })
  expect(await graphState(graph)).toEqual(contractState(last))
})

test.each(['ends', 'is stopped'])(
  'a first sync that %s leaves the indexes that a sync from a file makes',
  async (how) => {
    const [fromNode, fromFile] = ['node', 'file'].map((name) => join(dirname(save('marker', '')), `${name} ${how}`))
    const stop = new AbortController()
    const options = { ...(await serve(recordedChain(upgraded, () => initial))), maxRange: 20, signal: stop.signal }
    const syncing = (await testGraph({ store: fromNode })).sync({
      ...options,
      onProgress: () => how === 'ends' || stop.abort(),
    })
    expect((await Promise.allSettled([syncing]))[0].status).toBe(how === 'ends' ? 'fulfilled' : 'rejected')
    await (await testGraph({ store: fromFile })).sync(upgraded.options)
    const indexes = (store) => inStore(store, "SELECT name FROM sqlite_schema WHERE type = 'index' ORDER BY name")
    expect(indexes(fromNode)).toEqual(indexes(fromFile))
  },
)

test('a URL with a key is not saved, so it must be given again', async () => {
  const store = join(dirname(save('marker', '')), 'keyed')
  const options = await serve(recordedChain(upgraded, () => initial))
  const rpc = `${options.rpc}/v2/s3cr3tK3y`
  const graph = await testGraph({ store })
  await graph.sync({ ...options, rpc, toBlock: 100 })
  await expect(graph.sync({ ipfs: false })).rejects.toThrow(/may hold a key.*Give `rpc` again/)
  expect((await graph.sync({ rpc, ipfs: false })).sources[0].block).toBe(Number(last.lastBlock))
  for (const file of readdirSync(store)) expect(readFileSync(join(store, file)).includes('s3cr3t')).toBe(false)
})

test.each([
  ['https://rpc.intuition.systems/http', true],
  ['http://127.0.0.1:8545', true],
  ['https://node.example/v2/abcDEF', false],
  ['https://node.example/?key=1', false],
  ['https://user:word@node.example', false],
  ['https://0123456789abcdef0123.node.example', false],
])('%s is safe to save: %s', (url, plain) => {
  expect(isPlainUrl(url)).toBe(plain)
})
