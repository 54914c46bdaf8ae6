import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { decodeEditAuto, formatId } from '@geoprotocol/grc-20'
import { describe, expect, test } from 'vitest'
import * as known from '../../src/grc20/well-known.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { encoded, entity, iriOf, NAME, namesAndEdges, relation, SPACE, TYPES } from '../support/grc20.js'
import { scratchFiles } from '../support/scratch-files.js'

const DATA = fileURLToPath(new URL('../../../shared/data/grc20/', import.meta.url))
const json = (name) => JSON.parse(readFileSync(DATA + name, 'utf8'))
const save = scratchFiles()
const files = Object.entries(json('expected.json'))

async function imported(name) {
  const graph = await testGraph()
  const [report] = await graph.import(DATA + name, { space: SPACE })
  return { graph, report }
}

const VALUE =
  '?e sg:entityId [] ; ?p ?value FILTER (isLiteral(?value) && (STRSTARTS(STR(?p), "urn:stakegraph:grc20:") || ?p IN (schema:name, schema:description)))'
/** Each figure of expected.json that describes the state after replay → the rows to count for it. */
const COUNTED = {
  valueSlots: `SELECT * { ${VALUE} }`,
  entitiesWithValues: `SELECT DISTINCT ?e { ${VALUE} }`,
  emptyStringValues: `SELECT * { ${VALUE} FILTER (STR(?value) = "") }`,
  relations: 'SELECT * { ?r a sg:Relation }',
  distinctEdges: `SELECT * { ?s ?p ?o FILTER (STRSTARTS(STR(?o), "${iriOf('')}") && (?p = rdf:type || STRSTARTS(STR(?p), "${iriOf('')}"))) }`,
  typesRelations: `SELECT * { ?r sg:relationType <${iriOf(TYPES)}> ; sg:from ?s ; sg:to ?o . ?s a ?o }`,
  positionsOutside2026Alphabet: 'SELECT * { ?r sg:position ?position FILTER (REGEX(?position, "[^0-9A-Za-z]")) }',
}
COUNTED.distinctValueSlots = COUNTED.valueSlots
COUNTED.distinctRelationIds = COUNTED.relations

describe.each(files.filter(([, { ops }]) => ops))('%s', (name, expected) => {
  test('gives the counts of the reference decoder', async () => {
    expect(
      createHash('sha256')
        .update(readFileSync(DATA + name))
        .digest('hex'),
    ).toBe(expected.sha256)
    const { graph, report } = await imported(name)
    expect(report).toMatchObject({ records: expected.ops, edit: { format: name.slice(0, 4) } })
    expect(report.edit.ops).toEqual(expected.byOp)
    if (expected.editId.length === 32) expect(report.edit.id).toBe(expected.editId)
    const figures = Object.entries({ ...expected, ...expected.afterReplay }).filter(([figure]) => figure in COUNTED)
    expect(figures.length).toBeGreaterThan(1)
    for (const [figure, count] of figures) expect((await graph.rows(COUNTED[figure])).length, figure).toBe(count)
    for (const [type, count] of Object.entries(expected.byValueType ?? {})) {
      const datatype = { text: 'xsd:string', boolean: 'xsd:boolean' }[type.toLowerCase()]
      expect(await graph.rows(`SELECT * { ${VALUE} FILTER (DATATYPE(?value) = ${datatype}) }`)).toHaveLength(count)
    }
  })

  test('exports as an edit that the reference decoder reads, with the same names and edges', async () => {
    const { graph } = await imported(name)
    const bytes = await buffer(graph.export({ format: 'grc20' }))
    const relations = (await decodeEditAuto(bytes)).ops.filter(({ type }) => type === 'createRelation')
    expect(new Set(relations.map(({ id }) => formatId(id))).size).toBe(
      expected.distinctRelationIds ?? expected.afterReplay.relations,
    )
    const copy = await testGraph()
    await copy.import(save('export.grc2', bytes), { space: SPACE, strict: true })
    expect(await namesAndEdges(copy)).toEqual(await namesAndEdges(graph))
  })
})

test.each(files.filter(([name, { ops }]) => ops && !name.includes('converted')))(
  '%s gives the same graph as its op list, and importing that too changes nothing',
  async (name) => {
    const list = name.replace(/(\.edit)?\.\w+$/, '.ops.json')
    const [{ graph }, fromList] = [await imported(name), await imported(list)]
    const lines = await exportedLines(graph)
    expect(await exportedLines(fromList.graph)).toEqual(lines)
    const again = await graph.import([DATA + name, DATA + list], { space: SPACE })
    expect(again.map(({ edit }) => edit.applied)).toEqual([false, false])
    expect(await exportedLines(graph)).toEqual(lines)
  },
)

test.each(files.filter(([, { ops }]) => !ops))('%s is refused by name', async (name) => {
  const graph = await testGraph()
  for (const space of [SPACE, undefined])
    await expect(graph.import(DATA + name, { space })).rejects.toThrow(`${name} is in a pre-spec layout`)
  expect((await graph.status()).spaces).toEqual([])
})

test('the 2025 root space and its 2026 conversion have the same names and edges, and differ only in positions', async () => {
  const [older, newer] = [await imported('2025/root-space.edit.pb'), await imported('2026/root-space-converted.grc2z')]
  const { names, edges } = await namesAndEdges(older.graph)
  const listed = json('2025/root-space.ops.json').data.flatMap((op) => op.entity?.values ?? [])
  expect(names.map(({ name }) => name).sort()).toEqual(
    listed
      .filter(({ property }) => property.replaceAll('-', '') === NAME)
      .map(({ value }) => value)
      .sort(),
  )
  expect(await namesAndEdges(newer.graph)).toEqual({ names, edges })
  const withoutPositions = async ({ graph }) =>
    (await exportedLines(graph)).filter((line) => !line.includes('vocab:position>'))
  expect(await withoutPositions(newer)).toEqual(await withoutPositions(older))
})

test("the 2024 ontology's base58 ids name the entities of today's SDK, and ours are the SDK's too", async () => {
  const { graph } = await imported('2024/root-ontology.edit.pb')
  const { system, content } = json('well-known-ids.json')
  const nameOf = async (id) => (await graph.rows(`SELECT ?name { <${iriOf(id)}> schema:name ?name }`))[0]?.name
  expect(await Promise.all([system.COVER_PROPERTY, system.PERSON_TYPE, system.BLOCKS].map(nameOf))).toEqual([
    'Cover',
    'Person',
    'Blocks',
  ])
  const ours = Object.values(known).flatMap((ids) =>
    ids instanceof Map ? [...ids.keys()] : typeof ids === 'string' ? ids : Object.values(ids),
  )
  expect(ours.filter((id) => ![...Object.values(system), ...Object.values(content)].includes(id))).toEqual([])
})

test("a real app's Hypergraph mapping names its types and fields", async () => {
  const { Company, JobOffer } = json('hypergraph-mapping.json')
  const graph = await testGraph()
  await graph.addMapping(`${DATA}hypergraph-mapping.json`, { name: 'events' })
  const ops = [
    entity(1, [Company.properties.name, 'A company']),
    entity(2, [JobOffer.properties.name, 'A job'], [JobOffer.properties.salary, { type: 'integer', value: 5n }]),
    relation(3, 1, TYPES, Company.typeIds[0]),
    relation(4, 2, TYPES, JobOffer.typeIds[0]),
    relation(5, 1, Company.relations.jobOffers, 2),
  ]
  await graph.import(save('jobs.grc2', encoded(ops)), { space: SPACE })
  const query = `PREFIX app: <urn:stakegraph-app:events:>
    SELECT ?name ?salary { [] a app:Company ; app:name ?name ; app:jobOffers [ a app:JobOffer ; app:salary ?salary ] }`
  expect(await graph.rows(query)).toEqual([{ name: 'A company', salary: 5 }])
})
