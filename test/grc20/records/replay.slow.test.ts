import { encodeEdit, encodeEditCompressed, formatId, languageId, parseId } from '@geoprotocol/grc-20'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { openGraph } from '../../../src/index.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  editOf,
  encoded,
  entity,
  graphOf,
  id,
  iriOf,
  NAME,
  OTHER_SPACE,
  on,
  PERSON,
  relation,
  SPACE,
  shortTriples,
  TYPES,
  update,
  WEBSITE,
} from '../../support/grc20.js'
import { SpaceModel } from '../../support/grc20-model.js'
import { asEdits, DATA_TYPES, OP_TYPES, randomOps } from '../../support/grc20-random.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
let files = 0
const apply = (graph, ops, options = {}) =>
  graph.import(save(`${++files}.grc2`, encoded(ops)), { space: SPACE, ...options })

/** As a script would save the ops, with ids in hex and big numbers as strings. */
const asJson = ({ id: own, ops }) =>
  JSON.stringify({ id: own, ops }, (key, value) => {
    if (value instanceof Uint8Array) return ['value', 'data', 'bytes'].includes(key) ? [...value] : formatId(value)
    return typeof value === 'bigint' || value === Infinity || value === -Infinity ? String(value) : value
  })
const FORMS = [encodeEdit, encodeEditCompressed, asJson]

test('random ops of every kind give the graph of a simple model, and so does its export', async () => {
  const seen = new Set()
  const property = fc.asyncProperty(
    randomOps,
    fc.integer({ min: 3, max: 30 }),
    fc.boolean(),
    async (ops, size, strict) => {
      const [graph, copy] = [await openGraph(), await openGraph()]
      try {
        const model = new SpaceModel(strict)
        const paths = []
        for (const [i, edit] of asEdits(ops, size).entries()) {
          for (const op of edit.ops) model.apply(op)
          for (const op of edit.ops.slice(1))
            for (const { type } of [op, ...(op.values ?? []).map(({ value }) => value)]) seen.add(type)
          paths.push(save(`random-${i}`, await FORMS[(i + size) % FORMS.length](edit)))
        }
        const reports = await graph.import([...paths, paths[0]], { space: SPACE, strict })
        expect(reports.flatMap(({ warnings }) => warnings)).toEqual([])
        expect(await exportedLines(graph, { format: 'ntriples' })).toEqual(model.lines(SPACE))

        const edits = await graph.exportFolder(`${paths[0]}.export`, { format: 'grc20', maxEditBytes: 4096 })
        await copy.import(
          edits.map(({ path }) => path),
          { space: SPACE, strict: true },
        )
        expect(await exportedLines(copy, { format: 'ntriples' })).toEqual(model.lines(SPACE))
      } finally {
        await Promise.all([graph.close(), copy.close()])
      }
    },
  )
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20), numRuns: Number(process.env.RUNS ?? 40) })
  expect([...seen].sort()).toEqual([...OP_TYPES, ...DATA_TYPES].sort())
})

test('an edge stays until its last relation goes, and comes back with one', async () => {
  const graph = await testGraph()
  const edges = async () => (await graph.rows(`SELECT * { <${iriOf(1)}> <${iriOf(30)}> ?to }`)).length
  await apply(graph, [relation(4, 1, 30, 2), relation(5, 1, 30, 2)])
  expect(await edges()).toBe(1)
  await apply(graph, [on('deleteRelation', 4)])
  expect(await edges()).toBe(1)
  await apply(graph, [on('deleteRelation', 5)])
  expect(await edges()).toBe(0)
  await apply(graph, [on('restoreRelation', 4)])
  expect(await edges()).toBe(1)
})

test('spaces keep their own state of one entity', async () => {
  const graph = await testGraph()
  await apply(graph, [entity(1, [NAME, 'Here'])])
  await apply(graph, [entity(1, [NAME, 'There'])], { space: OTHER_SPACE })
  const names = () => graph.rows('SELECT ?g ?name { GRAPH ?g { ?e schema:name ?name } } ORDER BY ?g')
  expect(await names()).toEqual([
    { g: graphOf(SPACE), name: 'Here' },
    { g: graphOf(OTHER_SPACE), name: 'There' },
  ])
  await apply(graph, [on('deleteEntity', 1)])
  expect(await names()).toEqual([{ g: graphOf(OTHER_SPACE), name: 'There' }])
})

test("Geo's common types and properties also read as schema.org's", async () => {
  const graph = await testGraph()
  await apply(graph, [
    entity(1, [WEBSITE, ' https://example.org/a ']),
    entity(2, [WEBSITE, 'urn:stakegraph:vocab:Atom']),
    relation(4, 1, TYPES, PERSON),
  ])
  expect((await shortTriples(graph)).filter((line) => line.includes('schema:'))).toEqual([
    '#1 a schema:Person',
    '#1 schema:url <https://example.org/a>',
    '#2 schema:url "urn:stakegraph:vocab:Atom"',
  ])
})

test('a language that is no known tag keeps its id, apart from English', async () => {
  const graph = await testGraph()
  const named = (value, language) => [NAME, { type: 'text', value, language }]
  await apply(graph, [entity(1, named('a', undefined), named('b', id(7)), named('c', languageId('en')))])
  expect(await graph.rows('SELECT ?name (LANG(?name) AS ?tag) { ?e schema:name ?name } ORDER BY ?tag')).toEqual([
    { name: 'c', tag: '' },
    { name: 'b', tag: 'x-aaaaaaaa-aaaa4aaa-8aaaaaaa-aaaa0007' },
  ])
})

test('a relation without an entity gets the one that the specification derives', async () => {
  const graph = await testGraph()
  await apply(graph, [{ ...relation(4, 1, 30, 2), id: parseId('e7f113df8a554f5eb11c7ba2fda926a2') }])
  expect(await graph.rows('SELECT ?e { ?r sg:relationEntity ?e }')).toEqual([
    { e: iriOf('f9bf623bdf118a3182e66b0a4ed0bd14') },
  ])
})

test('a value that XSD cannot hold is kept as text, and reported', async () => {
  const graph = await testGraph()
  const huge = { type: 'decimal', exponent: 2_000_000_000, mantissa: { type: 'i64', value: 7n } }
  const [{ warnings }] = await apply(graph, [entity(1, [11, huge], [12, { type: 'time', value: '10:00:00+20:00' }])])
  expect(await shortTriples(graph)).toEqual(['#1 #11 "7e2000000000"', '#1 #12 "10:00:00+20:00"'])
  expect(warnings).toEqual([expect.stringMatching(/op 1 has the decimal/), expect.stringMatching(/op 1 has the time/)])
})

test('two edits with the same ops both apply, and one id with other ops warns', async () => {
  const graph = await testGraph()
  for (const name of ['A', 'B', 'A']) await apply(graph, [update(1, [NAME, name])])
  expect(await shortTriples(graph)).toEqual(['#1 schema:name "A"'])
  const twin = (name) => save(`twin-${name}`, encodeEdit({ ...editOf([update(1, [NAME, name])]), id: id(90) }))
  const reports = await graph.import([twin('C'), twin('D')], { space: SPACE })
  expect(reports.map(({ warnings }) => warnings.join())).toEqual([
    '',
    expect.stringMatching(/has the id of an edit.*other ops/),
  ])
  expect(await shortTriples(graph)).toEqual(['#1 schema:name "D"'])
})
