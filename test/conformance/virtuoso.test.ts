import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { Parser } from 'n3'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { startAnvil } from '../support/anvil.js'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { encoded, entity, NAME, relation, SPACE, WEBSITE } from '../support/grc20.js'
import { MultiVault, TOKEN } from '../support/multivault.js'
import { portableQueries } from '../support/portable-queries.js'
import { scratchFiles } from '../support/scratch-files.js'
import { Verax } from '../support/verax.js'
import { startVirtuoso } from '../support/virtuoso.js'

const XSD = 'http://www.w3.org/2001/XMLSchema#'
const MAX_ROWS = 30_000
const ACCOUNT = '0xb502bfe93ebe86ccb96c0b2d0f096ad9087f830f'
const folder = scratchFolder()
const save = scratchFiles()
const store = folder()
let virtuoso: Awaited<ReturnType<typeof startVirtuoso>>
let anvil: Awaited<ReturnType<typeof startAnvil>>
let graph: Graph
let schema: string

beforeAll(async () => {
  ;[virtuoso, anvil, graph] = await Promise.all([
    startVirtuoso(folder(), { maxRows: MAX_ROWS }),
    // On the sample's chain id, the contract would get the sample's address.
    startAnvil({ chainId: 1337 }),
    openGraph({ store }),
  ])
})
afterAll(() => Promise.all([virtuoso?.stop(), anvil?.stop(), graph?.close()]))

const pushArgs = (...more) => ['push', virtuoso.update, '--store', store, '--user', virtuoso.user, ...more]

async function push(...more) {
  const { code, stdout, stderr } = await stakegraph(pushArgs(...more))
  expect(code, stderr).toBe(0)
  return stdout
}

/** Asks Virtuoso with none of our code between. */
async function select(query: string) {
  const headers = { accept: 'application/sparql-results+json' }
  const response = await fetch(virtuoso.query, { method: 'POST', headers, body: new URLSearchParams({ query }) })
  expect(response.headers.has('x-sparql-maxrows')).toBe(false)
  return (await response.json()).results.bindings
}

const OURS = 'GRAPH ?g { ?s ?p ?o } FILTER (STRSTARTS(STR(?g), "urn:stakegraph:"))'
const inAtto = (decimal: string) => {
  const [whole, fraction = ''] = decimal.split('.')
  return BigInt(whole + fraction.padEnd(18, '0'))
}

/** Both stores hold the same quads, except that a decimal may be off by half a unit of the 15th place. */
async function expectSameStatements() {
  const row = (g, s, p, value, datatype = '', language = '') => {
    const type = datatype.replace(/.*#(string|langString)$/, '')
    if (type === `${XSD}decimal`) return [`${g} ${s} ${p} decimal`, inAtto(value)]
    // Virtuoso's results spell a double to six digits.
    if (p === 'urn:stakegraph:vocab:score') return [`${g} ${s} ${p} ${Number(value).toPrecision(6)} ${type}`, 0n]
    const spelled = type === `${XSD}boolean` ? { 0: 'false', 1: 'true' }[value] : undefined
    return [`${g} ${s} ${p} ${JSON.stringify(spelled ?? value)} ${type} ${language}`, 0n]
  }
  const sorted = (rows) => rows.sort((a, b) => (a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : Number(a[1] - b[1])))
  const here = new Parser({ format: 'N-Quads' })
    .parse(await text(graph.export()))
    .map(({ graph: g, subject: s, predicate: p, object: o }) =>
      row(g.value, s.value, p.value, o.value, o.datatype?.value ?? 'iri', o.language),
    )
  const there = (await select(`SELECT * { ${OURS} }`)).map(({ g, s, p, o }) =>
    row(g.value, s.value, p.value, o.value, o.type === 'uri' ? 'iri' : o.datatype, o['xml:lang']),
  )
  const [keysHere, keysThere] = [here, there].map((rows) => new Set(sorted(rows).map(([key]) => key)))
  expect([...keysHere].filter((key) => !keysThere.has(key)).slice(0, 10)).toEqual([])
  expect([...keysThere].filter((key) => !keysHere.has(key)).slice(0, 10)).toEqual([])
  expect(there.length).toBe(here.length)
  expect(here.filter(([, value], i) => (value - there[i][1]) ** 2n > 500n ** 2n).slice(0, 10)).toEqual([])
}

test('push, sync more, kill a push midway and push again: the stores hold the same statements', async () => {
  await graph.sync({ network: 'sample', ipfs: false, toBlock: 150 })
  await push('--graph-store', virtuoso.graphStore)
  await expectSameStatements()

  await graph.sync({ network: 'sample', ipfs: false, toBlock: 280 })
  const count = async () => Number((await select(`SELECT (COUNT(*) AS ?n) { ${OURS} }`))[0].n.value)
  const before = await count()
  const { child, finished } = start(process.execPath, [CLI, ...pushArgs('--batch-size', '20')])
  await vi.waitFor(async () => expect(await count()).toBeGreaterThan(before + 200), { timeout: 60_000, interval: 20 })
  child.kill('SIGKILL')
  expect((await finished).code).toBeNull()
  expect(await count()).toBeLessThan((await text(graph.export())).split('\n').length - 1000)

  await graph.sync({ network: 'sample', ipfs: false })
  await graph.addMapping('intuition')
  await push()
  await expectSameStatements()
  expect(await push()).toBe('Nothing to push\n')
})

test('a reorg, attestations and a changed import arrive too, in requests that start too large', async () => {
  const vault = await MultiVault.deploy(anvil)
  const verax = await Verax.deploy(anvil)
  const holder = await vault.account('holder')
  const awkward = 'é😀 " \\u0041 \\ \n\t } #'
  const atoms = await vault.createAtoms(holder, ['Tea', 'beats', awkward], TOKEN)
  await vault.createTriples(holder, [atoms], TOKEN)
  schema = await verax.createSchema('bool isHuman', '', 'Humanity')
  await verax.attest(schema, holder, [true])
  await verax.attest(schema, ACCOUNT, [true])
  await verax.revoke(await verax.attest(schema, ACCOUNT, [false]))
  const source = { rpc: anvil.url, contract: vault.address, ipfs: false }
  await graph.sync(verax.source)
  const snapshot = await anvil.request('evm_snapshot')
  await vault.createAtoms(holder, ['Undone'], TOKEN)
  await graph.sync(source)
  const many = (count) =>
    Array.from({ length: count }, (_, i) => `<urn:a> <urn:p> ${i}.123456789012345678 .`).join('\n')
  await graph.import([
    save('many.ttl', many(3000)),
    save('atoms.csv', 'name,description,image,url\nPython,A programming language. ,,https://www.python.org/\n'),
    save('uris.csv', 'URI\nhttps://schema.org/keywords\n'),
    save('triples.csv', 'subject,predicate,object\nRust,is better than,C++\n'),
  ])
  const entities = [
    entity(1, [NAME, 'Golang'], [WEBSITE, 'www.go.dev']),
    entity(2, [NAME, 'Rust']),
    relation(3, 1, 4, 2),
  ]
  await graph.import(save('edit.grc2', encoded(entities)), { space: SPACE })
  await push('--batch-size', '10000')
  await expectSameStatements()

  // More than Virtuoso deletes in one request.
  await graph.import(save('more.ttl', many(MAX_ROWS + 500)))
  await push('--graph-store', virtuoso.graphStore)
  await graph.import(save('more.ttl', many(1)))
  await anvil.request('evm_revert', snapshot)
  await vault.deposit(holder, atoms[0], 1, TOKEN)
  await anvil.request('evm_mine')
  await graph.sync(source)
  await graph.import(save('many.ttl', many(2)))
  await graph.rank(ACCOUNT, { save: 'trusted' })
  await push()
  expect(await select('SELECT * { ?atom rdfs:label "Undone" }')).toEqual([])
  await expectSameStatements()
})

describe('with the derived graph', () => {
  beforeAll(() => push('--derived'))
  afterAll(() => push())

  test.each(portableQueries())('$name gives the same answer on Virtuoso', async (query) => {
    const examples = Object.fromEntries(query.params.map((p) => [p.name, p.default ?? p.example]))
    const params = 'schema' in examples ? { ...examples, schema } : examples
    // Virtuoso rounds decimals, and keeps a decimal where Oxigraph calculates in doubles.
    const isNumber = (value) =>
      typeof value === 'number' || (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value))
    const withNumbers = (rows, as) =>
      rows.map((row) => Object.fromEntries(Object.entries(row).map(([k, v]) => [k, isNumber(v) ? as(Number(v)) : v])))
    const here = await graph.rows(query.name, { params })
    const there = await graph.rows(query.name, { params, endpoint: virtuoso.query })
    expect(here).not.toEqual([])
    expect(withNumbers(there, Number)).toEqual(withNumbers(here, (value) => expect.closeTo(value, 11)))
  })
})

test.each([
  'SELECT (COUNT(*) AS ?n) { ?s schema:keywords ?o }',
  'SELECT (COUNT(*) AS ?n) { ?s a owl:Thing }',
  'SELECT ?revoked { ?a sg:revoked ?revoked } ORDER BY ?revoked',
  'ASK { ?s a sg:Atom }',
  'ASK { ?s a sg:Nothing }',
  'CONSTRUCT { <urn:a> rdfs:label ?data } { ?s sg:data ?data FILTER (CONTAINS(?data, "u0041")) }',
])("Virtuoso's spelling and its repeats across graphs do not show: %s", async (query) => {
  expect(await graph.query(query, { endpoint: virtuoso.query })).toEqual(await graph.query(query))
})

test("Virtuoso's row cap and a wrong password are reported", async () => {
  const onWarning = vi.fn()
  const query = 'SELECT DISTINCT ?a ?b { ?a a sg:Vault . ?b a sg:Position }'
  await graph.query(query, { endpoint: virtuoso.query, onWarning, format: 'json' })
  expect(onWarning).toHaveBeenCalledWith(expect.stringContaining(`stopped at ${MAX_ROWS} rows`))
  await expect(graph.query('top-claims', { endpoint: virtuoso.update, user: 'dba:wrong' })).rejects.toThrow(
    'password is wrong',
  )
})

test('the Graph Store protocol alone replaces graphs that it was told to take over', async () => {
  const options = { graphStore: true, user: virtuoso.user }
  await expect(graph.push(virtuoso.graphStore, options)).rejects.toThrow('already has a graph')
  await graph.push(virtuoso.graphStore, { ...options, reset: true })
  await graph.import(save('many.ttl', '<urn:a> <urn:p> 1 .'))
  expect(await graph.push(virtuoso.graphStore, options)).toMatchObject({ added: 1, removed: 2 })
  await expectSameStatements()
})

test("the bulk loader replaces an earlier push, and the next push sends only what changed since the files' block", async () => {
  const vault = await MultiVault.deploy(anvil)
  const holder = await vault.account('loader')
  const source = { rpc: anvil.url, contract: vault.address, ipfs: false }
  const [atom] = await vault.createAtoms(holder, ['Loaded é😀 " \\u0041 \\ \n\t } #'], TOKEN)
  const snapshot = await anvil.request('evm_snapshot')
  await vault.createAtoms(holder, ['Loaded and undone'], TOKEN)
  await graph.sync(source)
  await graph.sync({ network: 'sample', ipfs: false })
  const name = "urn:stakegraph:it's;$1é"
  const rounded = '<urn:r> <urn:p> 0.123456789012345678, 0.123456789012345679 ; <urn:q> 0.000000000000000001 .'
  await graph.import(save('rounded.ttl', `${rounded} <urn:é> <urn:p> "é"@pt-BR, <urn:😀> .`), { graph: name })

  const files = join(folder(), "the loader's $1; é")
  const printed = await push('--files', files, '--reset', '--part-size', '2000')
  expect(printed).toContain('1 statement left for the next push')
  const script = readFileSync(join(files, 'virtuoso.sql'), 'utf8')
  const refusal = async () => (await stakegraph(pushArgs())).stderr
  expect(await refusal()).toContain('has loaded none of the files')
  await virtuoso.isql(script.replace('*.nq.gz', '00002.nq.gz'))
  expect(await refusal()).toContain(`has loaded only 1 of the ${readdirSync(files).length - 1} files`)
  expect(await virtuoso.isql(script)).not.toContain('Error')

  await anvil.request('evm_revert', snapshot)
  await vault.deposit(holder, atom, 1, TOKEN)
  await anvil.request('evm_mine')
  await graph.sync(source)
  await graph.import(save('rounded.ttl', '<urn:r> <urn:p> 0.5 . <urn:é> <urn:p> "é"@pt-BR, <urn:😀> .'), {
    graph: name,
  })
  const { added, removed } = await graph.push(virtuoso.update, { user: virtuoso.user })
  expect(await select('SELECT * { ?atom rdfs:label "Loaded and undone" }')).toEqual([])
  await expectSameStatements()
  expect(Math.min(added, removed)).toBeGreaterThan(0)
  expect(Math.max(added, removed)).toBeLessThan(150)
  expect(await push()).toBe('Nothing to push\n')
})
