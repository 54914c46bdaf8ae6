import { readdirSync } from 'node:fs'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { openGraph } from '../../src/index.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { oxigraphEndpoint } from '../support/oxigraph-endpoint.js'
import { portableQueries } from '../support/portable-queries.js'
import { scratchFiles } from '../support/scratch-files.js'

const folder = scratchFolder()
const save = scratchFiles()
const graph = await openGraph()
beforeAll(async () => {
  await graph.sync({ network: 'sample', ipfs: false })
  const twice =
    '<urn:a> <urn:p> <urn:b>, <urn:c> ; <urn:q> <urn:b> . <urn:b> <urn:p> <urn:d> . <urn:c> <urn:p> <urn:d> .'
  await graph.import([save('one.ttl', twice), save('two.ttl', twice)])
})
afterAll(() => graph.close())

async function pushed(options = {}, only = undefined, derived = undefined) {
  const remote = await oxigraphEndpoint(options)
  await graph.push(remote.graphStore, { graphStore: true, graph: only, derived })
  return remote
}
const IMPORTS = ['urn:stakegraph:import:one.ttl', 'urn:stakegraph:import:two.ttl']

test('the shipped queries agree on a store whose default graph is empty', async () => {
  const { sparql: endpoint } = await pushed({}, undefined, true)
  for (const query of portableQueries()) {
    const params = Object.fromEntries(query.params.map((p) => [p.name, p.default ?? p.example]))
    const options = { params, limit: 15, format: 'tsv' }
    expect(await graph.query(query.name, { ...options, endpoint }), query.name).toBe(
      await graph.query(query.name, options),
    )
  }
})

test('portfolio keeps its rows on a store that has no derived values', async () => {
  const { sparql: endpoint } = await pushed()
  const params = { account: '0xb502bfe93ebe86ccb96c0b2d0f096ad9087f830f' }
  const here = await graph.rows('portfolio', { params })
  expect(await graph.rows('portfolio', { params, endpoint })).toEqual(
    here.map((row) => ({ ...row, redeemValue: null, termProfit: null })),
  )
})

test.each([
  'SELECT * { <urn:a> <urn:p> ?o } ORDER BY ?o',
  'SELECT ?s { ?s <urn:p> ?o OPTIONAL { ?s <urn:q> ?x } } ORDER BY ?s',
  'SELECT (COUNT(*) AS ?n) { <urn:a> <urn:p>|<urn:q> ?o }',
  'SELECT * { <urn:a> <urn:p>/<urn:p> ?o }',
  'SELECT * { { SELECT ?s (COUNT(?o) AS ?n) { ?s <urn:p> ?o } GROUP BY ?s } ?s <urn:q> ?x }',
  'SELECT ?g { GRAPH ?g { <urn:a> <urn:q> ?o } } ORDER BY ?g',
  `SELECT ?o FROM <${IMPORTS[0]}> { <urn:a> <urn:q> ?o }`,
  'ASK { <urn:a> <urn:p> <urn:b> }',
  'CONSTRUCT { ?s rdfs:label "é"@fr } { ?s <urn:q> ?o }',
])('a triple in two graphs counts once, as it does here: %s', async (query) => {
  const { sparql: endpoint } = await pushed({ union: true }, IMPORTS)
  expect(await graph.query(query, { endpoint })).toEqual(await graph.query(query))
})

test('the command needs no store, and sends what only the endpoint can read with the prefixes', async () => {
  const { sparql } = await pushed({}, IMPORTS)
  const cwd = folder()
  const query = 'SELECT ?t { BIND (isTRIPLE(TRIPLE(sg:a, sg:b, 1)) AS ?t) }'
  expect(await stakegraph(['query', query, '--endpoint', sparql, '-f', 'csv'], { cwd })).toEqual({
    code: 0,
    stdout: 't\r\ntrue\r\n',
    stderr: '',
  })
  expect(readdirSync(cwd)).toEqual([])
})

test('a lens, an update, a syntax error, a web page and a slow endpoint are each a clear error', async () => {
  const remote = await oxigraphEndpoint()
  const ask = (query, more = {}) => graph.query(query, { endpoint: remote.sparql, ...more })
  await expect(ask('top-claims', { supported: true })).rejects.toThrow('need a Stakegraph endpoint')
  await expect(ask('INSERT DATA { <urn:a> <urn:b> 1 }')).rejects.toThrow('read-only')
  await expect(ask('SELECT * { ?s ?p }')).rejects.toMatchObject({ code: 'syntax' })
  remote.before = () => [200, '<html>Sign in</html>']
  await expect(ask('top-claims')).rejects.toThrow('did not answer as a SPARQL endpoint')
  remote.before = () => [503, '', { 'retry-after': '60' }]
  await expect(ask('top-claims', { timeout: 0.05 })).rejects.toMatchObject({ code: 'timeout' })
})

test('an answer of exactly a usual row cap is reported, unless the query asked for that many', async () => {
  const remote = await oxigraphEndpoint()
  const bindings = Array(1000).fill({ s: { type: 'uri', value: 'urn:a' } })
  remote.before = () => [200, JSON.stringify({ head: { vars: ['s'] }, results: { bindings } })]
  const onWarning = vi.fn()
  await graph.query('SELECT ?s { ?s ?p ?o }', { endpoint: remote.sparql, onWarning, limit: 1000 })
  await graph.query('SELECT ?s { ?s ?p ?o }', { endpoint: remote.sparql, onWarning })
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('exactly 1000 rows'))
})

test("a lens and a past block reach Stakegraph's own endpoint", async () => {
  const server = await graph.serve({ port: 0 })
  const client = await testGraph()
  const query = 'SELECT (COUNT(*) AS ?n) { ?s schema:keywords ?o }'
  for (const view of [{ minSupport: 5 }, { asOf: 60 }, { asOf: '2025-01-08' }]) {
    const remote = await client.rows(query, { ...view, endpoint: new URL('/sparql', server.url).href })
    expect(remote).toEqual(await graph.rows(query, view))
  }
})
