import { pad, toHex } from 'viem'
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import { startGateway } from '../../support/gateway.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { account, encode, givenNames, PERSON, RELATIONSHIP, Verax } from '../../support/verax.js'

const SCHEMA = 'http://schema.org/'
const TYPE = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#type'
let anvil: Anvil
let verax: Verax
let snapshot: unknown

beforeAll(async () => {
  anvil = await startAnvil()
  // Linea's prefix, under which an id looks like a padded address.
  verax = await Verax.deploy(anvil, 0n)
})
afterAll(() => anvil.stop())
beforeEach(async () => {
  snapshot = await anvil.request('evm_snapshot')
})
afterEach(() => anvil.request('evm_revert', snapshot))

async function synced(options = {}) {
  const graph = await testGraph()
  await graph.sync({ ...verax.source, ...options })
  return graph
}

async function about(graph, n) {
  const rows = await graph.rows(`SELECT ?p ?o { <ethereum:${account(n)}> ?p ?o }`)
  return Object.fromEntries(rows.map(({ p, o }) => [p.replace(SCHEMA, '').replace(TYPE, 'a'), o]))
}

const contextLines = async (graph) => (await exportedLines(graph)).filter((line) => line.endsWith(':context> .'))

describe("a schema's own context", () => {
  test('that is a class makes its terms statements about the subject', async () => {
    const schema = await verax.createSchema(`${PERSON}, string shoe_size`, 'https://schema.org/Person')
    const foaf = await verax.createSchema('string nick', 'http://xmlns.com/foaf/0.1/Agent')
    await verax.attest(schema, account(1), ['Ada', '', 'https://example.org/ada', '38'])
    await verax.attest(foaf, account(2), ['@bob'])
    const graph = await synced()
    expect(await about(graph, 1)).toEqual({ a: `${SCHEMA}Person`, givenName: 'Ada', url: 'https://example.org/ada' })
    expect(await about(graph, 2)).toEqual({
      a: 'http://xmlns.com/foaf/0.1/Agent',
      'http://xmlns.com/foaf/0.1/nick': '@bob',
    })
  })

  test('of any other kind states nothing, and is not fetched', async () => {
    const page = await startGateway()
    onTestFinished(page.stop)
    const contexts = ['https://schema.org/Property', 'https://schema.org/Persn', `${page.url}/Person`, 'Clique', ' ']
    for (const [i, context] of [...contexts, pad('0xffff'), 'urn:stakegraph:vocab:Atom'].entries())
      await verax.attest(await verax.createSchema(`string name, bool b${i}`, context), account(1), ['Ada', true])
    await verax.attest(await verax.createSchema('bool isHuman', 'https://schema.org/Person'), account(1), [true])
    expect(await about(await synced(), 1)).toEqual({})
    expect(page.requests).toEqual([])
  })

  test.each([
    ['in the store', false],
    ['filtered out', true],
  ])('that is an attestation %s maps when it arrives, is updated and is revoked', async (_, filtered) => {
    const definitions = await verax.createSchema('string first_name, string wallet', 'https://schema.org/Person')
    const schema = await verax.createSchema('(string first_name, address wallet)', pad('0x02'))
    await verax.attest(schema, account(1), ['Ada', account(1)])
    const options = filtered ? { schema } : {}
    const graph = await synced(options)
    const now = async () => {
      await graph.sync({ ipfs: false })
      expect(await exportedLines(graph)).toEqual(await exportedLines(await synced(options)))
      expect(await about(graph, 2)).toEqual({})
      return about(graph, 1)
    }
    expect(await now()).toEqual({})

    await verax.attest(definitions, account(2), ['@givenName', 'Ethereum mainnet address'])
    const other = await verax.attest(definitions, account(2), ['@alternateName', 'Ethereum mainnet address'])
    expect(await now()).toEqual({ a: `${SCHEMA}Person`, givenName: 'Ada' })
    await verax.updateContext(schema, other)
    expect(await now()).toEqual({ a: `${SCHEMA}Person`, alternateName: 'Ada' })
    await verax.revoke(other)
    expect(await now()).toEqual({})
  })

  test('may be an attestation of the same schema', async () => {
    const schema = await verax.createSchema('string first_name')
    await verax.attest(schema, account(1), ['Ada'])
    await verax.updateContext(schema, await verax.attest(schema, account(2), ['@givenName']))
    expect(await givenNames(await synced())).toEqual(['Ada'])
  })

  test('cannot state our terms, nor describe our resources or a vocabulary', async () => {
    const fields = 'string a, string b, string c, string d'
    const values = ['urn:stakegraph:vocab:revoked', 'rdfs:label', TYPE, '@name']
    const definition = await verax.attest(await verax.createSchema(fields), account(2), values)
    const schema = await verax.createSchema(`(${fields})`, definition)
    const subjects = [account(1), definition, verax.iri('schema', schema), `${SCHEMA}Person`]
    for (const subject of subjects) await verax.attest(schema, subject, ['x', 'x', 'urn:stakegraph:vocab:Atom', 'Ada'])
    const lines = await contextLines(await synced())
    expect(lines.filter((line) => line.includes('"Ada"'))).toHaveLength(3)
    expect(lines.filter((line) => !/^<(ethereum|urn:stakegraph:subject):/.test(line))).toEqual([])
    expect(lines.filter((line) => /<urn:stakegraph:vocab:|#label>/.test(line))).toEqual([])
  })
})

test("a user's mapping wins, covers new attestations, and leaves no trace when removed", async () => {
  const schema = await verax.createSchema('string name, (string city) home', 'https://schema.org/Thing')
  const unmapped = await verax.createSchema('string first_name')
  await verax.attest(unmapped, account(4), ['Di'])
  await verax.attest(schema, account(1), ['Ada', ['Paris']])
  await verax.revoke(await verax.attest(schema, account(2), ['Bob', ['Rome']]))
  const graph = await synced()
  expect(await graph.suggestMappings()).toMatchObject([
    { applies: { veraxSchema: unmapped }, fields: { first_name: '@givenName' } },
  ])
  const fields = { name: '@givenName', 'home.city': '@homeLocation' }
  await graph.addMapping({
    name: 'mine',
    applies: { veraxSchema: schema },
    context: 'https://schema.org/Person',
    fields,
  })
  expect(await about(graph, 1)).toEqual({ a: `${SCHEMA}Person`, givenName: 'Ada', homeLocation: 'Paris' })
  expect(await contextLines(graph)).toEqual([])

  await verax.attest(schema, account(3), ['Cy', ['Oslo']])
  await graph.sync({ ipfs: false })
  const names = await graph.rows(
    'SELECT ?n { GRAPH <urn:stakegraph:mapping:mine> { ?s schema:givenName ?n } } ORDER BY ?n',
  )
  expect(names).toEqual([{ n: 'Ada' }, { n: 'Cy' }])
  await graph.removeMapping('mine')
  expect(await about(graph, 1)).toEqual({ a: `${SCHEMA}Thing`, name: 'Ada' })
  expect(await exportedLines(graph)).toEqual(await exportedLines(await synced()))
})

test('relationships of all four schemas are edges in the one edges graph, until they are revoked', async () => {
  const plain = await verax.createSchema('bool ok')
  const [a, b] = [await verax.attest(plain, account(1), [true]), await verax.attest(plain, account(2), [true])]
  const named = `string namedGraph, ${RELATIONSHIP}`
  const links = []
  for (const [i, text] of [RELATIONSHIP, `(${RELATIONSHIP})`, named, `(${named})`].entries()) {
    const values = [...(i < 2 ? [] : ['urn:example:chosen']), a, `is ${i}`, b]
    links.push(await verax.attest(await verax.createSchema(text, 'https://schema.org/Property'), account(3), values))
  }
  const graph = await synced()
  const [from, to] = [a, b].map((id) => verax.iri('attestation', id))
  const edges = () => graph.rows(`SELECT ?p ?g { GRAPH ?g { <${from}> ?p <${to}> } } ORDER BY ?p`)
  const expected = [0, 1, 2, 3].map((i) => ({
    p: `urn:stakegraph:relation:is%20${i}`,
    g: `urn:stakegraph:31337:${verax.source.contract}:edges`,
  }))
  expect(await edges()).toEqual(expected)
  await verax.revoke(links[0])
  await graph.sync({ ipfs: false })
  expect(await edges()).toEqual(expected.slice(1))
  expect(await about(graph, 3)).toEqual({})
})

test('off-chain attestations resolve through IPFS, as JSON or hex, and are mapped by their inner schema', async () => {
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  const offchain = await verax.createSchema('(bytes32 schemaId, string uri)', 'https://schema.org/Property')
  const inner = await verax.createSchema(PERSON, 'https://schema.org/Person')
  const documents = [
    '\ufeff{"givenName": "Ada", "steam": {"hours": [12345678901234567890123]}}',
    encode(PERSON, 'Bob', '', ''),
    JSON.stringify(encode(`(${PERSON})`, 'Cy', '', '')),
    Buffer.from('\ufeff{"givenName": "Di"}', 'utf16le'),
    '{"givenName": "Revoked"}',
    '<html>',
    toHex('short'),
    `${'{"a":'.repeat(100)}1${'}'.repeat(100)}`,
  ]
  const ids = []
  for (const [i, document] of documents.entries())
    ids.push(await verax.attest(offchain, account(i + 1), [inner, `ipfs://${await gateway.add(document)}`]))
  await verax.revoke(ids[4])
  for (const uri of [`${gateway.url}/secret`, 'ipfs://nonsense'])
    await verax.attest(offchain, account(20), [inner, uri])

  const graph = await synced()
  const states = () => graph.rows('SELECT ?state (COUNT(*) AS ?n) { ?a sg:documentState ?state } GROUP BY ?state')
  expect(await states()).toEqual([{ state: 'pending', n: 8 }])
  expect((await graph.sync({ ipfsGateway: gateway.url })).documents).toEqual({ resolved: 8, unresolved: 0 })
  expect(await states()).toEqual([{ state: 'resolved', n: 8 }])
  expect(await givenNames(graph)).toEqual(['Ada', 'Bob', 'Cy', 'Di'])
  const hours = 'SELECT ?n { ?a sg:document/<urn:stakegraph:field:steam>/<urn:stakegraph:field:hours>/rdf:value ?n }'
  expect(await graph.rows(hours)).toEqual([{ n: '12345678901234567890123' }])
  expect((await graph.status()).diagnostics.byCode).toEqual({
    'undecodable-document': 2,
    'too-large': 1,
    'invalid-cid': 1,
  })
  expect(gateway.requests.join()).not.toContain('secret')

  await verax.updateContext(inner, '')
  await graph.sync({ ipfs: false })
  expect(await givenNames(graph)).toEqual([])
})
