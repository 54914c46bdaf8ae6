import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { openGraph } from '../../src/index.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const values = async (graph) => (await graph.rows('SELECT ?o { ?s <urn:p> ?o } ORDER BY ?o')).map((row) => row.o)

test('importing a file again replaces what it stated, and another file of its name stays apart', async () => {
  const graph = await testGraph()
  const file = save('data.ttl', '[] <urn:p> 1 .')
  mkdirSync(join(dirname(file), 'other'))
  await graph.import([file, save('other/data.ttl', '[] <urn:p> 2 .')])
  expect(await values(graph)).toEqual([1, 2])
  writeFileSync(file, '[] <urn:p> 3 .')
  await graph.import(file)
  expect(await values(graph)).toEqual([2, 3])
})

test('a quad that two files put in one graph is exported once', async () => {
  const graph = await testGraph()
  await graph.import([save('a.nt', '<urn:s> <urn:p> "x" .\n'), save('b.nt', '<urn:s> <urn:p> "x" .\n')], {
    graph: 'urn:g',
  })
  expect(await exportedLines(graph)).toEqual(['<urn:s> <urn:p> "x" <urn:g> .'])
  await expect(exportedLines(graph, { graph: 'urn:h' })).rejects.toThrow(/no graph urn:h.*urn:g/s)
})

test("an import cannot write to a synced source's graphs", async () => {
  const graph = await testGraph()
  const { sources } = await graph.sync({ network: 'sample' })
  const file = save('forged.nq', `<urn:s> <urn:p> "x" <${sources[0].iri}:state> .\n`)
  await expect(graph.import(file)).rejects.toThrow(/a synced source keeps/)
})

test('a graph without a store leaves nothing behind, and a closed one says so', async () => {
  const folder = join(dirname(save('marker', '')), 'temporary')
  mkdirSync(folder)
  vi.stubEnv('TMPDIR', folder)
  onTestFinished(() => void vi.unstubAllEnvs())
  const graph = await openGraph()
  await graph.import(save('one.ttl', '<urn:s> <urn:p> 1 .'))
  expect(await values(graph)).toEqual([1])
  await graph.close()
  expect(readdirSync(folder)).toEqual([])
  await expect(graph.query('ASK {}')).rejects.toThrow(/closed/)
  await expect(openGraph({ store: join(folder, 'none'), create: false })).rejects.toThrow(/no store in/)
  expect(existsSync(join(folder, 'none'))).toBe(false)
})
