import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { DataFactory } from 'n3'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { ROOT, scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { oxigraphEndpoint, respelled } from '../support/oxigraph-endpoint.js'
import { recording } from '../support/recordings.js'
import { scratchFiles } from '../support/scratch-files.js'
import { call, withParameters } from '../support/served.js'
import { expectAsLoaded, explained } from '../support/sql-path.js'
import { inStore } from '../support/store-file.js'

const { namedNode } = DataFactory
const REDEEM_VALUE = 'urn:stakegraph:vocab:redeemValue'
const OWN_FEES = expect.stringMatching(/use the fees and curves given with/)
const SUM = 'SELECT (SUM(?v) AS ?sum) (COUNT(*) AS ?n) { ?p sg:redeemValue ?v }'

const folder = scratchFolder()
const store = folder()
const save = scratchFiles()
const graphs = { graph: undefined, whole: undefined }
let derived = ''
let positions = 0

// The sample's logs as a file, so that the fees are the user's.
const SOURCE = {
  logs: join(ROOT, 'sample/logs.ndjson.gz'),
  chainId: 31337,
  ipfs: false,
  fees: '{"protocolFee":125,"exitFee":75,"slope":1e17,"offset":3e19,"rounding":"up"}',
}

beforeAll(async () => {
  graphs.whole = await openGraph({ store })
  await graphs.whole.sync(SOURCE)
  // It may load so few quads that SQLite has to answer.
  graphs.graph = await openGraph({ store, maxQuads: 50 })
  const [{ iri, counts }] = (await graphs.whole.status()).sources
  derived = `${iri}:derived`
  positions = counts.positions
})
afterAll(() => Promise.all([graphs.graph?.close(), graphs.whole?.close()]))

async function warningsOf(read) {
  const warnings = []
  await read({ onWarning: (warning) => warnings.push(warning) })
  return warnings
}
const valuesAmong = (lines) =>
  lines.filter((line) => line.includes(` <${REDEEM_VALUE}> `) && !line.includes('vocabulary:'))
const syncTo = (graph, toBlock) => graph.sync({ ...SOURCE, toBlock })

test.each([
  ['a pattern', () => '{ ?s sg:redeemValue ?o }'],
  ['a path', () => '{ ?account ^sg:account/sg:redeemValue+ ?o }'],
  ['VALUES', () => '{ VALUES ?p { sg:redeemValue } ?s ?p ?o }'],
  ['VALUES at the end', () => '{ { SELECT * { ?s a sg:Position ; ?p ?o } VALUES ?p { sg:redeemValue } } }'],
  ['a filter', () => '{ ?s a sg:Position ; ?p ?o FILTER (?p IN (sg:redeemValue)) }'],
  ['a filter on its text', () => `{ ?s a sg:Position ; ?p ?o FILTER (STR(?p) = "${REDEEM_VALUE}") }`],
  ['EXISTS', () => '{ ?s a sg:Position FILTER EXISTS { ?s sg:redeemValue [] } }'],
  ['a parameter', () => '{ ?s $p ?o }', { params: { p: namedNode(REDEEM_VALUE) } }],
  ['GRAPH', () => `{ ?s a sg:Position GRAPH <${derived}> { ?s ?p ?o } }`],
  ['FROM', () => `FROM <${derived}> { ?s ?p ?o FILTER CONTAINS(STR(?s), ":position:") }`],
  ['FROM NAMED', () => `FROM NAMED <${derived}> { GRAPH ?g { ?s ?p ?o } FILTER CONTAINS(STR(?s), ":position:") }`],
  ['the option', () => '{ ?s a sg:Position ; ?p ?o FILTER STRENDS(STR(?p), "Value") }', { derived: true }],
])('a query that asks by %s finds a value for each position', async (_, where, options = {}) => {
  for (const load of ['demand', 'all'])
    expect(await graphs.whole.rows(`SELECT (COUNT(*) AS ?n) ${where()}`, { ...options, load })).toEqual([
      { n: positions },
    ])
})

test('other queries find what an export holds, and are not warned', async () => {
  const { whole } = graphs
  const lines = await exportedLines(whole)
  expect(lines.filter((line) => line.includes(derived))).toEqual([])
  const all = 'SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }'
  expect(await whole.rows(all)).toEqual([{ n: lines.length }])
  expect(await whole.rows(all, { derived: true })).toEqual([
    { n: (await exportedLines(whole, { derived: true })).length },
  ])
  expect(await whole.rows(SUM, { derived: false })).toMatchObject([{ n: 0 }])
  for (const query of [all, 'ASK { sg:redeemValue rdfs:range xsd:decimal }', 'ASK { ?d sg:migrated true }'])
    expect(await warningsOf((options) => whole.query(query, options))).toEqual([])
  expect(await warningsOf((options) => exportedLines(whole, options))).toEqual([])
  expect(await warningsOf((options) => whole.query(SUM, options))).toEqual([OWN_FEES])
})

test.each([
  [SUM],
  [SUM, { asOf: 150 }],
  ['SELECT (MIN(?v) AS ?least) (MAX(?v) AS ?most) (AVG(?v) AS ?mean) { ?p sg:redeemValue ?v FILTER (?v > 1.5) }'],
  ['SELECT ?a (SUM(?v) AS ?sum) { ?p sg:account ?a OPTIONAL { ?p sg:redeemValue ?v } } GROUP BY ?a'],
  ['SELECT ?p ?v { ?p sg:redeemValue ?v } ORDER BY DESC(?v) ?p', { ordered: true }],
  ['SELECT ?v { ?p sg:redeemValue ?v } ORDER BY ?v', { ordered: true, asOf: 150 }],
  [
    'SELECT (SUM(?v) AS ?sum) { ?t rdf:subject ?s ; rdf:predicate ?e . ?s ?e ?o . ?p sg:vault/sg:term ?t ; sg:redeemValue ?v }',
    { minSupport: 5 },
  ],
])('SQLite answers as Oxigraph does on the whole graph: %s %o', async (query, options = {}) => {
  await expectAsLoaded(graphs, query, options)
})

test('the largest values are found from a bound, without loading the others', async () => {
  const query = 'SELECT ?v { ?p sg:redeemValue ?v } ORDER BY DESC(?v) LIMIT 5'
  const { result, explanation } = await explained(await testGraph({ store }), query)
  expect(explanation.held).toBeLessThan(positions / 2)
  expect(result).toEqual(await graphs.whole.query(query, { load: 'all' }))
})

test('loading all computes only the derived tables that the query can match', async () => {
  const graph = await testGraph({ store })
  let held = 0
  await graph.query(SUM, { load: 'all', onExplain: (explanation) => (held = explanation.held) })
  let plain = 0
  await (await testGraph({ store })).query('ASK { ?p sg:shares ?v }', {
    load: 'all',
    onExplain: (explanation) => (plain = explanation.held),
  })
  expect(held - plain).toBe(positions)
})

test('match and countQuads see the values when the pattern names them', async () => {
  const { whole } = graphs
  const quads = await whole.match(null, namedNode(REDEEM_VALUE)).toArray()
  expect(quads.map(({ graph }) => graph.value)).toEqual(Array(positions).fill(derived))
  expect(await whole.countQuads(null, namedNode(REDEEM_VALUE))).toBe(positions)
  const [{ subject, object }] = quads
  expect(await whole.countQuads(subject)).toBe(4)
  expect(await whole.countQuads(subject, null, null, null, { derived: true })).toBe(5)
  expect(await whole.match(subject, null, null, namedNode(derived)).toArray()).toMatchObject([{ object }])
  expect(
    await warningsOf((options) => whole.match(subject, namedNode(REDEEM_VALUE), null, null, options).toArray()),
  ).toEqual([OWN_FEES])
})

test('an export has them when asked, or when their graph is named', async () => {
  const { whole } = graphs
  const alone = await exportedLines(whole, { graph: derived })
  expect(valuesAmong(alone)).toHaveLength(positions)
  expect(await exportedLines(whole, { derived: true })).toEqual([...(await exportedLines(whole)), ...alone].sort())
  const edits = (options) => whole.exportFolder(folder(), { ...options, format: 'grc20', derived: true })
  expect(await warningsOf(edits)).toContainEqual(expect.stringMatching(/derived values are left out/))
  const { stdout, stderr } = await stakegraph(['export', '--derived', '--store', store])
  expect(valuesAmong(stdout.split('\n'))).toHaveLength(positions)
  expect(stderr).toMatch(/given with --fees/)
})

test('an export of them is refused in its own graph beside its source, and counts once in another', async () => {
  const graph = await testGraph()
  await syncTo(graph, 120)
  const before = await graph.rows(SUM)
  const exported = async (format) => text(graph.export({ graph: derived, format }))
  await expect(graph.import(save('values.nq', await exported('nquads')))).rejects.toThrow(/31337/)
  await graph.import(save('values.nt', await exported('ntriples')))
  expect(await graph.rows(SUM)).toEqual(before)
  expect(await graph.rows(SUM, { load: 'all' })).toEqual(before)
  expect(await graph.match(null, namedNode(REDEEM_VALUE), null, DataFactory.defaultGraph()).toArray()).toHaveLength(
    before[0].n,
  )
  expect(await warningsOf((options) => graph.query(SUM, options))).toContainEqual(
    expect.stringMatching(/also states records/),
  )
})

test('a warm engine keeps nothing stale of any derived table', async () => {
  const graph = await testGraph()
  const queries = [
    'SELECT * { ?p sg:redeemValue ?v } ORDER BY ?p',
    'SELECT * { ?p sg:redeemValue ?v } ORDER BY DESC(?v) ?p LIMIT 3',
    'SELECT * { ?s a ?class } ORDER BY ?s ?class',
    `SELECT * { GRAPH <${derived}> { ?s ?p ?o } } ORDER BY ?s ?p ?o`,
  ]
  for (const block of [120, 123, 126, 130]) {
    await syncTo(graph, block)
    for (const query of queries)
      expect(await graph.rows(query, { derived: true })).toEqual(
        await graph.rows(query, { derived: true, load: 'all' }),
      )
  }
})

test('a push sends them when asked, then only those that moved, and takes them out when not', async () => {
  const [graph, remote] = [await testGraph(), await oxigraphEndpoint({ union: true })]
  const held = async (options) => respelled(await text(graph.export(options)))
  await syncTo(graph, 150)
  const first = await graph.push(remote.sparql, { derived: true })
  await syncTo(graph, 153)
  const second = await graph.push(remote.sparql, { derived: true })
  expect(second.comparedAll).toBe(false)
  expect(second.added).toBeLessThan(first.added / 5)
  expect(remote.lines()).toEqual(await held({ derived: true }))
  const asked = (query) => warningsOf((options) => graph.query(query, { ...options, endpoint: remote.sparql }))
  expect(await asked(SUM)).toEqual([expect.stringMatching(/only if they were pushed with `derived`/)])
  expect(await asked('ASK { ?p sg:shares ?v }')).toEqual([])
  await graph.push(remote.sparql)
  expect(remote.lines()).toEqual(await held({}))
  await graph.push(remote.sparql, { graph: derived })
  expect(remote.lines()).toEqual(await held({ derived: true }))
})

test('the server has them in the protocol’s dataset and as a graph, with the warning', async () => {
  const server = await graphs.whole.serve({ port: 0 })
  onTestFinished(() => server.close())
  const get = (path, parameters) => call(withParameters(new URL(path, server.url), parameters))
  const query = 'CONSTRUCT WHERE { ?s ?p ?o }'
  for (const [path, parameters] of [
    ['/sparql', { query, 'default-graph-uri': derived }],
    ['/sparql', { query, derived: 'true' }],
    ['/store', { graph: derived }],
    ['/store', { derived: 'true' }],
  ]) {
    const reply = await get(path, { ...parameters, format: 'ntriples' })
    expect(valuesAmong(reply.text.split('\n'))).toHaveLength(positions)
    expect(reply.headers['stakegraph-warning']).toEqual(OWN_FEES)
  }
  const plain = await get('/store', {})
  expect([valuesAmong(plain.text.split('\n')), plain.headers['stakegraph-warning']]).toEqual([[], undefined])
  const endpoint = new URL('/sparql', server.url).href
  expect(await warningsOf((options) => graphs.whole.query(SUM, { ...options, endpoint }))).toEqual([OWN_FEES])
})

test('a 1.x vault has no value, and the query is told why', async () => {
  const graph = await testGraph()
  await graph.sync(recording('v1-upgraded').options)
  expect(await graph.rows(SUM)).toMatchObject([{ n: 0 }])
  expect(await warningsOf((options) => graph.query(SUM, options))).toEqual([
    expect.stringMatching(/EthMultiVault 1\.5.* no redeem value/),
  ])
})

test('with unknown fees there is no value, and a query, an export and the server say why', async () => {
  const graph = await testGraph()
  await graph.sync({ ...SOURCE, fees: undefined, toBlock: 120 })
  const unknown = expect.stringMatching(/fees and curves .* are not known/)
  expect(await graph.rows(SUM)).toMatchObject([{ n: 0 }])
  expect(await warningsOf((options) => graph.query(SUM, options))).toEqual([unknown])
  expect(await warningsOf((options) => exportedLines(graph, { ...options, derived: true }))).toEqual([unknown])
  const server = await graph.serve({ port: 0 })
  const reply = await call(withParameters(new URL('/sparql', server.url), { query: SUM }))
  expect(reply.headers['stakegraph-warning']).toEqual(unknown)
})

test.each([
  ['is on an unknown curve', 'curve = 3', /on curve 3 have no redeem value/],
  ['has no assets', 'assets = NULL', /totals are missing or below/],
  ['has fewer shares than its holders', "shares = '0'", /totals are missing or below/],
])('a vault that %s gives no value, and a warning', async (_, change, warning) => {
  const own = folder()
  const graph = await testGraph({ store: own })
  await syncTo(graph, 120)
  const [{ vault }] = inStore(own, 'SELECT vault FROM position JOIN vault ON id = vault WHERE curve = 1 LIMIT 1')
  inStore(own, `UPDATE vault SET ${change} WHERE id = ?`, vault)
  const [{ n }] = inStore(own, 'SELECT count(*) AS n FROM position WHERE vault <> ?', vault)
  const reads = [
    async (options) => expect(await graph.rows(SUM, options)).toMatchObject([{ n }]),
    async (options) => expect(await graph.rows('SELECT * { ?p sg:redeemValue ?v }', options)).toHaveLength(n),
    async (options) => expect(valuesAmong(await exportedLines(graph, { ...options, derived: true }))).toHaveLength(n),
    async (options) =>
      expect(await graph.match(null, namedNode(REDEEM_VALUE), null, null, options).toArray()).toHaveLength(n),
  ]
  for (const read of reads) expect(await warningsOf(read)).toEqual([OWN_FEES, expect.stringMatching(warning)])
})
