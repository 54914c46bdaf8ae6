import { expect, test } from 'vitest'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const file = scratchFiles()(
  'things.ttl',
  `PREFIX schema: <https://schema.org/>
   <urn:a> a schema:Bakery . <urn:b> a schema:Organization . <urn:c> a schema:Person . <urn:d> a <urn:stakegraph:vocab:Atom> .`,
)

test.each(['demand', 'all'])('the class trees can be walked, with load: %s', async (load) => {
  const graph = await testGraph()
  await graph.import(file)
  const found = async (type) =>
    (await graph.rows(`SELECT DISTINCT ?x { ?x a/rdfs:subClassOf* ${type} } ORDER BY ?x`, { load })).map(({ x }) => x)
  expect(await found('schema:Organization')).toEqual(['urn:a', 'urn:b'])
  expect(await found('sg:Term')).toEqual(['urn:d'])
  expect(await graph.rows('SELECT ?c { sg:staked rdfs:comment ?c }', { load })).toHaveLength(1)
})

test('the vocabulary is left out of exports, and of queries for everything, unless it is asked for', async () => {
  const graph = await testGraph()
  await graph.import(file)
  const count = async (options) => (await graph.rows('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }', options))[0].n
  expect([await count({}), (await exportedLines(graph)).length]).toEqual([4, 4])
  const whole = await exportedLines(graph, { vocabulary: true, format: 'ntriples' })
  expect(whole).toContain(
    '<http://schema.org/Bakery> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <http://schema.org/FoodEstablishment> .',
  )
  expect(await count({ vocabulary: true })).toBe(new Set(whole).size)
})
