import { chmodSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { lockWriter } from '../../src/store/open.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { oxigraphEndpoint } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'
import { inStore, tablesIn } from '../support/store-file.js'

const folder = scratchFolder()
const save = scratchFiles()
const SAMPLE = { network: 'sample', ipfs: false, toBlock: 120 }
const names = (store, type) =>
  inStore(store, 'SELECT name FROM sqlite_schema WHERE type = ? AND sql NOT NULL ORDER BY 1', type).map(
    ({ name }) => name,
  )

async function sampleStore() {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync(SAMPLE)
  await graph.close()
  return store
}

async function readEverything(store) {
  const [graph, remote] = [await testGraph({ store }), await oxigraphEndpoint()]
  const server = await graph.serve({ port: 0 })
  const { sources, spaces, imports, diagnostics } = await graph.status()
  return {
    status: [sources.map(({ counts }) => counts), spaces, imports, diagnostics],
    query: await graph.rows('SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p ORDER BY ?p'),
    export: await exportedLines(graph),
    match: (await graph.match().toArray()).length,
    served: await (await fetch(`${server.endpoint}?query=ASK{?s%20schema:name%20?o}`)).json(),
    pushed: (await graph.push(remote.sparql)).added,
    mappings: [await graph.listMappings(), await graph.suggestMappings()],
  }
}

test('a store without its empty tables and its indexes reads the same beside a writer, and a sync restores them', async () => {
  const store = await sampleStore()
  const [tables, indexes, expected] = [names(store, 'table'), names(store, 'index'), await readEverything(store)]
  const empty = tablesIn(store).filter((table) => inStore(store, `SELECT 1 FROM ${table} LIMIT 1`).length === 0)
  expect(empty).toEqual(
    expect.arrayContaining(['mapping', 'sheet', 'enrichment', 'unread_context', 'attestation', 'grc20_space']),
  )
  for (const index of indexes) inStore(store, `DROP INDEX ${index}`)
  for (const table of empty) inStore(store, `DROP TABLE ${table}`)
  const unlock = lockWriter(store)
  expect(await readEverything(store).finally(unlock)).toEqual(expected)
  await (await testGraph({ store })).sync({ ...SAMPLE, toBlock: 125 })
  expect([names(store, 'table'), names(store, 'index')]).toEqual([tables, indexes])
})

test('a running reader sees a table that a writer creates later', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  for (const table of tablesIn(store).filter((name) => name !== 'source')) inStore(store, `DROP TABLE ${table}`)
  const read = async () => [await graph.rows('SELECT ?o { ?s <urn:p> ?o }'), (await graph.match().toArray()).length]
  expect(await read()).toEqual([[], 0])
  await graph.import(save('notes.ttl', '<urn:a> <urn:p> "new" .'))
  expect(await read()).toEqual([[{ o: 'new' }], 1])
})

test.skipIf(process.platform === 'win32')(
  'a store and its backup can be read in read-only folders',
  async (context) => {
    // Permissions do not bind root.
    const user = process.getuid() === 0 ? { uid: 65534 } : {}
    if ((await stakegraph(['--version'], user).catch(() => ({}))).code !== 0) context.skip()
    const [store, copy] = [await sampleStore(), folder()]
    await stakegraph(['backup', copy, '--store', store])
    inStore(copy, 'DROP TABLE unread_context')
    chmodSync(dirname(store), 0o755)
    for (const each of [await sampleStore(), copy]) {
      for (const file of readdirSync(each)) chmodSync(join(each, file), 0o444)
      chmodSync(each, 0o555)
      onTestFinished(() => chmodSync(each, 0o755))
      for (const command of [['status'], ['query', 'top-claims']])
        expect(await stakegraph([...command, '--store', each], user)).toMatchObject({ code: 0 })
      expect(await stakegraph(['sync', '--store', each], user)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/permissions|cannot be written/),
      })
    }
  },
)
