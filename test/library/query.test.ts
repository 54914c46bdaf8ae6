import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
let graph: Graph
beforeAll(async () => {
  graph = await openGraph()
  await graph.import(
    save(
      'two.trig',
      `PREFIX : <urn:x:> PREFIX schema: <https://schema.org/>
       :g1 { :a schema:name "Ada"; :knows :b } :g2 { :a schema:name "Ada" . :b schema:name "say \\"hi\\" }" }`,
    ),
  )
})
afterAll(() => graph.close())

describe.each(['demand', 'all'])('load: %s', (load) => {
  const rows = (text, options = {}) => graph.rows(text, { load, ...options })

  test('the default graph is the union of the named graphs as a set', async () => {
    expect(await rows('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }')).toEqual([{ n: 3 }])
    expect(await rows('SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }')).toEqual([{ n: 4 }])
  })

  test('FROM and FROM NAMED choose the dataset', async () => {
    expect(await rows('SELECT ?n FROM <urn:x:g1> { ?s schema:name ?n }')).toEqual([{ n: 'Ada' }])
    expect(await rows('SELECT ?n FROM <urn:x:g1> FROM <urn:x:g2> { <urn:x:a> schema:name ?n }')).toEqual([{ n: 'Ada' }])
    expect(await rows('SELECT DISTINCT ?g FROM NAMED <urn:x:g2> { GRAPH ?g { ?s ?p ?o } }')).toEqual([
      { g: 'urn:x:g2' },
    ])
    expect(await rows('SELECT * FROM NAMED <urn:x:g2> { ?s ?p ?o }')).toEqual([])
    expect(await rows('SELECT * FROM <urn:x:g2> { GRAPH ?g { ?s ?p ?o } }')).toEqual([])
  })

  test('schema.org reads the same under https', async () => {
    expect(await rows('PREFIX s: <https://schema.org/> SELECT ?s { ?s s:name "Ada" }')).toEqual([{ s: 'urn:x:a' }])
  })

  test('ASK, CONSTRUCT and DESCRIBE answer', async () => {
    expect(await graph.query('ASK { ?s <urn:x:knows> ?o }', { load })).toEqual({ type: 'ask', value: true })
    const text = (query) => graph.query(query, { load, format: 'ntriples' })
    expect(await text('CONSTRUCT { ?o <urn:x:by> ?s } { ?s <urn:x:knows> ?o }')).toBe(
      '<urn:x:b> <urn:x:by> <urn:x:a> .\n',
    )
    expect(await text('CONSTRUCT WHERE { ?s <urn:x:knows> ?o }')).toBe('<urn:x:a> <urn:x:knows> <urn:x:b> .\n')
    expect((await graph.query('DESCRIBE ?s { ?s <urn:x:knows> [] }', { load })).quads).toHaveLength(2)
  })

  test('a parameter is one term, whatever its text', async () => {
    const query = 'SELECT ?s $name { { SELECT ?s $name { ?s schema:name $name } } }'
    expect(await rows(query, { params: { name: 'say "hi" }' } })).toEqual([{ s: 'urn:x:b', name: 'say "hi" }' }])
    expect(await rows(query, { params: { name: 'Ada" } UNION { ?s ?p ?o } #' } })).toEqual([])
  })

  test('columns come in the order of the query, and subtraction and division go left to right', async () => {
    expect(Object.keys((await rows('SELECT * { ?z <urn:x:knows> ?a }'))[0])).toEqual(['z', 'a'])
    expect(await rows('SELECT (10 - 2 - 3 AS ?d) (8 / 2 / 2 AS ?q) {}')).toEqual([{ d: 5, q: '2' }])
  })

  test('a count over a subquery with no rows is zero', async () => {
    expect(await rows('SELECT (COUNT(*) AS ?n) { { SELECT ?s { ?s <urn:x:none> ?o } LIMIT 2 } }')).toEqual([{ n: 0 }])
  })

  test('LATERAL and SPARQL 1.2 run', async () => {
    const lateral = 'SELECT ?n { ?s <urn:x:knows> ?o LATERAL { SELECT ?s ?n { ?s schema:name ?n } LIMIT 1 } }'
    expect(await rows(lateral)).toEqual([{ n: 'Ada' }])
    const warnings = []
    const query = 'SELECT (OBJECT(TRIPLE(?s, ?p, ?o)) AS ?x) { ?s ?p ?o FILTER(?p = <urn:x:knows>) }'
    expect(await rows(query, { onWarning: (text) => warnings.push(text) })).toEqual([{ x: 'urn:x:b' }])
    expect(warnings).toEqual([])
  })
})

test.each([
  ['SELECT * {\n  ?s ?p\n}', 3, 1, /unexpected }/],
  ['SELECT * WHERE {\n  ?s ?p ?o\n  FILTR(?o) }', 3, 3, /unexpected FILTR/],
  ['SELECT * {\r\n ?s foaf:name ?o }', 2, 5, /prefix foaf: is not declared/],
  ['SELECT * { ?s ?p ?o ', 1, 20, /ends too soon/],
  ['SELECT * { ?s ?p ?o LATERAL { ?s ?p } }', 1, 37, /unexpected }/],
  ['SELECT ?s (COUNT(*) AS ?n)\n{ ?s ?p ?o }', 1, 8, /\?s.*GROUP BY/],
  ['', 1, 1, /no SELECT/],
])('places the syntax error in %j', async (query, line, column, message) => {
  const error = await graph.query(query).catch((thrown) => thrown)
  expect(error).toMatchObject({ code: 'syntax', line, column })
  expect(error.message).toMatch(message)
})

test.each([
  ['INSERT DATA { <urn:a> <urn:b> 1 }', {}, /read-only/],
  ['SELECT * { SERVICE <urn:x:elsewhere> { ?s ?p ?o } }', {}, /SERVICE is not run/],
  ['SELECT * { ?s ?p ?o }', { params: { x: 1 } }, /\?x does not occur/],
  ['SELECT * { ?s ?p ?o }', { params: { p: 'name' } }, /must be an IRI/],
  ['SELECT * { BIND(1 AS ?x) }', { params: { x: 2 } }, /assigned by the query/],
  [`ASK ${'{'.repeat(100)}${'}'.repeat(100)}`, {}, /more than 64 deep/],
  ['top-claim', {}, /no shipped query.*top-claims/],
])('refuses %s', async (query, options, message) => {
  await expect(graph.query(query, options)).rejects.toThrow(message)
})
