import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { startAnvil } from '../support/anvil.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { MultiVault, TOKEN } from '../support/multivault.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'

let anvil: Awaited<ReturnType<typeof startAnvil>>
let vault: MultiVault
let options: object
const accounts = []
const base = []

beforeAll(async () => {
  anvil = await startAnvil()
  vault = await MultiVault.deploy(anvil)
  for (const name of ['ann', 'bob', 'cy']) accounts.push(await vault.account(name))
  base.push(...(await vault.createAtoms(accounts[0], ['one', 'https://schema.org/knows', 'three'], TOKEN)))
  base.push(...(await vault.createTriples(accounts[0], [[base[0], base[1], base[2]]], TOKEN)))
  options = { rpc: anvil.url, contract: vault.address, ipfs: false }
})
afterAll(() => anvil?.stop())

/** Mines `blocks` blocks with every kind of event, and now and then with none. */
async function mine(blocks, branch) {
  let atom = base[0]
  for (let i = 0; i < blocks; i++) {
    const account = accounts[(i + branch.length) % 3]
    const term = base[i % 4]
    const step = (i + blocks) % 6
    const person = JSON.stringify({
      '@context': 'https://schema.org',
      '@type': 'Person',
      name: `${branch} ${i}`,
      url: 'no url',
    })
    if (step === 0) [atom] = await vault.createAtoms(account, [person], TOKEN)
    else if (step === 1 && atom !== base[0]) await vault.createTriples(account, [[atom, base[1], base[3]]], TOKEN)
    else if (step === 4 && (await vault.shares(accounts[0], base[0], 1)) > 0n)
      await vault.redeem(accounts[0], base[0], 1)
    else if (step === 5) await anvil.request('evm_mine')
    else await vault.deposit(account, term, 1 + (i % 2), TOKEN * BigInt(i + branch.length))
  }
}

async function freshExport() {
  const fresh = await testGraph()
  await fresh.sync(options)
  const lines = await exportedLines(fresh)
  await fresh.close()
  return lines
}

const QUERY = 'SELECT * { ?p sg:shares ?shares; sg:vault/sg:term/rdfs:label ?label } ORDER BY ?p'

test('after reorgs of depth 1 to 50 while nothing ran, the store equals a fresh sync and verifies', async () => {
  const graph = await testGraph()
  // The winning branch is by turns longer, as long, and shorter.
  for (const [depth, winning] of [
    [1, 1],
    [2, 3],
    [3, 2],
    [5, 5],
    [8, 1],
    [13, 14],
    [21, 4],
    [50, 51],
  ]) {
    const snapshot = await anvil.request('evm_snapshot')
    await mine(depth, `lost ${depth}`)
    await graph.sync(options)
    await graph.rows(QUERY)
    await anvil.request('evm_revert', snapshot)
    await mine(winning, `winning ${depth}`)

    const changes = []
    await graph.sync({ ...options, onChange: (change) => changes.push(change) })
    expect(changes[0].rolledBackTo, `depth ${depth}`).toBeGreaterThan(vault.deployBlock)
    expect(await exportedLines(graph), `depth ${depth}`).toEqual(await freshExport())
    expect(await graph.rows(QUERY)).toEqual(await graph.rows(QUERY, { load: 'all' }))
    expect((await graph.verify({ all: true })).ok, `depth ${depth}`).toBe(true)
  }
  expect((await graph.rows('SELECT ?l { ?t rdfs:label ?l FILTER(CONTAINS(?l, "lost")) }')).length).toBe(0)
}, 300_000)

test('a follower rolls back, tells its caller, and stops cleanly', async () => {
  const graph = await testGraph()
  const stop = new AbortController()
  const changes = []
  const following = graph.sync({
    ...options,
    follow: true,
    pollInterval: 0.02,
    signal: stop.signal,
    onChange: (c) => changes.push(c),
  })
  const caughtUp = async () => {
    const head = Number(await anvil.request('eth_blockNumber'))
    await expect.poll(async () => (await graph.status()).sources[0]?.block, { timeout: 30_000 }).toBe(head)
  }
  const snapshot = await anvil.request('evm_snapshot')
  await mine(6, 'followed')
  await caughtUp()
  expect(await graph.rows('SELECT ?t { ?t rdfs:label "followed 0" }')).toHaveLength(1)
  await expect(graph.sync(options)).rejects.toMatchObject({ code: 'locked' })
  await anvil.request('evm_revert', snapshot)
  await mine(8, 'other')
  await caughtUp()
  expect(await graph.rows('SELECT ?t { ?t rdfs:label "followed 0" }')).toEqual([])
  stop.abort()
  expect((await following).sources[0].events).toBe(changes.reduce((sum, { events }) => sum + events, 0))
  expect(changes.filter((change) => change.rolledBackTo !== undefined)).toHaveLength(1)
  expect(await exportedLines(graph)).toEqual(await freshExport())
})

const upgraded = recording('v1-upgraded')
const config = () => ({
  admin: upgraded.last.initialConfig.general.admin,
  bonus: BigInt(upgraded.last.initialConfig.triple.atomDepositFractionOnTripleCreation),
})

async function served(chain) {
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  return { rpc: node.url, contract: upgraded.last.address, ipfs: false }
}

test('a node that only lags changes nothing', async () => {
  const chain = recordedChain(upgraded, config)
  const [graph, node] = [await testGraph(), await served(chain)]
  await graph.sync(node)
  const before = await exportedLines(graph)
  chain.head -= 120
  const changes = []
  const { warnings } = await graph.sync({ ...node, onChange: (change) => changes.push(change) })
  expect(warnings.join()).toMatch(/behind the store/)
  expect(changes).toEqual([])
  expect(await exportedLines(graph)).toEqual(before)
})

test('a reorg that undoes an upgrade and a change of settings takes a 1.x contract back to before them', async () => {
  const fork = 120
  const all = upgraded.lines().map((line) => JSON.parse(line))
  // The same logs under other hashes, so that the state must come out the same again.
  const other = all.map((log) =>
    Number(log.blockNumber) > fork ? { ...log, blockHash: `0xff${log.blockHash.slice(4)}` } : log,
  )
  const winning = recordedChain({ ...upgraded, lines: () => other.map((log) => JSON.stringify(log)) }, config)
  const [graph, fresh] = [await testGraph(), await testGraph()]
  await graph.sync(await served(recordedChain(upgraded, config)))
  winning.head = 160
  const node = await served(winning)
  for (const store of [graph, fresh]) await store.sync(node)
  expect((await graph.status()).sources[0]).toMatchObject({ generation: '1.0', block: 160 })
  expect(await exportedLines(graph)).toEqual(await exportedLines(fresh))
})
