import { statSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { openReader, storeBytes, storeFile } from '../../src/store/open.js'
import { atomCreated, logLines } from '../support/atom-logs.js'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { CONTRACT } from '../support/node.js'
import { oxigraphEndpoint, respelled } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'
import { inStore, tablesIn } from '../support/store-file.js'

const folder = scratchFolder()
const save = scratchFiles()
const SAMPLE = { network: 'sample', ipfs: false, toBlock: 142 }
const [SHARED, OWN] = [
  'QmYwAPJzv5CZsnA625s3Xf2nemtYgPpHdWEz79ojWnPbdG',
  'QmT78zSuBmuS4z925WZfrqQ1qHaJ56DQaTfyMUF7F8ff5o',
]

const atoms = (chainId, ...data) => ({
  logs: save(`${chainId}.ndjson`, logLines([data.map((atom) => atomCreated(atom))]).join('\n')),
  chainId,
  ipfs: false,
})
const names = async (graph) => (await graph.status()).datasets.map(({ name }) => name)
const mapping = (name) => ({ name, applies: { jsonKeys: ['a'] }, fields: { a: 'urn:example:a' } })

/** How many rows each table has, but for the log of revisions. */
const rowCounts = (store) =>
  tablesIn(store)
    .filter((name) => name !== 'revision')
    .map((name) => [name, inStore(store, `SELECT count(*) AS n FROM ${name}`)[0].n])

test('removing a source leaves the rows, export and status of a store that never had it, in a smaller file', async () => {
  const [store, other] = [folder(), folder()]
  const [graph, never] = [await testGraph({ store }), await testGraph({ store: other })]
  const kept = atoms(5, `ipfs://${SHARED}`, '{"a":1}')
  await graph.sync(SAMPLE)
  await graph.sync(atoms(7, `ipfs://${SHARED}`, `ipfs://${OWN}`, '{"@context":"https://example.org/c","a":2}'))
  for (const each of [graph, never]) {
    await each.sync(kept)
    await each.addMapping('intuition')
    await each.addMapping(mapping('letters'))
  }
  expect((await graph.status()).diagnostics.count).toBeGreaterThan(0)
  inStore(store, 'PRAGMA wal_checkpoint(TRUNCATE)')
  const before = statSync(storeFile(store)).size

  const report = await graph.remove('sample')
  expect(report).toEqual({ name: 'sample', kind: 'source', freed: before - storeBytes(store), warnings: [] })
  expect(storeBytes(store)).toBeLessThan(before * 0.7)
  await graph.remove(`7:${CONTRACT}`)
  expect(await exportedLines(graph)).toEqual(await exportedLines(never))
  expect(rowCounts(store)).toEqual(rowCounts(other))
  const facts = async (each) => ({ ...(await each.status()), store: '', bytes: 0 })
  expect(await facts(graph)).toEqual(await facts(never))
  expect(inStore(store, 'SELECT cid FROM document')).toHaveLength(1)
})

test("an open engine, a server and a push follow, also when the next source takes the removed one's id", async () => {
  const store = folder()
  const [graph, reader, remote] = [await testGraph({ store }), await testGraph({ store }), await oxigraphEndpoint()]
  const server = await reader.serve({ port: 0 })
  const query = 'SELECT ?data { ?atom a sg:Atom; sg:data ?data } ORDER BY ?data'
  const expectAtoms = async (...data) => {
    for (const load of [undefined, 'all'])
      expect((await reader.rows(query, { load })).map((row) => row.data)).toEqual(data)
    const served = await fetch(new URL(`/sparql?${new URLSearchParams({ query })}`, server.url))
    expect((await served.json()).results.bindings.map((row) => row.data.value)).toEqual(data)
    expect(await reader.countQuads()).toEqual(await graph.countQuads())
  }
  const expectPushed = async () => {
    await graph.push(remote.sparql)
    expect(remote.lines()).toEqual(respelled(await text(graph.export())))
    const listed = remote.store.query('SELECT ?g { GRAPH ?g {} }').map((row) => row.get('g').value)
    expect(listed.sort()).toEqual((await graph.status()).datasets.flatMap(({ graphs }) => graphs).sort())
  }
  await graph.sync(atoms(5, 'first', '{"a":1}'))
  await graph.addMapping(mapping('letters'))
  await expectAtoms('first', '{"a":1}')
  await expectPushed()
  await graph.remove('letters')
  await expectPushed()

  await graph.remove(`5:${CONTRACT}`)
  await graph.sync(atoms(7, 'second'))
  expect(inStore(store, 'SELECT id FROM source')).toEqual([{ id: 1 }])
  await expectAtoms('second')
  await expectPushed()
  await graph.remove(`7:${CONTRACT}`)
  await expectAtoms()
  await expectPushed()
})

test('a removal that fails or is stopped removes nothing, and an unknown name gets the nearest', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync(atoms(5, '{"a":1}'))
  await graph.addMapping(mapping('letters'))
  const before = rowCounts(store)
  await expect(graph.remove('leters')).rejects.toMatchObject({
    code: 'input',
    message: 'The store has no dataset "leters". Did you mean "letters"?',
  })
  await expect(graph.remove('x')).rejects.toThrow(`It has: 5:${CONTRACT}, letters.`)
  await expect(graph.remove('letters', { signal: AbortSignal.abort() })).rejects.toThrow(/abort/)
  inStore(store, `CREATE TRIGGER fail BEFORE DELETE ON node BEGIN SELECT RAISE(ABORT, 'no room'); END`)
  await expect(graph.remove(`5:${CONTRACT}`)).rejects.toThrow('no room')
  expect(rowCounts(store)).toEqual(before)
})

test('a read that began before keeps its snapshot, and the report says why the files have not shrunk', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync(atoms(5, 'first'))
  const reader = openReader(store)
  const count = () => reader.value('SELECT count(*) FROM atom')
  reader.run('BEGIN')
  count()
  expect((await graph.remove(`5:${CONTRACT}`)).warnings).toEqual([expect.stringContaining('still reading')])
  expect(count()).toBe(1)
  reader.run('COMMIT')
  expect(count()).toBe(0)
  reader.close()
})

test('of two datasets that want one name, the later gets another and says so', async () => {
  const graph = await testGraph()
  await graph.addMapping(mapping('sample'))
  expect((await graph.sync({ ...SAMPLE, toBlock: 100 })).warnings.join()).toContain('this source is "sample-source"')
  await graph.remove('sample')
  expect((await graph.addMapping(mapping('sample-source')))[0].warnings.join()).toContain('"sample-source-mapping"')
  await graph.addMapping(mapping('sample-source'))
  expect(await names(graph)).toEqual(['sample-source', 'sample-source-mapping'])
  await graph.removeMapping('sample-source')
  expect((await graph.status()).datasets).toMatchObject([{ name: 'sample-source', kind: 'source' }])
})

test('the command asks at a terminal, and needs --yes without one', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.addMapping([mapping('one'), mapping('two')])
  const atTerminal = ['--import', 'data:text/javascript,process.stdin.isTTY=true', CLI]
  const answer = (input) =>
    start(process.execPath, [...atTerminal, 'remove', 'one', '--store', store], { input }).finished

  const [piped, declined, status] = await Promise.all([
    stakegraph(['remove', 'one', '--store', store], { input: 'y\n' }),
    answer('\n'),
    stakegraph(['status', '--store', store]),
  ])
  expect(piped).toMatchObject({ code: 1, stderr: expect.stringContaining('Add --yes to remove the mapping "one"') })
  expect(declined).toMatchObject({ code: 1, stderr: expect.stringMatching(/\[y\/N\].*Nothing was removed/) })
  expect(status.stdout).toContain('  mapping  one\n  mapping  two\n')
  expect(await names(graph)).toEqual(['one', 'two'])
  expect(await answer('Y\n')).toMatchObject({ code: 0, stdout: expect.stringContaining('Removed the mapping "one"') })
  expect((await stakegraph(['remove', 'two', '--yes', '--store', store])).code).toBe(0)
  expect(await names(graph)).toEqual([])
})
