import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { storeFile } from '../../src/store/open.js'
import { ROOT, scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { inStore, tablesIn } from '../support/store-file.js'

const folder = scratchFolder()
const unpacked = (name) => brotliDecompressSync(readFileSync(join(ROOT, 'test/fixtures/format-1', name)))
const SPACE = 'a19c345ab9866679b001d7d2138d88a1'
const OWN = 'urn:stakegraph:'

async function oldStore(name) {
  const store = folder()
  writeFileSync(storeFile(store), unpacked(name))
  return { store, graph: await testGraph({ store }) }
}

test('a released store gets a name for each of its datasets, and keeps every quad', async () => {
  const { graph } = await oldStore('datasets.sqlite.br')
  const { datasets, sources } = await graph.status()
  const own = (...parts) => parts.map((part) => `${sources[0].iri}:${part}`)
  expect(datasets.map(({ kind, name, graphs }) => [kind, name, graphs])).toEqual([
    ['source', 'sample', own('edges', 'history', 'state')],
    ['space', SPACE, [`${OWN}grc20:space:${SPACE}`]],
    ['import', 'early.nq', own('state')],
    ['import', 'people.csv', [`${OWN}import:people.csv`]],
    ['import', 'guest.nq', [`${OWN}mapping:people`]],
    ['import', 'notes.ttl', ['urn:example:notes']],
    ['import', 'enrichment:wiki', [`${OWN}enrichment:wiki`]],
    ['mapping', 'people', [`${OWN}mapping:people`]],
    ['mapping', 'sample-mapping', [`${OWN}mapping:sample`]],
  ])
  expect(await exportedLines(graph)).toEqual(unpacked('datasets.nq.br').toString().trimEnd().split('\n'))
})

test('one that holds an export of its own source syncs on, and says how to mend it', async () => {
  const [{ graph }, fresh] = [await oldStore('datasets.sqlite.br'), await testGraph()]
  const sample = { network: 'sample', ipfs: false, toBlock: 160 }
  const { sources, warnings } = await graph.sync(sample)
  expect(sources[0].events).toBeGreaterThan(0)
  expect(warnings.join()).toContain('`stakegraph remove early.nq`')
  await graph.remove('early.nq')
  expect((await graph.status()).warnings).toEqual([])
  await fresh.sync(sample)
  const state = { graph: `${sources[0].iri}:state` }
  expect(await exportedLines(graph, state)).toEqual(await exportedLines(fresh, state))
})

test("what it imported into a mapping's graph is not the mapping's, and outlasts it", async () => {
  const { graph } = await oldStore('datasets.sqlite.br')
  // The row's class and its given name.
  expect((await graph.listMappings())[0]).toMatchObject({ name: 'people', statements: 2 })
  await graph.remove('people')
  expect(await exportedLines(graph, { graph: `${OWN}mapping:people` })).toEqual([
    `<urn:example:a> <urn:example:says> "guest" <${OWN}mapping:people> .`,
  ])
})

test.each(['datasets.sqlite.br', 'graph.sqlite.br'])(
  'nothing of %s is left once each dataset is removed',
  async (name) => {
    const { store, graph } = await oldStore(name)
    for (const dataset of (await graph.status()).datasets) await graph.remove(dataset.name)
    const filled = tablesIn(store).filter((table) => inStore(store, `SELECT 1 FROM ${table} LIMIT 1`).length > 0)
    expect(filled).toEqual(['revision'])
  },
)
