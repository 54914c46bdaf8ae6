import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { contractState, graphState } from '../support/contract-state.js'
import { testGraph } from '../support/graphs.js'
import { startLoopback } from '../support/loopback.js'
import { rpcError } from '../support/node.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { scratchFiles } from '../support/scratch-files.js'

const upgraded = recording('v1-upgraded')
const { last, middle } = upgraded
const folder = dirname(scratchFiles()('marker', ''))
const config = () => ({
  admin: last.initialConfig.general.admin,
  bonus: BigInt(last.initialConfig.triple.atomDepositFractionOnTripleCreation),
})

async function liveChain() {
  const chain = recordedChain(upgraded, config)
  const honest = chain.reply
  chain.head = Number(middle.lastBlock)
  chain.reply = (call) => (chain.down ? rpcError('unauthorized: invalid api key') : honest(call))
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  return { chain, rpc: node.url }
}

const reaches = (graph, block) =>
  expect.poll(async () => (await graph.status()).sources[0]?.block, { timeout: 60_000 }).toBe(Number(block))

test('a query never sees half a block while another process follows, and Ctrl-C ends that cleanly', async () => {
  const { chain, rpc } = await liveChain()
  const store = join(folder, 'followed')
  const flags = [
    '--rpc',
    rpc,
    '--contract',
    last.address,
    '--no-ipfs',
    '--follow',
    '--poll-interval',
    '0.01',
    '--store',
    store,
  ]
  const child = spawn(process.execPath, ['dist/cli/main.js', 'sync', ...flags], { stdio: 'ignore' })
  onTestFinished(() => void child.kill('SIGKILL'))
  await expect.poll(() => existsSync(join(store, 'graph.sqlite-wal')), { timeout: 60_000 }).toBe(true)
  await new Promise((resolve) => setTimeout(resolve, 300))
  const graph = await testGraph({ store })
  await reaches(graph, middle.lastBlock)

  // After every whole block, each vault's positions and ghost shares add up to its total.
  const torn = `SELECT ?v { ?v sg:totalShares ?total; sg:ghostShares ?ghost
    OPTIONAL { SELECT ?v (SUM(?shares) AS ?held) { ?p sg:vault ?v; sg:shares ?shares } GROUP BY ?v }
    FILTER(?total != ?ghost + COALESCE(?held, 0)) }`
  while (chain.head < Number(last.lastBlock)) {
    chain.head = Math.min(chain.head + 5, Number(last.lastBlock))
    expect(await graph.rows(torn)).toEqual([])
  }
  await reaches(graph, last.lastBlock)
  expect(await graphState(graph)).toEqual(contractState(last))
  child.kill('SIGINT')
  expect(await once(child, 'exit')).toEqual([0, null])
})

test('a follower outlasts a node that is down and gateways that never answer', async () => {
  const { chain, rpc } = await liveChain()
  const gateway = await startLoopback(() => {})
  onTestFinished(gateway.stop)
  const graph = await testGraph()
  const warnings = []
  const options = { rpc, contract: last.address, ipfsGateway: gateway.url, follow: true, pollInterval: 0.02 }
  const following = graph.sync({ ...options, onWarning: (text) => warnings.push(text) })
  await reaches(graph, middle.lastBlock)
  chain.down = true
  await expect.poll(() => warnings.join(), { timeout: 60_000 }).toMatch(/Still following/)
  Object.assign(chain, { down: false, head: Number(last.lastBlock) })
  await reaches(graph, last.lastBlock)
  expect(await graphState(graph)).toEqual(contractState(last))
  await graph.close()
  expect((await following).sources[0].block).toBe(Number(last.lastBlock))
})

test('a file cannot be followed', async () => {
  await expect((await testGraph()).sync({ ...upgraded.options, follow: true })).rejects.toThrow(
    /needs a node or an API/,
  )
})

test('a node that stops answering does not hold up another source', async () => {
  const silent = await liveChain()
  const chain = recordedChain({ ...upgraded, last: { ...last, chainId: 999 } }, config)
  chain.head = Number(middle.lastBlock)
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  let [hung, hangs] = [0, false]
  const proxy = await startLoopback(async (request, response) => {
    const body = await text(request)
    if (hangs && body.includes('eth_blockNumber')) hung++
    else response.end(await (await fetch(silent.rpc, { method: 'POST', body })).text())
  })
  onTestFinished(proxy.stop)
  const graph = await testGraph()
  await graph.sync({ rpc: node.url, contract: last.address, ipfs: false })
  await graph.sync({ rpc: proxy.url, contract: last.address, ipfs: false })

  hangs = true
  const following = graph.sync({ follow: true, ipfs: false, pollInterval: 0.02 })
  await expect.poll(() => hung, { timeout: 60_000 }).toBe(1)
  chain.head = Number(last.lastBlock)
  await reaches(graph, chain.head)
  // That request has not even timed out.
  expect(hung).toBe(1)
  await graph.close()
  await following
})

test('following an API that never answers leaves no source in the store', async () => {
  const api = await startLoopback((_request, response) => response.writeHead(404).end())
  onTestFinished(api.stop)
  const graph = await testGraph()
  const stop = new AbortController()
  const source = { graphql: api.url, chainId: 1155, contract: last.address, ipfs: false }
  await graph.sync({ ...source, follow: true, signal: stop.signal, onWarning: () => stop.abort() })
  expect((await graph.status()).sources).toEqual([])
})
