import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { formatVersion } from '../../src/store/migrations.js'
import { lockWriter, openReader, storeFile } from '../../src/store/open.js'
import { changedSince } from '../../src/store/revisions.js'
import { atomCreated, logLines } from '../support/atom-logs.js'
import { ROOT, scratchFolder } from '../support/cli.js'
import { startGateway } from '../support/gateway.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { CONTRACT, rpcError } from '../support/node.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { scratchFiles } from '../support/scratch-files.js'
import { inStore } from '../support/store-file.js'

const fixture = (name) => join(ROOT, 'test/fixtures/format-1', name)
const unpacked = (name) => brotliDecompressSync(readFileSync(fixture(name)))
const folder = scratchFolder()
const save = scratchFiles()
const released = unpacked('export.nq.br').toString().trimEnd().split('\n')
const logs = readFileSync(fixture('atoms.logs.ndjson'), 'utf8').trimEnd().split('\n')

const ATOMS = { logs: fixture('atoms.logs.ndjson'), chainId: 13579, ipfs: false }
const SAMPLE = { logs: join(ROOT, 'sample/logs.ndjson.gz'), chainId: 31337, ipfs: false }
const ofAtoms = (line) => line.startsWith(`<urn:stakegraph:13579:${CONTRACT}:`)
const version = (store) => inStore(store, 'PRAGMA user_version')[0].user_version
const notes = async (graph) => (await graph.status()).sources[1].notes.join()
const uris = async (graph) =>
  (await graph.rows('SELECT ?uri { ?atom sg:contextUri ?uri }')).map(({ uri }) => uri).sort()

function oldStore() {
  const store = folder()
  mkdirSync(store, { recursive: true })
  writeFileSync(storeFile(store), unpacked('graph.sqlite.br'))
  return store
}

async function freshGraph(options = {}) {
  const gateway = await startGateway(Object.entries(JSON.parse(readFileSync(fixture('documents.json'), 'utf8'))))
  onTestFinished(gateway.stop)
  const graph = await testGraph()
  await graph.addMapping(fixture('mappings.json'))
  await graph.sync({ ...ATOMS, ipfs: true, ipfsGateway: gateway.url, ...options })
  return graph
}

test('it opens whole, and only the atoms that were misread change', async () => {
  const store = oldStore()
  expect(version(store)).toBe(1)
  const graph = await testGraph({ store })
  expect(version(store)).toBe(formatVersion())
  const lines = await exportedLines(graph)
  expect(lines.filter((line) => !ofAtoms(line))).toEqual(released.filter((line) => !ofAtoms(line)))

  const fresh = await freshGraph({ toBlock: 3 })
  expect(lines.filter(ofAtoms)).toEqual((await exportedLines(fresh)).filter((line) => !line.includes('vocab:context')))
  const kinds = await graph.rows(
    `SELECT ?kind (COUNT(*) AS ?n) { GRAPH <urn:stakegraph:13579:${CONTRACT}:state> { ?atom sg:kind ?kind } } GROUP BY ?kind`,
  )
  expect(Object.fromEntries(kinds.map(({ kind, n }) => [kind, Number(n)]))).toEqual({
    ...{ account: 2, contract: 2, erc20: 1, nft: 1, identifier: 2 },
    ...{ jsonld: 3, json: 1, text: 2, binary: 1, ipfs: 1 },
  })
  expect(lines.join('\n')).toContain(`"0x${'ee'.repeat(20)} has tag Coin"`)
  expect((await graph.status()).diagnostics.byCode).not.toHaveProperty('remote-context')
})

test('a push or a running engine is told of every subject that the migration changed', async () => {
  const store = oldStore()
  const [{ revision }] = inStore(store, 'SELECT max(id) AS revision FROM revision')
  const lines = await exportedLines(await testGraph({ store }))
  const [before, after] = [new Set(released), new Set(lines)]
  const changed = [...lines, ...released].filter((line) => before.has(line) !== after.has(line))
  const reader = openReader(store)
  onTestFinished(() => reader.close())
  const told = changedSince(reader, revision)
  expect(changed.length).toBeGreaterThan(20)
  expect(changed.filter((line) => !told.has(line.split(' ')[0]))).toEqual([])
  expect([...told].filter((subject) => !ofAtoms(subject))).toEqual([])
})

test('it syncs on to what a fresh sync gives, with the context URIs that it had dropped', async () => {
  const [graph, fresh] = [await testGraph({ store: oldStore() }), await freshGraph()]
  expect(await notes(graph)).toContain('up to block 3 lack any `sg:contextUri`')
  for (const source of [SAMPLE, ATOMS, recording('v1-upgraded').options]) {
    expect((await graph.sync(source)).sources[0].events).toBeGreaterThan(0)
    await fresh.sync(source)
  }
  const sources = (await fresh.status()).sources.map(({ iri }) => `<${iri}:`)
  const synced = (line) => sources.some((prefix) => line.startsWith(prefix))
  const lines = await exportedLines(graph)
  expect(lines.filter(synced)).toEqual((await exportedLines(fresh)).filter(synced))
  expect(lines.filter((line) => !synced(line))).toEqual(released.filter((line) => !synced(line)))
  expect(await uris(graph)).toEqual(['https://example.org/agent.json', 'https://example.org/later'])
  expect(await notes(graph)).toBe('')
})

test('a sync with no new logs also goes back for the dropped context URIs', async () => {
  const graph = await testGraph({ store: oldStore() })
  expect((await graph.sync({ ...ATOMS, toBlock: 3 })).sources[0].events).toBe(0)
  expect(await exportedLines(graph).then((lines) => lines.filter(ofAtoms))).toEqual(
    await exportedLines(await freshGraph({ toBlock: 3 })),
  )
  expect(await uris(graph)).toEqual(['https://example.org/agent.json'])
})

test('dropped context URIs stay due after a file of later logs and a node that has pruned the old ones', async () => {
  const graph = await testGraph({ store: oldStore() })
  await graph.sync({
    ...ATOMS,
    logs: save('later.ndjson', logs.filter((log) => JSON.parse(log).blockNumber === '0x4').join('\n')),
  })
  expect(await uris(graph)).toEqual(['https://example.org/later'])
  expect(await notes(graph)).toContain('sg:contextUri')

  const later = logLines([[], [], [], [], [atomCreated('fifth')]])
  const chain = recordedChain({
    last: { chainId: 13579, address: CONTRACT, lastBlock: 5 },
    lines: () => [...logs, ...later],
  })
  let pruned = rpcError('pruned history unavailable: requested 1, earliest available 3')
  const isOld = ({ method, params }) => method === 'eth_getLogs' && Number(params[0].fromBlock) < 3
  const node = await serveChain({ reply: (call) => (isOld(call) && pruned) || chain.reply(call) })
  onTestFinished(node.stop)
  const source = { rpc: node.url, contract: CONTRACT, confirmations: 0, ipfs: false }
  expect((await graph.sync(source)).warnings.join()).toContain('Context URIs up to block 3 could not be read')
  pruned = { result: [] }
  await graph.sync(source)
  expect(await notes(graph)).toContain('sg:contextUri')
  pruned = undefined
  await graph.sync(source)
  expect(await uris(graph)).toEqual(['https://example.org/agent.json', 'https://example.org/later'])
  expect(await notes(graph)).toBe('')
})

test('a migration that fails leaves it at format 1, and one that meets another writer waits', async () => {
  const store = oldStore()
  const kinds = () => inStore(store, 'SELECT kind FROM atom')
  const before = kinds()
  inStore(
    store,
    `CREATE TRIGGER fail BEFORE UPDATE ON atom WHEN new.kind = 'nft' BEGIN SELECT RAISE(ABORT, 'no room'); END`,
  )
  await expect(testGraph({ store })).rejects.toThrow('no room')
  expect([version(store), kinds()]).toEqual([1, before])

  inStore(store, 'DROP TRIGGER fail')
  setTimeout(lockWriter(store), 400)
  await Promise.all([testGraph({ store }), testGraph({ store })])
  expect(version(store)).toBe(formatVersion())
})
