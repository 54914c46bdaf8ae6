import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { ROOT, scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'

const folder = scratchFolder()
const IMPORT = 'urn:stakegraph:import:'

function save(path, content) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
  return path
}
const turtle = (path, value) => save(path, `<urn:s> <urn:p> "${value}" .`)
const line = (value, graph) => `<urn:s> <urn:p> "${value}" <${graph}> .`
const one = async (graph, file, options) => (await graph.import(file, options))[0]

test('a file whose folder was moved replaces its earlier import, and says so', async () => {
  const [graph, root] = [await testGraph(), folder()]
  expect(await one(graph, turtle(join(root, 'a/in/data.ttl'), 'old'))).toMatchObject({ name: 'data.ttl', warnings: [] })
  renameSync(join(root, 'a'), join(root, 'b'))
  const report = await one(graph, turtle(join(root, 'b/in/data.ttl'), 'new'))
  expect(report.warnings).toEqual([expect.stringMatching(/replaces the import "data.ttl"/)])
  expect(await exportedLines(graph)).toEqual([line('new', `${IMPORT}data.ttl`)])
  expect((await one(graph, join(root, 'b/in/data.ttl'))).warnings).toEqual([])
})

test('so does one that went to another disk together with its store', async () => {
  const [from, to] = [folder(), folder()]
  const first = await openGraph({ store: join(from, 'store') })
  await first.import(turtle(join(from, 'data.ttl'), 'old'))
  await first.close()
  cpSync(from, to, { recursive: true })
  rmSync(from, { recursive: true })
  const graph = await testGraph({ store: join(to, 'store') })
  await graph.import(turtle(join(to, 'data.ttl'), 'new'))
  expect(await exportedLines(graph)).toEqual([line('new', `${IMPORT}data.ttl`)])
})

test("a deleted file's statements stay beside a namesake's, until the name in the warning is given", async () => {
  const [graph, temporary, other] = [await testGraph(), folder(), folder()]
  await graph.import(turtle(join(temporary, 'data.ttl'), 'old'))
  rmSync(temporary, { recursive: true })
  const file = turtle(join(other, 'data.ttl'), 'new')
  expect(await one(graph, file)).toMatchObject({
    name: 'data.ttl-2',
    warnings: [expect.stringMatching(/statements of "data.ttl" from .* stay.*name: 'data.ttl'/)],
  })
  expect(await exportedLines(graph)).toEqual([line('new', `${IMPORT}data.ttl:2`), line('old', `${IMPORT}data.ttl`)])
  await graph.import(file, { name: 'data.ttl' })
  expect(await exportedLines(graph)).toEqual([line('new', `${IMPORT}data.ttl`)])
  await graph.import(turtle(file, 'newer'))
  expect(await exportedLines(graph)).toEqual([line('newer', `${IMPORT}data.ttl`)])
})

test('a name replaces whatever was imported under it, and nothing else does', async () => {
  const [graph, root] = [await testGraph(), folder()]
  const file = join(root, 'latest.ttl')
  await graph.import(save(join(root, 'rows.csv'), 'a,b\n1,2\n'), { name: 'May 1', graph: 'urn:g' })
  await graph.import(turtle(file, 'may'), { name: 'May 1' })
  await graph.import(turtle(file, 'june'), { name: 'june' })
  await graph.import(turtle(file, 'july'))
  expect(await exportedLines(graph)).toEqual([
    line('july', `${IMPORT}latest.ttl`),
    line('june', `${IMPORT}june`),
    line('may', `${IMPORT}May%201`),
  ])
  expect(await graph.suggestMappings()).toEqual([])
  await expect(graph.import(save(file, '<broken'), { name: 'june' })).rejects.toThrow(/cannot be read/)
  expect(await exportedLines(graph)).toHaveLength(3)
})

test("an old store's imports get names, by which they are replaced and removed", async () => {
  const store = folder()
  const fixture = readFileSync(join(ROOT, 'test/fixtures/format-1/imports.sqlite.br'))
  writeFileSync(join(store, 'graph.sqlite'), brotliDecompressSync(fixture))
  const graph = await testGraph({ store })
  const [source, ...imports] = (await graph.status()).datasets
  expect(imports.map(({ name, graphs }) => [name, ...graphs])).toEqual([
    ['data.ttl', `${IMPORT}data.ttl`],
    ['data.ttl-2', `${IMPORT}data.ttl:2`],
    ['my people.csv', `${IMPORT}my%20people.csv`],
    ['stdin', `${IMPORT}stdin`],
    ['enrichment:wiki', 'urn:stakegraph:enrichment:wiki'],
  ])
  await expect(graph.import(turtle(join(store, 'x.ttl'), 'x'), { name: source.name })).rejects.toThrow(/of a source/)

  const before = await exportedLines(graph)
  const [{ atom }] = await graph.rows('SELECT ?atom { ?artifact sg:enriches ?atom }')
  const newer = { artifact_type: 'page', data: { name: 'New' }, meta: { provider: 'wiki', fetchedAt: '2021-01-01' } }
  await graph.import(save(join(store, 'newer.json'), JSON.stringify(newer)), { atom, name: 'newer' })
  expect(await graph.rows('SELECT ?name { ?artifact a sg:Artifact; schema:name ?name }')).toEqual([{ name: 'New' }])
  await graph.remove('newer')
  expect(await exportedLines(graph)).toEqual(before)

  await graph.import(turtle(join(store, 'x.ttl'), 'c'), { name: 'data.ttl-2' })
  for (const { name } of [source, ...imports]) if (name !== 'data.ttl-2') await graph.remove(name)
  expect(await exportedLines(graph)).toEqual([line('c', `${IMPORT}data.ttl:2`)])
})

test.each([
  [['a.ttl', 'b.ttl'], 'both', /one by one/],
  [['a.ttl'], 'two\nlines', /one line/],
  [['-', '/dev/stdin'], undefined, /only once/],
])('%j under the name %j is refused', async (files, name, message) => {
  await expect((await testGraph()).import(files, { name })).rejects.toThrow(message)
})

test.each(['before', 'after'])("an export of a file's graph, imported %s the file, is warned of", async (when) => {
  const [graph, root] = [await testGraph(), folder()]
  const dump = join(root, 'dump.nq')
  writeFileSync(dump, line('old', `${IMPORT}data.ttl`))
  const files = [dump, turtle(join(root, 'data.ttl'), 'new')]
  const reports = await graph.import(when === 'before' ? files : files.reverse())
  expect(reports.map(({ warnings }) => warnings)).toEqual([
    [],
    [expect.stringContaining('"dump.nq" also writes to the graph of "data.ttl"')],
  ])
})

test('among several namesakes, the warning leaves the choice to the user', async () => {
  const graph = await testGraph()
  const reports = await graph.import(['a', 'b', 'c'].map((value) => turtle(join(folder(), 'data.ttl'), value)))
  expect(reports[2].warnings).toEqual([expect.stringContaining("one of them, import it again with that one's name")])
})
