import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { decodeEditAuto, formatId, isCompressed } from '@geoprotocol/grc-20'
import { expect, test } from 'vitest'
import { scratchFolder, stakegraph } from '../../support/cli.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { encoded, entity, NAME, SPACE } from '../../support/grc20.js'
import { atoms, labelOf, stakedOn, triples } from '../../support/sample-facts.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { sampleGraph } from '../../support/served.js'

const folder = scratchFolder()
const save = scratchFiles()
const graph = await sampleGraph()
const edit = (from = graph, options = {}) => buffer(from.export({ format: 'grc20', ...options }))

/** The term id of each entity that has one, as the export names its property. */
const TERM = (entity, id) => `${entity} ?idProperty ${id} .`
const ID_PROPERTY = '?idProperty schema:name "termId" .'

async function readBack(paths) {
  const copy = await testGraph()
  await copy.import(paths, { space: SPACE, strict: true })
  const names = await copy.rows(`SELECT ?id ?name { ${ID_PROPERTY} ${TERM('?e', '?id')} ?e schema:name ?name }`)
  const edges = await copy.rows(`SELECT ?claim ?s ?p ?o { ${ID_PROPERTY}
    ?r sg:from ?from ; sg:relationType ?type ; sg:to ?to ; sg:relationEntity ?e . ?from ?type ?to .
    ${TERM('?e', '?claim')} ${TERM('?from', '?s')} ${TERM('?type', '?p')} ${TERM('?to', '?o')} }`)
  return {
    copy,
    names: names.map(({ id, name }) => `${id} ${name}`).sort(),
    edges: edges.map((row) => Object.values(row).join()).sort(),
  }
}

const NAMES = [...atoms.map(({ id }) => id), ...triples.flatMap(({ id, counterId }) => [id, counterId])]
  .map((id) => `${id} ${labelOf(id)}`)
  .sort()
const edgesOf = (claims) =>
  claims.map(({ id, subjectId, predicateId, objectId }) => [id, subjectId, predicateId, objectId].join()).sort()

test("the reference decoder reads it, and importing it gives back the contract's names and edges", async () => {
  const bytes = await edit()
  const { ops } = await decodeEditAuto(bytes)
  const decodedNames = ops.flatMap((op) => op.values ?? []).filter(({ property }) => formatId(property) === NAME)
  expect(decodedNames.map(({ value }) => value.value)).toEqual(expect.arrayContaining(atoms.map(({ label }) => label)))
  const { copy, names, edges } = await readBack(save('sample.grc2', bytes))
  expect(names).toEqual(NAMES)
  expect(edges).toEqual(edgesOf(triples))
  const described =
    'SELECT ?name ?text ?url { ?x schema:name ?name ; schema:description ?text ; schema:url ?url } ORDER BY ?name ?text ?url'
  expect(await copy.rows(described)).toEqual(await graph.rows(described))
  const organizations = 'SELECT ?name { ?x a schema:Organization ; schema:name ?name } ORDER BY ?name'
  expect(await copy.rows(organizations)).toEqual(await graph.rows(organizations))
})

test('a lens leaves out edges, and no term', async () => {
  const supported = triples.filter(({ id, counterId }) => stakedOn(id) > stakedOn(counterId))
  expect(supported.length).toBeLessThan(triples.length)
  const { names, edges } = await readBack(save('supported.grc2', await edit(graph, { supported: true })))
  expect(edges).toEqual(edgesOf(supported))
  expect(names).toEqual(NAMES)
})

test('another store gives the same bytes, and an earlier state the same ids', async () => {
  const other = await testGraph()
  await other.sync({ network: 'sample', toBlock: 150 })
  const earlier = await edit(other)
  await other.sync({ network: 'sample' })
  expect((await edit(other)).equals(await edit())).toBe(true)
  const { names, edges } = await readBack([save('earlier.grc2', earlier), save('later.grc2', await edit())])
  expect([names, edges]).toEqual([NAMES, edgesOf(triples)])
})

test('it splits into edits within the limit, which replace those of an earlier export', async () => {
  const place = join(folder(), 'edits')
  const files = await graph.exportFolder(place, { format: 'grc20', maxEditBytes: 8000 })
  const edits = files.map(({ path }) => readFileSync(path))
  expect(edits.length).toBeGreaterThan(10)
  expect(Math.max(...edits.map(({ length }) => length))).toBeLessThanOrEqual(8000)
  expect(new Set(await Promise.all(edits.map(async (bytes) => formatId((await decodeEditAuto(bytes)).id)))).size).toBe(
    edits.length,
  )
  const { names, edges } = await readBack(readdirSync(place).map((name) => join(place, name)))
  expect([names, edges]).toEqual([NAMES, edgesOf(triples)])

  await expect(edit(graph, { maxEditBytes: 8000 })).rejects.toThrow(/needs several edits. Name a folder/)
  writeFileSync(join(place, 'notes.txt'), 'mine')
  await graph.exportFolder(place, { format: 'grc20' })
  expect(readdirSync(place)).toEqual(['edit-00001.grc2', 'notes.txt'])
})

test("a property's data types go to different edits, and embeddings to one that holds nothing else", async () => {
  const [space, copy] = [await testGraph(), await testGraph()]
  const embedding = { type: 'embedding', subType: 1, dims: 1, data: Uint8Array.of(7) }
  const edits = [[entity(1, [11, 'text'], [12, embedding])], [entity(2, [11, { type: 'integer', value: 5n }])]]
  await space.import(
    edits.map((ops, i) => save(`typed-${i}`, encoded(ops))),
    { space: SPACE },
  )
  const paths = (await space.exportFolder(folder(), { format: 'grc20' })).map(({ path }) => path)
  const typesIn = (path) =>
    decodeEditAuto(readFileSync(path)).then(({ ops }) => ops.map(({ values }) => values[0].value.type), String)
  expect(await Promise.all(paths.map(typesIn))).toEqual([
    ['text'],
    ['integer'],
    expect.stringContaining('invalid data type: 13'),
  ])
  expect((await copy.import(paths, { space: SPACE })).map(({ records }) => records)).toEqual([1, 1, 1])
  expect(await exportedLines(copy)).toEqual(await exportedLines(space))
})

test('the command writes a file or a folder by the name, and nothing when it fails', async () => {
  const [store, place] = [folder(), folder()]
  mkdirSync(place, { recursive: true })
  const source = await testGraph({ store })
  const run = (...args) => stakegraph(['export', '--store', store, ...args])
  expect((await run('--format', 'grc20', '-o', join(place, 'none'))).stderr).toMatch(/There are none to write/)
  expect(existsSync(join(place, 'none'))).toBe(false)
  await source.sync({ network: 'sample' })
  expect((await run('--compress')).stderr).toMatch(/are for --format grc20/)
  await run('-o', join(place, 'sample.grc2z'))
  const packed = readFileSync(join(place, 'sample.grc2z'))
  expect(isCompressed(packed)).toBe(true)
  expect(await decodeEditAuto(packed)).toEqual(await decodeEditAuto(await edit()))
  expect((await run('--format', 'grc20', '-o', join(place, 'all'))).stdout).toBe(
    `${join(place, 'all', 'edit-00001.grc2')}\n`,
  )
})
