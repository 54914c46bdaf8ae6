import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest'
import { NETWORKS } from '../../../src/index.js'
import { isPlainUrl } from '../../../src/transport/http/plain-url.js'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { account, busyRound, givenNames, Verax } from '../../support/verax.js'
import { startSubgraph } from '../../support/verax-subgraph.js'

let anvil: Anvil
let verax: Verax
let first: Awaited<ReturnType<typeof busyRound>>
let snapshot: unknown

beforeAll(async () => {
  anvil = await startAnvil()
  verax = await Verax.deploy(anvil)
  first = await busyRound(verax, 1)
  // Past the blocks that every pass reads again, so that only a change brings these back.
  await anvil.request('anvil_mine', 1100)
})
afterAll(() => anvil.stop())
beforeEach(async () => {
  snapshot = await anvil.request('evm_snapshot')
})
afterEach(() => anvil.request('evm_revert', snapshot))

async function start(options = {}) {
  const subgraph = await startSubgraph(verax, options)
  onTestFinished(subgraph.stop)
  return { subgraph, graph: await testGraph() }
}

async function fromNode(options = {}) {
  const graph = await testGraph()
  await graph.sync({ ...verax.source, ...options })
  return exportedLines(graph)
}

test('a subgraph gives the same graph as the node, at first and after changes to old attestations', async () => {
  const { subgraph, graph } = await start()
  await graph.sync(subgraph.source)
  expect(await exportedLines(graph)).toEqual(await fromNode())
  expect((await graph.sync({ ipfs: false })).sources[0].events).toBe(0)

  await verax.revoke(first.kept)
  await verax.revoke(first.definition)
  await busyRound(verax, 2)
  const sent = []
  subgraph.onRows = (entity, rows) => void (entity === 'attestations' && sent.push(...rows.map(({ id }) => id)))
  await graph.sync({ ipfs: false })
  expect(sent).not.toContain(first.replacement)
  expect(await givenNames(graph)).toEqual(['Ada 2', 'Cyd 1', 'Cyd 2', 'Di 2'])
  expect(await exportedLines(graph)).toEqual(await fromNode())
  expect((await graph.verify({ rpc: anvil.url, all: true })).sources).toMatchObject([
    { differences: [], checked: { attestations: 14, schemas: 6 } },
  ])
})

test('all pages of a pass are of one block, and a stopped pass goes on and misses no revocation', async () => {
  const payloads = Array.from({ length: 20 }, (_, i) =>
    verax.payload(first.person, account(i + 10), [`P${i}`, '', '', 1]),
  )
  await verax.send('AttestationRegistry', 'massImport', payloads, verax.portal)
  const { subgraph, graph } = await start({ maxFirst: 8 })
  const pages = []
  subgraph.onRows = async (entity, _, { where, block }) => {
    if (entity !== 'attestations' || where.id_in || where._change_block) return
    if (pages.push({ block: block.number, after: where.id_gt }) === 1) await verax.revoke(first.kept)
    if (pages.length === 3) throw new Error('missing block: it was pruned')
  }
  await expect(graph.sync(subgraph.source)).rejects.toThrow(/pruned.*go on from its head/)
  expect(new Set(pages.map(({ block }) => block)).size).toBe(1)
  expect((await graph.status()).sources[0]).toMatchObject({
    counts: { attestations: 16 },
    notes: [expect.stringMatching('partly read')],
  })

  await graph.sync({ ipfs: false })
  expect(pages[3].after).toBe(pages[2].after)
  expect(await exportedLines(graph)).toEqual(await fromNode())
})

test('a reorg that the subgraph undid is undone in the store', async () => {
  const { subgraph, graph } = await start()
  const fork = await anvil.request('evm_snapshot')
  await verax.revoke(first.kept)
  await verax.updateContext(first.custom, '')
  await verax.attest(await verax.createSchema('bool lost'), account(1), [true])
  await verax.attest(first.person, account(6), ['Lost', '', '', 1])
  await graph.sync(subgraph.source)
  await anvil.request('evm_revert', fork)
  await verax.attest(first.person, account(7), ['Won', '', '', 1])
  await anvil.request('anvil_mine', 5)
  await graph.sync({ ipfs: false })
  expect(await givenNames(graph)).toEqual(['Ada 1', 'Cyd 1', 'Di 1', 'Won'])
  expect(await exportedLines(graph)).toEqual(await fromNode())
})

test('the server applies a filter, and --reconcile changes it', async () => {
  const { subgraph, graph } = await start()
  const filters = [
    { schema: first.custom },
    { portal: verax.portal, subject: [account(3), 'did:web:example.org'] },
    { schema: 'all' },
  ]
  for (const filter of filters) {
    await graph.sync({ ...subgraph.source, ...filter, reconcile: true })
    expect(await exportedLines(graph)).toEqual(await fromNode(filter))
  }
  await expect(graph.sync({ schema: first.custom, ipfs: false })).rejects.toThrow(/no filter.*`reconcile`/)
})

test('a portal that the subgraph dropped costs only the link to it', async () => {
  await verax.send('PortalRegistry', 'revoke', first.portal)
  const { subgraph, graph } = await start()
  const { warnings } = await graph.sync(subgraph.source)
  expect(warnings.join()).toContain('1 attestations have no sg:portal')
  expect(await exportedLines(graph)).toEqual((await fromNode()).filter((line) => !line.includes(first.portal)))
  expect((await graph.verify({ rpc: anvil.url })).ok).toBe(true)
})

test('a malformed row is reported, and the others are kept', async () => {
  const { subgraph, graph } = await start()
  subgraph.onRows = (_, rows) => rows.map((row) => (row.id === first.kept ? { ...row, attester: '> <urn:x' } : row))
  await graph.sync(subgraph.source)
  expect(await givenNames(graph)).toEqual(['Cyd 1', 'Di 1'])
  expect((await graph.status()).diagnostics.byCode['malformed-row']).toBe(1)
})

test('following outlives a failure of its first pass', async () => {
  const { subgraph, graph } = await start()
  subgraph.onRows = () => {
    subgraph.onRows = undefined
    throw new Error('not today')
  }
  const stop = new AbortController()
  const following = graph.sync({
    ...subgraph.source,
    schema: first.person,
    follow: true,
    pollInterval: 0.2,
    signal: stop.signal,
  })
  await expect.poll(() => givenNames(graph), { timeout: 30_000 }).toEqual(['Ada 1', 'Cyd 1'])
  stop.abort()
  expect((await following).warnings.join()).toContain('not today')
})

test("the presets' subgraph URLs are saved, and one with a key is not", () => {
  const urls = Object.values(NETWORKS).flatMap(({ protocol, graphql }) => (protocol === 'verax' ? graphql : []))
  expect(urls.filter(isPlainUrl)).toHaveLength(8)
  expect(isPlainUrl(`https://gateway.thegraph.com/api/${'ab'.repeat(16)}/subgraphs/id/ESRD`)).toBe(false)
})
