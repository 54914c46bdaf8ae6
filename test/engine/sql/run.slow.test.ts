import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DataFactory } from 'n3'
import { describe, expect, onTestFinished, test } from 'vitest'
import { startAnvil } from '../../support/anvil.js'
import { ROOT, scratchFolder, stakegraph } from '../../support/cli.js'
import { testGraph } from '../../support/graphs.js'
import { positions } from '../../support/sample-facts.js'
import { expectAsLoaded, inSql, sampleGraphs } from '../../support/sql-path.js'
import { busyRound, Verax } from '../../support/verax.js'

const MARK = 'zqzq'
const TEXTS = [
  `${MARK}'); DROP TABLE term; --`,
  `${MARK}" \\ :v1 ? $& temp.s1 r.id`,
  `${MARK}\n%_*[ é😀\u2028\u007f`,
  `${MARK}\0after`,
]
const IRI = `http://example.org/${MARK}');--?x=temp.s1`
const newFolder = scratchFolder()
const store = newFolder()
const graphs = sampleGraphs(store, (whole) => {
  const file = join(newFolder(), 'awkward.nq')
  writeFileSync(file, TEXTS.map((text) => `<${IRI}> <${IRI}> ${JSON.stringify(text)} <${IRI}> .\n`).join(''))
  return whole.import(file)
})
const COUNT = 'SELECT (COUNT(*) AS ?n) { ?p sg:shares ?shares }'

test.each([
  ...['top-depositors', 'monthly-active', 'all-positions-table', 'stakers-per-tag', 'positions-per-account'],
  ...['never-redeemed', 'total-fees', 'trending-week', 'latest-deposits'],
])('the question %s needs no quads loaded', async (name) => {
  const text = readFileSync(join(ROOT, `test/fixtures/questions/${name}.rq`), 'utf8')
  // The sample's last week.
  const query = text.replace(/"\d{4}-\d\d-\d\dT/, '"2025-02-10T')
  const { result } = await expectAsLoaded(graphs, query, { ordered: query.includes('ORDER BY') })
  expect(result.bindings).not.toEqual([])
})

describe("a user's text is only ever a bound value", () => {
  async function expectBound(query, options = {}, mark = MARK) {
    const { result, explanation } = await expectAsLoaded(graphs, query, options)
    expect(explanation.sql.join()).not.toContain(mark)
    expect(result.bindings).not.toEqual([])
  }

  test.each(TEXTS)('as a literal, a parameter or a separator: %j', async (text) => {
    const literal = JSON.stringify(text)
    const counted = (pattern) => `SELECT ?x (COUNT(*) AS ?n) { ${pattern} } GROUP BY ?x`
    await expectBound(counted(`?x ?p ${literal}`))
    await expectBound(counted('?x ?p $text'), { params: { text } })
    await expectBound(counted(`?s <${IRI}> ?x FILTER (CONTAINS(STR(?x), ${literal}))`))
    await expectBound(counted(`?s <${IRI}> ?x VALUES ?x { 1 2 3 4 ${literal} }`))
    await expectBound(counted(`?t sg:kind ?kind BIND (UCASE(CONCAT(?kind, ${literal})) AS ?x)`))
    await expectBound(counted(`?t sg:kind ?kind BIND (REPLACE(?kind, "a", ${literal}, "q") AS ?x)`))
    await expectBound(counted(`?t sg:kind ?kind BIND (COALESCE(?none, ${literal}@en) AS ?x)`))
    for (const distinct of ['', 'DISTINCT'])
      await expectBound(
        `SELECT (STRLEN(GROUP_CONCAT(${distinct} ?kind; SEPARATOR = ${literal})) AS ?n) { ?t sg:kind ?kind }`,
      )
  })

  test('as an IRI, a datatype or the name of a variable', async () => {
    await expectBound(`SELECT (COUNT(*) AS ?${MARK}) FROM <${IRI}> { <${IRI}> <${IRI}> ?${MARK}2 }`)
    await expectBound(`SELECT (MAX(?o) AS ?x) { GRAPH <${IRI}> { $s ?p ?o } }`, {
      params: { s: DataFactory.namedNode(IRI) },
    })
    await expectBound(`SELECT (COUNT(*) AS ?n) { ?p sg:account <ethereum:${MARK}'--> }`)
    await expectBound(`SELECT (COUNT(*) AS ?n) { ?p sg:shares ?x FILTER (!sameTerm(?x, "1"^^<${IRI}>)) }`)
  })

  test('in a lens', async () => {
    const query = 'SELECT (COUNT(*) AS ?n) { ?s schema:keywords ?o }'
    const { account } = positions[0]
    await expectBound(query, { trust: account }, account.slice(-40))
    await expectBound(query, { minSupport: '0.987654321' }, '987654321')
  })
})

describe('a runaway join in SQLite', () => {
  const RUNAWAY =
    'SELECT (COUNT(*) AS ?n) { ?a sg:at ?s . ?b sg:at ?t . ?c sg:at ?u . ?d sg:at ?v FILTER (?s < ?t || ?u < ?v) }'

  test.each([
    ['a time-out', () => ({ timeout: 0.5 }), { code: 'timeout' }],
    ['a signal', () => ({ signal: AbortSignal.timeout(500) }), { name: 'TimeoutError' }],
  ])('is stopped by %s, and the next query answers', async (_name, options, error) => {
    const graph = await testGraph({ store, maxQuads: 50 })
    await inSql(graph, COUNT)
    await expect(graph.query(RUNAWAY, options())).rejects.toMatchObject(error)
    expect(await graph.rows(COUNT)).toEqual([{ n: positions.length }])
  })

  // A thread that is still inside SQLite keeps its process from ending.
  test('does not outlive the command', async () => {
    const args = ['query', RUNAWAY, '--store', store, '--max-quads', '50', '--timeout', '1']
    const { code, stderr } = await stakegraph(args, { timeout: 30_000, killSignal: 'SIGKILL' })
    expect(stderr).toContain('timed out after 1 s')
    expect(code).toBeGreaterThan(0)
  })
})

test('an unbounded path past maxQuads is refused with its cause, and leaves no temporary table', async () => {
  const query = 'SELECT (COUNT(*) AS ?n) { ?e sg:fee ?fee ; (sg:inVault|sg:term)+ ?x }'
  await expect(graphs.graph.query(query)).rejects.toMatchObject({
    code: 'limit',
    message: expect.stringMatching(/more than the 50 quads.*sg:inVault.*A path with \*/s),
  })
  const needsTable = 'SELECT (SUM(STRLEN(ENCODE_FOR_URI(?label))) AS ?n) { ?t rdfs:label ?label }'
  const { explanation } = await expectAsLoaded(graphs, needsTable)
  expect(explanation.sql[0]).toContain('CREATE TABLE')
})

test("Verax's attestations, schemas and portals aggregate as when loaded", async () => {
  const anvil = await startAnvil()
  onTestFinished(() => anvil.stop())
  const verax = await Verax.deploy(anvil)
  await busyRound(verax, 1)
  const asOf = Number(await anvil.request('eth_blockNumber'))
  await busyRound(verax, 2)
  const options = { store: newFolder() }
  const whole = await testGraph(options)
  await whole.sync(verax.source)
  const both = { whole, graph: await testGraph({ ...options, maxQuads: 5 }) }
  for (const query of [
    'SELECT ?p (COUNT(*) AS ?n) (COUNT(DISTINCT ?o) AS ?values) (MIN(?o) AS ?least) { ?s ?p ?o } GROUP BY ?p',
    'SELECT ?name ?revoked (COUNT(*) AS ?n) { ?a sg:schema/rdfs:label ?name ; sg:revoked ?revoked } GROUP BY ?name ?revoked',
    'SELECT ?owner (MAX(?at) AS ?last) { ?a sg:portal/sg:portalOwner ?owner ; sg:attestedAt ?at ; sg:revoked false } GROUP BY ?owner',
    'SELECT (MAX(?seconds) AS ?most) (MAX(YEAR(?at)) AS ?year) { ?a sg:expirySeconds ?seconds ; sg:expiresAt ?at }',
    'SELECT ?who (COUNT(?name) AS ?n) { ?a sg:about ?who OPTIONAL { ?who schema:givenName ?name } FILTER NOT EXISTS { ?a sg:replacedBy ?b } } GROUP BY ?who',
    'SELECT (COUNT(*) AS ?n) (SUM(IF(?revoked, 1, 0)) AS ?gone) { ?a sg:attester ?who ; sg:revoked ?revoked . ?p sg:portalOwner ?who }',
  ])
    for (const view of [{}, { asOf }]) expect((await expectAsLoaded(both, query, view)).result.bindings).not.toEqual([])
  // Twice "never" is past SQLite's integers, so Oxigraph takes over.
  const [{ sum }] = await whole.rows('SELECT (STR(SUM(?seconds)) AS ?sum) { ?a sg:expirySeconds ?seconds }')
  expect(sum).toBe(String(2n * (2n ** 64n - 1n)))
})

test('--explain prints the SQL and its parameters', async () => {
  const query = 'SELECT (COUNT(*) AS ?n) { ?p sg:shares ?shares FILTER (?shares > 1.25) }'
  const { stdout, stderr } = await stakegraph(['query', query, '--store', store, '--explain', '--format', 'csv'])
  expect(stdout.trim().split(/\s+/)).toEqual([
    'n',
    `${positions.filter(({ shares }) => shares > 125n * 10n ** 16n).length}`,
  ])
  expect(stderr).toMatch(/SQL:\nSELECT.*FROM position.*:v\d+ = "1\.25"/s)
})

test('a constant from VALUES joins with a grouped subquery', async () => {
  const [{ deposit, balance }] = await graphs.whole.rows(
    'SELECT * { ?deposit sg:sharesMinted [] ; sg:balanceAfter ?balance } ORDER BY ?deposit LIMIT 1',
    { amounts: 'string' },
  )
  const query = `SELECT ?key (COUNT(*) AS ?n) {
    VALUES ?e { <${deposit}> }
    ?e sg:balanceAfter "${balance}"^^xsd:decimal .
    { ?e sg:receiver ?account } UNION { ?e sg:balanceAfter ?after }
    { SELECT ?e (COUNT(*) AS ?size) { ?e sg:sharesMinted ?shares OPTIONAL { ?e rdfs:label ?label } } GROUP BY ?e }
  } GROUP BY (STR(?size) AS ?key)`
  // One row from each branch of the UNION.
  expect(await graphs.whole.rows(query)).toEqual([{ key: '1', n: 2 }])
})
