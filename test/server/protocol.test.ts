import { Store } from 'oxigraph'
import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { shippedQueries } from '../../src/index.js'
import { events, holdersOf, labelOf, positions, stakedOn, triples } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { call, sampleGraph, valuesIn, withParameters } from '../support/served.js'

const graph = await sampleGraph()
const TRIG = `PREFIX : <urn:x:>
  :g1 { :a :name "Adá & <co>\\r" } :g2 { :b :name "Bo" . :b <urn:y:1> 2 }`
await graph.import(scratchFiles()('two.trig', TRIG))
const { url, endpoint } = await graph.serve({ port: 0, maxQueryBytes: 100_000 })

const get = (parameters, headers = {}) => call(withParameters(endpoint, parameters), { headers })
const post = (type, body, parameters = {}) =>
  call(withParameters(endpoint, parameters), { method: 'POST', headers: type ? { 'content-type': type } : {}, body })
const rows = async (parameters) => valuesIn((await get(parameters)).text)
const parsed = (text, format) => {
  const store = new Store()
  store.load(text, { format })
  return store
}
const statements = (text, format) => parsed(text, format).match().map(String).sort()

const [FORM, DIRECT] = ['application/x-www-form-urlencoded', 'application/sparql-query']
const NAMES = 'SELECT ?n { ?s <urn:x:name> ?n } ORDER BY ?n'
const ADA = 'Adá & <co>\r'
const ADA_STATED = '<urn:x:a> <urn:x:name> "Adá & <co>\\r"'

test('GET and both forms of POST give the same answer', async () => {
  const query = 'SELECT ?s { ?s <urn:x:name> "Adá & <co>\\r" }'
  for (const answer of [
    await get({ query }),
    await post(FORM, `${new URLSearchParams({ query })}`),
    await post(`${DIRECT}; charset=UTF-8`, `\ufeff${query}`),
  ]) {
    expect(valuesIn(answer.text)).toEqual([{ s: 'urn:x:a' }])
    expect(answer.headers).toMatchObject({
      'content-type': 'application/sparql-results+json; charset=utf-8',
      'x-content-type-options': 'nosniff',
      vary: 'Accept, Origin',
    })
  }
})

test('HEAD has the headers of GET and no body, and OPTIONS lists the methods', async () => {
  const head = await call(withParameters(endpoint, { query: NAMES }), { method: 'HEAD' })
  expect(head).toMatchObject({ status: 200, text: '' })
  expect(Number(head.headers['content-length'])).toBe(Buffer.byteLength((await get({ query: NAMES })).text))
  expect(await call(endpoint, { method: 'OPTIONS' })).toMatchObject({
    status: 204,
    headers: { allow: 'GET, HEAD, POST, OPTIONS' },
  })
})

describe('content negotiation', () => {
  const query = 'SELECT ?n { <urn:x:b> <urn:x:name> ?n }'

  test.each([
    ['text/csv', 'text/csv', 'n\r\nBo\r\n'],
    ['text/csv;q=0.5, text/tab-separated-values', 'text/tab-separated-values', '?n\n"Bo"\n'],
    ['text/csv; charset=UTF-8', 'text/csv', 'Bo'],
    ['application/sparql-results+json;q=0, application/sparql-results+xml', 'application/sparql-results+xml', '>Bo<'],
    ['application/json', 'application/json', '"Bo"'],
    ['text/turtle, */*;q=0.1', 'application/sparql-results+json', '"Bo"'],
  ])('Accept: %s', async (accept, type, content) => {
    const { headers, text } = await get({ query }, { accept })
    expect(headers['content-type']).toBe(`${type}; charset=utf-8`)
    expect(text).toContain(content)
  })

  test.each(['text/turtle', 'application/n-triples', 'application/ld+json;profile="urn:p"', 'application/rdf+xml'])(
    'a CONSTRUCT as %s reads back',
    async (accept) => {
      const { headers, text } = await get({ query: '# select\nCONSTRUCT WHERE { <urn:x:a> ?p ?o }' }, { accept })
      expect(headers['content-type'].split(';')[0]).toBe(accept.split(';')[0])
      expect(statements(text, accept.split(';')[0])).toEqual([ADA_STATED])
    },
  )

  test('format= overrides Accept', async () => {
    expect((await get({ query, format: 'csv' }, { accept: 'application/json' })).text).toBe('n\r\nBo\r\n')
  })
})

test("the dataset parameters replace the query's FROM and FROM NAMED", async () => {
  const query = 'SELECT ?n FROM <urn:x:g1> { ?s <urn:x:name> ?n } ORDER BY ?n'
  const inGraphs = 'SELECT DISTINCT ?g FROM NAMED <urn:x:g1> { GRAPH ?g { ?s ?p ?o } }'
  expect(await rows({ query })).toEqual([{ n: ADA }])
  expect(await rows({ query, 'default-graph-uri': '' })).toEqual([{ n: ADA }])
  expect(await rows({ query, 'default-graph-uri': 'urn:x:g2' })).toEqual([{ n: 'Bo' }])
  expect(await rows({ query, 'named-graph-uri': 'urn:x:g1' })).toEqual([])
  expect(await rows({ query: inGraphs, 'named-graph-uri': 'urn:x:g2' })).toEqual([{ g: 'urn:x:g2' }])
  const both = await post(DIRECT, query, 'default-graph-uri=urn:x:g1&default-graph-uri=urn:x:g2')
  expect(valuesIn(both.text)).toEqual([{ n: ADA }, { n: 'Bo' }])
})

test('a GET with no query describes the service and names its graphs', async () => {
  const store = parsed((await call(endpoint)).text, 'text/turtle')
  const names = store.query(`PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
    SELECT ?name { ?service a sd:Service ; sd:endpoint <${endpoint}> ; sd:supportedLanguage sd:SPARQL11Query ;
      sd:availableGraphs/sd:namedGraph/sd:name ?name }`)
  expect(names.map((row) => row.get('name').value)).toEqual(expect.arrayContaining(['urn:x:g1', 'urn:x:g2']))
})

describe('parameters of our own', () => {
  const { account } = positions[0]

  test('a shipped query is run by name, with its parameters and a limit', async () => {
    const held = positions.filter((position) => position.account === account).map(({ shares }) => shares)
    const found = await rows({ name: 'portfolio', $account: account.replace('ethereum:', ''), limit: 1000 })
    expect(found.map(({ shares }) => parseEther(shares)).sort()).toEqual(held.sort())
    expect(await rows({ name: 'top-claims', limit: 2 })).toHaveLength(2)
  })

  test('a value is one term, of the declared type if there is one', async () => {
    const query = 'SELECT ?type { BIND (DATATYPE($v) AS ?type) }'
    expect((await rows({ query, $v: '7' }))[0].type).toMatch(/#integer$/)
    expect((await rows({ query, $v: '7) AS ?type) } #' }))[0].type).toMatch(/#string$/)
    expect((await rows({ query: `# param: v (string) A value.\n${query}`, $v: '7' }))[0].type).toMatch(/#string$/)
  })

  test.each([
    [{ supported: 'true' }, ({ id, counterId }) => stakedOn(id) > stakedOn(counterId)],
    [{ 'min-support': '5' }, ({ id }) => stakedOn(id) >= parseEther('5')],
    [{ trust: account }, ({ id }) => holdersOf(id).has(account)],
  ])('the lens %j narrows the edges', async (lens, passes) => {
    const query = `SELECT ?id { ?t rdf:subject ?s ; rdf:predicate ?p ; rdf:object ?o ; sg:termId ?id . ?s ?p ?o .
      ?p rdfs:label "has tag" }`
    const expected = triples.filter((triple) => labelOf(triple.predicateId) === 'has tag' && passes(triple))
    expect((await rows({ query, ...lens })).map(({ id }) => id).sort()).toEqual(expected.map(({ id }) => id).sort())
  })

  test('as-of gives the past, and a warning is a header', async () => {
    const created = events.filter(({ name }) => name === 'AtomCreated')
    const { block } = created[created.length >> 1]
    const query = 'SELECT (COUNT(*) AS ?n) { ?atom a sg:Atom }'
    expect(await rows({ query, 'as-of': block })).toEqual([{ n: `${created.filter((e) => e.block <= block).length}` }])
    expect((await get({ query, 'as-of': 1e9 })).headers['stakegraph-warning']).toMatch(/synced only to block/)
  })
})

test.each([
  ['bad syntax', () => get({ query: 'SELECT * {\n ?s ?p }' }), 400, /line 2/],
  ['no query', () => post(FORM, ''), 400, /no query/],
  ['two queries', () => post(DIRECT, 'ASK {}', { query: 'ASK {}' }), 400, /twice/],
  ['an unknown name', () => get({ name: '../package' }), 400, /no shipped query/],
  ['a missing parameter', () => get({ name: 'portfolio' }), 400, /needs the parameter "account"/],
  ['a misspelt as-of', () => get({ query: NAMES, asOf: 5 }), 400, /"as-of"/],
  ['a bad flag', () => get({ query: NAMES, supported: 'perhaps' }), 400, /true or false/],
  ['a bad graph', () => get({ query: NAMES, 'default-graph-uri': 'a> <b' }), 400, /absolute IRI/],
  ['a format that does not fit', () => get({ query: NAMES, format: 'turtle' }), 400, /json, xml/],
  ['what RDF/XML cannot hold', () => get({ query: 'DESCRIBE <urn:x:b>', format: 'rdfxml' }), 400, /<urn:y:1>/],
  ['Latin-1 bytes', () => post(DIRECT, Buffer.from('ASK { ?s ?p "é" }', 'latin1')), 400, /not UTF-8/],
  ['Latin-1 in a form', () => post(FORM, 'query=ASK{?s ?p "%E9"}'), 400, /not UTF-8/],
  ['an update as a query', () => post(DIRECT, 'CLEAR ALL'), 400, /read-only/],
  ['an update in a form', () => post(FORM, 'update=CLEAR+ALL'), 403, /read-only/],
  ['an update', () => post('application/sparql-update', 'CLEAR ALL'), 403, /read-only/],
  ['an unknown path', () => call(`${url}/package.json`), 404, /nothing at/],
  ['an unknown graph', () => call(`${url}/store?graph=urn:x:none`), 404, /no graph/],
  ['two graphs', () => call(`${url}/store?graph=urn:x:g1&default`), 400, /Give one/],
  ['PUT of a query', () => call(endpoint, { method: 'PUT' }), 405, /GET, HEAD, POST/],
  ['DELETE of a graph', () => call(`${url}/store?default`, { method: 'DELETE' }), 405, /read-only/],
  ['a type that does not fit', () => get({ query: NAMES }, { accept: 'text/turtle' }), 406, /text\/csv/],
  ['a large body', () => post(DIRECT, `ASK {}${' '.repeat(3_000_000)}`), 413, /over 100000 bytes/],
  ['a long URL', () => get({ query: `ASK {}${' '.repeat(70_000)}` }), 414, /POST/],
  ['no media type', () => post(undefined, 'ASK {}'), 415, /Content-Type/],
  ['UTF-16', () => post(`${DIRECT}; charset=UTF-16`, Buffer.from('ASK {}', 'utf16le')), 415, /UTF-8/],
  ['deep nesting', () => post(DIRECT, `ASK ${'{'.repeat(99)}${'}'.repeat(99)}`), 422, /nests/],
])('%s is refused, with the reason as plain text', async (_name, send, status, reason) => {
  expect(await send()).toMatchObject({
    status,
    headers: { 'content-type': 'text/plain; charset=utf-8' },
    text: expect.stringMatching(reason),
  })
})

describe('the Graph Store Protocol', () => {
  const read = (search, accept = '*/*') => call(`${url}/store${search}`, { headers: { accept } })

  test('a graph is read as triples', async () => {
    expect(statements((await read('?graph=urn:x:g1')).text, 'text/turtle')).toEqual([ADA_STATED])
    const { text } = await read('?graph=urn:x:g1', 'application/n-quads, application/n-triples;q=0.5')
    expect(text).toBe(`${ADA_STATED} .\n`)
    expect(await call(`${url}/store?graph=urn:x:g1`, { method: 'HEAD' })).toMatchObject({ status: 200, text: '' })
  })

  test('the default graph is what a query sees, and the dataset keeps its graphs', async () => {
    const [{ n }] = await rows({ query: 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }' })
    expect(new Set((await read('?default', 'application/n-triples')).text.trimEnd().split('\n')).size).toBe(Number(n))
    expect((await read('')).text).toContain(`${ADA_STATED} <urn:x:g1> .\n`)
  })
})

test('/status has the counts and no path, and /queries has the shipped queries', async () => {
  const status = JSON.parse((await call(`${url}/status`)).text)
  expect(status).toMatchObject({ following: false, sources: [{ name: 'sample', counts: { triples: triples.length } }] })
  expect(status).not.toHaveProperty('store')
  expect(JSON.parse((await call(`${url}/queries`)).text)).toEqual(shippedQueries())
})
