// The judge is plain Oxigraph over an --rdf12 export.
import { text } from 'node:stream/consumers'
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { PREFIXES } from '../../src/rdf/vocabulary.js'
import { testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const PROLOGUE = Object.entries({ ...PREFIXES, '': 'http://ex/' })
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join('')
const TAGS = 'SELECT * { ?a schema:keywords ?tag {| sg:support ?s |} }'
const EVERY = 'SELECT * { ?r rdf:reifies ?edge }'
const QUERIES = [
  TAGS,
  EVERY,
  'SELECT * { << ?a ?p ?o >> sg:support ?s FILTER(?s > 5) }',
  'SELECT * { ?a schema:keywords ?tag ~ ?r . ?r sg:opposition ?against . ?tag schema:name "fast" }',
  'SELECT * { ?a a schema:ComputerLanguage . ?r rdf:reifies <<( ?a ?p ?o )>> }',
  'SELECT * { ?a schema:name ?name OPTIONAL { << ?a schema:keywords [] >> sg:support ?s } }',
  'SELECT * { ?a schema:name ?name FILTER NOT EXISTS { ?r rdf:reifies <<( ?a schema:keywords ?tag )>> } }',
  'SELECT * { GRAPH ?g { ?a schema:keywords ?tag ~ ?r } GRAPH ?h { ?r sg:support ?s } }',
  'SELECT * { ?a schema:name ?name GRAPH ?g { ?r rdf:reifies <<( ?a ?p ?o )>> } }',
  'SELECT * { GRAPH ?g { ?a schema:keywords ?tag . ?r rdf:reifies <<( ?a ?p ?o )>> } }',
  'SELECT * { ?r ?p <<( ?a schema:keywords ?tag )>> }',
  'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o FILTER(isTRIPLE(?o)) } GROUP BY ?p',
  'SELECT (COUNT(*) AS ?n) { ?r rdf:reifies <<( ?a schema:keywords ?tag )>> }',
  'SELECT ?s { ?a schema:keywords ?tag {| sg:support ?s |} } ORDER BY DESC(?s) LIMIT 3',
  'SELECT * { { SELECT ?edge { ?r rdf:reifies ?edge } ORDER BY STR(?r) STR(PREDICATE(?edge)) LIMIT 4 } ?by rdf:reifies ?edge }',
]

const show = (term) =>
  term.termType === 'Quad'
    ? `(${[term.subject, term.predicate, term.object].map(show).join(' ')})`
    : [term.value, term.language, term.direction, term.datatype?.value].join('|')
const lines = (rows) =>
  rows
    .map((row) =>
      row
        .map(([name, term]) => `${name}=${show(term)}`)
        .sort()
        .join(' '),
    )
    .sort()

async function judgeOf(graph, view = {}) {
  const store = new Store()
  for (const format of ['nquads', 'ntriples'])
    store.load(await text(graph.export({ ...view, format, rdf12: true })), { format: 'application/n-quads' })
  return (query) => lines((store.query(PROLOGUE + query) as Map<string, unknown>[]).map((row) => [...row]))
}

const answer = async (graph, query, options = {}) =>
  lines((await graph.query(PROLOGUE + query, options)).bindings.map(Object.entries))

async function compare(graph, queries, view = {}) {
  const judge = await judgeOf(graph, view)
  for (const query of queries) {
    const expected = judge(query)
    expect(expected, query).not.toEqual([])
    for (const load of ['demand', 'all']) expect(await answer(graph, query, { ...view, load }), query).toEqual(expected)
  }
  return judge
}

async function sample(toBlock?: number) {
  const graph = await testGraph()
  await graph.sync({ network: 'sample', toBlock })
  return graph
}

test('edges have their stake as on an export, and other queries see no reifiers', { timeout: 60_000 }, async () => {
  const graph = await sample()
  const judge = await compare(graph, QUERIES)
  for (const query of [TAGS, 'SELECT * { ?r rdf:reifies <<( ?a schema:keywords ?tag )>> }']) {
    const some = await answer(graph, `${query} LIMIT 2`)
    expect(some).toHaveLength(2)
    expect(judge(query)).toEqual(expect.arrayContaining(some))
  }
  for (const load of ['demand', 'all'] as const)
    expect(await graph.rows('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }', { load })).toEqual([{ n: 14_562 }])
})

test.each([{ supported: true }, { minSupport: '5' }, { asOf: 200 }])('they follow the view %o', async (view) => {
  await compare(await sample(), [TAGS, EVERY], view)
})

test('only the edges asked about are loaded', async () => {
  const graph = await sample()
  const query = 'SELECT * { ?tag schema:name "fast" . ?a schema:keywords ?tag {| sg:support ?s |} }'
  const held = []
  const rows = await graph.rows(query, { onExplain: (explanation) => held.push(explanation.held) })
  expect(rows.length).toBeGreaterThan(0)
  expect(held[0]).toBeLessThanOrEqual(1 + 3 * rows.length)
})

test('they follow syncs and mappings', { timeout: 60_000 }, async () => {
  const graph = await sample(100)
  const follows = async () => {
    const judge = await judgeOf(graph)
    for (const query of [EVERY, TAGS]) expect(await answer(graph, query)).toEqual(judge(query))
    return judge(EVERY).length
  }
  const early = await follows()
  await graph.sync({ network: 'sample' })
  const late = await follows()
  expect(late).toBeGreaterThan(early)
  await graph.addMapping('intuition')
  expect(await follows()).toBeGreaterThan(late)
  await graph.removeMapping('intuition')
  expect(await follows()).toBe(late)
})

test('imported triple terms are matched, narrowed and staged', { timeout: 60_000 }, async () => {
  const graph = await testGraph()
  const others = Array.from(
    { length: 60 },
    (_, i) => `:r${i} :says <<( :s${i} :age ${i} )>> ; :rank ${i} ; :by "n${i}"@ar--rtl .`,
  )
  const data = `:a :name "A \\"b\\" c" {| :since 2020 |} ; :mass 1.50 {| :since 2021 |} ; :knows :a, :b .
    << :a :likes :b >> :since 1999 .
    :x :says <<( :a :knows :a )>>, <<( :a :knows :b )>>, <<( :b :says <<( :a :at "2020-01-01T00:00:00Z"^^xsd:dateTime )>> )>>, "text", 5 .
    ${others.join('\n')}`
  await graph.import(save('data.ttl', PROLOGUE + data))
  await compare(graph, [
    'SELECT * { ?s :mass ?mass FILTER EXISTS { << ?s :likes ?o >> :since 1999 } }',
    'SELECT * { :a :mass 1.50 {| :since ?year |} }',
    'SELECT * { ?s :name ?name {| :since ?year |} FILTER(CONTAINS(?name, "b")) }',
    'SELECT * { ?x :says <<( ?same :knows ?same )>> }',
    'SELECT * { ?x :says <<( _:a ?p _:b )>> . _:a :knows _:b }',
    'SELECT * { ?x :says <<( ?s :age ?age )>> FILTER(?age > 57) }',
    'SELECT * { ?x :says <<( ?b :says <<( ?a :at ?time )>> )>> . ?a :mass ?mass }',
    'SELECT * { ?x :says <<( :b :says <<( :a :at "2020-01-01T00:00:00.000Z"^^xsd:dateTime )>> )>> }',
    'SELECT * { VALUES ?what { <<( :s7 :age 07 )>> } ?x :says ?what }',
    'SELECT * { ?x :says ?what FILTER(?what = <<( :s7 :age 7 )>>) }',
    'SELECT * { ?x :says ?what FILTER(?what > 1) }',
    'SELECT * { ?x :says ?what FILTER(STRSTARTS(STR(?what), "te")) }',
    'SELECT * { ?x :says ?what . ?y :says ?what }',
    'SELECT * { ?x :says|:knows <<( ?s :knows ?o )>> }',
    'SELECT * { { SELECT * { ?x :says ?what ; :rank ?rank ; :by ?by } ORDER BY ?rank LIMIT 2 } ?y :says ?what ; :by ?by }',
  ])
})
