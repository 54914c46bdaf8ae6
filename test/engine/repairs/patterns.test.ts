import { Store } from 'oxigraph'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../../src/index.js'
import { scratchFiles } from '../../support/scratch-files.js'

const PREFIX = 'PREFIX : <http://ex/>\n'
const DATA = `${PREFIX}
:g1 { :a :p 10 ; :knows :b ; :likes :b ; :tag :t . :c :p 1 . :b :name "B" }
:g2 { :b :p 2 ; :q :z . }
:g3 { :x :r :x, :y }`

/** Rows are worked out from the standard's algebra: cells apart by a space, `-` for unbound. Oxigraph fails each. */
const FAULTS = {
  'a variable that a subquery hides': [
    ['SELECT ?s { { SELECT ?s { ?s :p ?v } } FILTER(?v > 1) }', []],
    ['SELECT ?s { { SELECT DISTINCT ?s { ?s :p ?v } } FILTER NOT EXISTS { :b :p ?v } }', []],
    ['SELECT ?s { { SELECT ?s { ?s :p ?v } } BIND(1 AS ?n) FILTER(COALESCE(?v, 0) = 0) }', ['a', 'b', 'c']],
    ['SELECT ?s ?x { ?s :tag ?t OPTIONAL { { SELECT ?x { ?x :p ?v } } FILTER(?v = 1) } }', ['a -']],
    ['SELECT ?s { { SELECT ?s { ?s :p ?v } } UNION { ?s :q ?v } FILTER(?v = 10) }', []],
  ],
  'an outer variable beside a subquery': [
    ['SELECT ?s { ?s :p ?v FILTER EXISTS { { SELECT ?w { ?x :p ?w } } BIND(?v AS ?u) FILTER(?u = 1) } }', ['c']],
    ['SELECT ?s ?w { ?s :p ?v LATERAL { { SELECT ?w { ?x :p ?w } } FILTER(?w > ?v) } }', ['b 10', 'c 10', 'c 2']],
    ['SELECT ?s { ?s :p ?v LATERAL { SELECT ?s ?k { ?s :knows ?k } } FILTER(BOUND(?v)) }', ['a']],
  ],
  'repeats of a path': [
    ['SELECT ?o { :a :knows|:likes ?o }', ['b', 'b']],
    ['SELECT ?n { :a (:knows|:likes)/:name ?n }', ['B', 'B']],
    ['SELECT ?s { :b ^(:knows|:likes) ?s }', ['a', 'a']],
    ['SELECT * { [ :tag ?t ; (:knows/:name)|(:likes/:name) ?n ; :p [] ] }', ['t B', 't B']],
    ['SELECT (COUNT(*) AS ?n) { :a !:p :b }', ['2']],
    ['SELECT (COUNT(*) AS ?n) { :x !(:p|^:p) :x }', ['2']],
    ['SELECT DISTINCT ?n { { SELECT (COUNT(*) AS ?n) { ?s :knows|:likes ?o } } }', ['2']],
    ['SELECT (COUNT(DISTINCT ?id) AS ?n) { ?s :knows|:likes ?o BIND(UUID() AS ?id) }', ['2']],
    ['SELECT (COUNT(DISTINCT *) AS ?n) { ?s :r [] }', ['1']],
    ['SELECT ?y { GRAPH :g3 { ?w :r ?y . ?z :r ?z } GRAPH ?g { ?z :r+ ?y } }', ['x', 'y'], 'right as written'],
    ['SELECT ?g { GRAPH ?g { :x :r+ :y } }', ['g3']],
  ],
  'a path of length zero': [
    ['SELECT ?x { :unknown :knows* ?x }', ['unknown']],
    ['SELECT ?x { ?x :knows? "text" }', ['text']],
    ['SELECT ?x { :unknown (:knows*|:likes?) ?x }', ['unknown', 'unknown']],
    ['SELECT ?x { :unknown (:knows?)+ ?x }', ['unknown']],
    ['SELECT (COUNT(*) AS ?n) { :unknown :knows*/:likes* :unknown }', ['1']],
    ['SELECT ?g ?x { GRAPH ?g { :a :knows* ?x } }', ['g1 a', 'g1 b', 'g2 a', 'g3 a']],
    ['SELECT ?x { VALUES ?x { :unknown :b } :unknown :knows* ?x }', ['unknown']],
    ['SELECT ?x { VALUES ?x { :unknown :b } LATERAL { :unknown :knows* ?x } }', ['unknown']],
  ],
  'a literal at the start of a path': [
    ['SELECT ?x { ?v :knows* ?x FILTER(?v = 2.0) }', ['2']],
    ['SELECT ?x { ?v (^:p)+ ?x BIND(?v AS ?w) FILTER(?w IN (1.0, 1e1)) }', ['a', 'c']],
  ],
  'a filter in doubled braces': [
    ['SELECT ?x { ?s :p 10, ?v OPTIONAL { { ?s :tag ?x FILTER(?v = 10) } } }', ['-']],
    ['SELECT ?x { ?s :p 10, ?v OPTIONAL { { { ?s :tag ?x FILTER(!BOUND(?v)) } } } }', ['t']],
  ],
  'an outer variable inside a nested OPTIONAL': [
    ['SELECT ?x { ?s :tag ?t OPTIONAL { ?s :knows ?k OPTIONAL { { ?k :p ?x FILTER(isIRI(?s)) } } } }', ['-']],
    ['SELECT ?x { ?s :tag ?t OPTIONAL { ?s :knows ?k OPTIONAL { ?k :p ?v BIND(isIRI(?s) AS ?x) } } }', ['-']],
    ['SELECT ?x { ?s :tag ?t OPTIONAL { ?s :knows ?k OPTIONAL { ?k :p ?x MINUS { ?s :p ?y } } } }', ['2']],
    [
      'SELECT ?x { ?s :tag ?t OPTIONAL { ?s :knows ?k OPTIONAL { SELECT * { ?s :p ?x } ORDER BY ?x LIMIT 1 } } }',
      ['-'],
    ],
  ],
  'scope under GRAPH': [
    ['SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } } }', ['g1 2', 'g2 1', 'g3 0']],
    [
      'SELECT ?g ?n ?m { GRAPH ?g { SELECT (SUM(?o) AS ?n) (MAX(?o) AS ?m) { ?s :p ?o } HAVING (COUNT(*) != 1) } }',
      ['g1 11 10', 'g3 0 -'],
    ],
    ['SELECT ?g ?s { GRAPH ?g { SELECT ?s { ?s :p ?o } ORDER BY ?o LIMIT 1 } }', ['g1 c', 'g2 b']],
    ['SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s } }', ['g1 1', 'g1 1', 'g2 1']],
    [
      'SELECT ?g ?s { GRAPH ?g { ?s :p ?o { SELECT (MAX(?v) AS ?o) { { SELECT ?v { [] :p ?v } } } } } }',
      ['g1 a', 'g2 b'],
    ],
    ['SELECT ?g ?v { GRAPH ?g { VALUES (?g ?v) { (UNDEF 1) (:g2 2) } } }', ['g1 1', 'g2 1', 'g2 2', 'g3 1']],
    ['SELECT ?g { GRAPH ?g { VALUES ?s { :a } FILTER EXISTS { ?s :p ?o } } }', ['g1']],
    ['SELECT ?g { GRAPH ?g { ?s :q ?o FILTER(BOUND(?g)) } }', []],
    ['SELECT ?g ?h { GRAPH ?g { GRAPH ?h { ?s :q ?o } } }', ['g1 g2', 'g2 g2', 'g3 g2']],
    ['SELECT ?v { GRAPH :none { VALUES ?v { 1 } } }', []],
    ['SELECT ?s { GRAPH ?g { ?s :q ?o MINUS { ?x :p ?y } } }', ['b']],
    ['SELECT ?s { GRAPH ?g { ?s :p ?o OPTIONAL { ?s :knows ?k } MINUS { ?k :name ?n } } }', ['b', 'c']],
    ['SELECT ?s { ?s :q ?o FILTER EXISTS { ?a :tag ?t MINUS { ?x :p ?y } } }', ['b']],
  ],
}

/** Answers that the repairs must leave as they are. */
const RIGHT = [
  ['SELECT ?x { :a :knows* ?x }', ['a', 'b']],
  ['SELECT ?x { :x :r* ?x }', ['x', 'y']],
  ['SELECT ?x { :a (:knows|:likes)+ ?x }', ['b']],
  ['SELECT ?x { :unknown :knows*/:likes* ?x }', []],
  ['SELECT ?v { VALUES ?v { :unknown } ?v :knows? ?v }', []],
  ['SELECT ?s { ?s :p ?v FILTER EXISTS { ?s :knows|:likes ?o } }', ['a']],
  ['SELECT ?x { ?s :p 10, ?v OPTIONAL { ?s :tag ?x FILTER(?v = 10) } }', ['t']],
  ['SELECT ?g { GRAPH ?g { ?s :p ?o MINUS { ?s :tag ?t } } }', ['g1', 'g2']],
  ['SELECT ?g ?s { GRAPH ?g { ?s :p ?o FILTER NOT EXISTS { ?s :name ?n } } }', ['g1 a', 'g1 c', 'g2 b']],
  ['SELECT ?g { VALUES ?g { :g1 :g2 } FILTER EXISTS { GRAPH ?g { ?s :p ?o FILTER(?g = :g2) } } }', ['g2']],
]

const withDataset = (query) =>
  PREFIX + (/GRAPH/.test(query) ? query.replace('{', 'FROM NAMED :g1 FROM NAMED :g2 FROM NAMED :g3 {') : query)

function table(json) {
  const { head, results } = JSON.parse(json)
  return results.bindings
    .map((row) => head.vars.map((name) => row[name]?.value.replace('http://ex/', '') ?? '-').join(' '))
    .sort()
}

const save = scratchFiles()
const plain = new Store()
plain.load(DATA, { format: 'application/trig' })
plain.update('INSERT { ?s ?p ?o } WHERE { GRAPH ?g { ?s ?p ?o } }')

let graph: Graph
let sample: Graph
beforeAll(async () => {
  graph = await openGraph()
  await graph.import(save('data.trig', DATA))
  sample = await openGraph()
  await sample.sync({ network: 'sample' })
})
afterAll(() => Promise.all([graph.close(), sample.close()]))

describe.each(['demand', 'all'])('load: %s', (load) => {
  const answer = async (query) => table(await graph.query(withDataset(query), { load, format: 'json' }))

  for (const [fault, cases] of Object.entries({ ...FAULTS, 'what was right': RIGHT })) {
    test.each(cases)(`${fault}: %s`, async (query, rows) => expect(await answer(query)).toEqual(rows))
  }

  test.each([
    [
      'SELECT (COUNT(*) AS ?n) { { SELECT DISTINCT ?a { ?e a sg:Deposit ; sg:sender ?a } } FILTER NOT EXISTS { ?e a sg:Redemption ; sg:sender ?a } }',
      '2',
    ],
    ['SELECT (COUNT(*) AS ?n) { ?e sg:sender|sg:receiver ?a }', '674'],
  ])('on the sample: %s', async (query, count) => {
    expect(table(await sample.query(query, { load, format: 'json' }))).toEqual([count])
  })
})

// When one of these fails after an upgrade, its repair may be able to go.
test.each(
  Object.values(FAULTS)
    .flat()
    .filter(([, , rightAsWritten]) => !rightAsWritten),
)('plain Oxigraph is still wrong on %s', (query, rows) => {
  expect(table(plain.query(PREFIX + query, { results_format: 'json' }))).not.toEqual(rows)
})
