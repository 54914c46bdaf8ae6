import { json } from 'node:stream/consumers'
import { keccak256, pad, toHex } from 'viem'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { Connection } from '../../../src/store/connection.js'
import { storeFile } from '../../../src/store/open.js'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import { scratchFolder, stakegraph } from '../../support/cli.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { startLoopback } from '../../support/loopback.js'
import { rpcError, sendJson } from '../../support/node.js'
import * as rdf from '../../support/rdf-checks.js'
import { account, busyRound, encode, givenNames, Verax } from '../../support/verax.js'

const FIELDS = 'PREFIX field: <urn:stakegraph:field:> PREFIX exact: <urn:stakegraph:exact:>'
const folder = scratchFolder()
let anvil: Anvil
let verax: Verax
let first: Awaited<ReturnType<typeof busyRound>>
let afterFirst: number

beforeAll(async () => {
  anvil = await startAnvil()
  verax = await Verax.deploy(anvil)
  first = await busyRound(verax, 1)
  afterFirst = await verax.head()
})
afterAll(() => anvil.stop())

/** The chain goes back to its first round when the test ends. */
async function temporarily() {
  const snapshot = await anvil.request('evm_snapshot')
  onTestFinished(() => anvil.request('evm_revert', snapshot))
}

async function synced(options = {}, store = undefined) {
  const graph = await testGraph({ store })
  await graph.sync({ ...verax.source, ...options })
  return graph
}

const ids = async (graph) =>
  (await graph.rows('SELECT ?id { ?a sg:attestationId ?id } ORDER BY ?id')).map(({ id }) => id)

describe('a sync from the real contracts', () => {
  test("gives each attestation as the registry's view does", async () => {
    const graph = await synced()
    const rows =
      await graph.rows(`SELECT ?id ?schema ?attester ?portal ?at ?revoked ?revokedAt ?expiry ?next ?subject ?data {
      ?a a sg:Attestation; sg:attestationId ?id; sg:schema/sg:schemaId ?schema; sg:attester ?attester; sg:attestedAt ?at;
        sg:portal/sg:portalAddress ?portal; sg:revoked ?revoked; sg:rawSubject ?subject; sg:payload ?data .
      OPTIONAL { ?a sg:revokedAt ?revokedAt } OPTIONAL { ?a sg:expirySeconds ?expiry }
      OPTIONAL { ?a sg:replacedBy/sg:attestationId ?next } }`)
    expect(rows).toHaveLength(await verax.read('AttestationRegistry', 'getAttestationIdCounter', []))
    for (const row of rows) {
      const record = await verax.read('AttestationRegistry', 'getAttestation', [row.id])
      const date = (seconds) => (seconds ? new Date(Number(seconds) * 1000) : null)
      expect(row).toEqual({
        id: record.attestationId,
        schema: record.schemaId,
        attester: `ethereum:${record.attester.toLowerCase()}`,
        portal: `ethereum:${record.portal.toLowerCase()}`,
        at: date(record.attestedDate),
        revoked: record.revoked,
        revokedAt: date(record.revocationDate),
        expiry: record.expirationDate ? String(record.expirationDate) : null,
        next: BigInt(record.replacedBy) ? record.replacedBy : null,
        subject: record.subject,
        data: record.attestationData,
      })
    }
    expect(await givenNames(graph)).toEqual(['Ada 1', 'Cyd 1', 'Di 1'])
    expect(await graph.rows('SELECT ?at { ?a sg:expiresAt ?at FILTER (?at > NOW()) }')).toEqual([
      { at: new Date('9999-12-31T23:59:59Z') },
    ])
    const { sources, diagnostics } = await graph.status()
    expect(sources[0].counts).toEqual({ attestations: 7, revokedAttestations: 2, schemas: 3, portals: 2 })
    expect(diagnostics.byCode).toEqual({ 'undecodable-payload': 1 })
  })

  test('uses only defined terms, and passes the shapes', async () => {
    const quads = await rdf.parseRdf(await rdf.exported(await synced(), 'nquads'), 'nquads')
    expect(rdf.undefinedTerms(rdf.vocabularyIn(quads))).toEqual([])
    expect(await rdf.violations(quads)).toEqual([])
  })

  test('makes nested fields queryable, and a uint256 both exact and comparable', async () => {
    await temporarily()
    const schema = await verax.createSchema(
      'uint256 wei, tuple(string provider, uint16 score)[] stamps, (address owner) home',
    )
    const amounts = [5n, 2n ** 63n + 1n, 10n ** 20n + 1n, 10n ** 30n + 1n, 2n ** 256n - 1n]
    for (const wei of amounts.toReversed()) {
      const stamps = [
        ['b', 2],
        ['a', 1],
      ]
      await verax.attest(
        schema,
        account(1),
        encode('uint256, (string, uint16)[], (address)', wei, stamps, [account(9)]),
      )
    }
    const graph = await synced()
    const rows = (query) => graph.rows(`${FIELDS} ${query}`)
    expect(await rows('SELECT ?exact { ?a field:wei ?n; exact:wei ?exact FILTER (?n > 5) } ORDER BY ?n')).toEqual(
      amounts.slice(1).map((amount) => ({ exact: String(amount) })),
    )
    expect(
      await rows(`SELECT ?provider ?score ?owner { ?a exact:wei "5"; field:home/field:owner ?owner;
        field:stamps [ sg:itemIndex ?i; field:provider ?provider; field:score ?score ] } ORDER BY ?i`),
    ).toEqual([
      { provider: 'b', score: 2, owner: `ethereum:${account(9)}` },
      { provider: 'a', score: 1, owner: `ethereum:${account(9)}` },
    ])
    const items = await rows('SELECT ?n { ?a field:scores1 [ sg:itemIndex ?i; sg:exactValue ?n ] } ORDER BY ?i')
    expect(items.map(({ n }) => BigInt(n))).toEqual([1n, 2n ** 255n, 1n])
  })

  test('in a step for each block equals one sync, and each step equals --as-of that block', async () => {
    const whole = await synced()
    const steps = await testGraph()
    // The past is read with today's contexts, which differ before the context update.
    const uncontextual = (lines) => lines.filter((line) => !line.startsWith('<did:'))
    for (let block = afterFirst - 12; block <= afterFirst; block++) {
      await steps.sync({ ...verax.source, toBlock: block })
      const { timestamp } = await anvil.request('eth_getBlockByNumber', toHex(block), false)
      const then = uncontextual(await exportedLines(steps))
      expect(uncontextual(await exportedLines(whole, { asOf: block })), `block ${block}`).toEqual(then)
      expect(uncontextual(await exportedLines(whole, { asOf: new Date(Number(timestamp) * 1000) }))).toEqual(then)
    }
    expect(await exportedLines(steps)).toEqual(await exportedLines(whole))
    expect(await givenNames(whole, { asOf: afterFirst - 2 })).toEqual(['Ada 1', 'Bob 1', 'Cy 1', 'Di 1'])
  })

  test('through a node with no old state, that lags once, leaks no later revocation', async () => {
    let lagged = false
    const proxy = await startLoopback(async (request, response) => {
      const body = await json(request)
      const answer = async ({ id, method, params }) => {
        if (method === 'eth_call' && params[1] !== 'latest') return { id, ...rpcError('missing trie node') }
        if (method === 'eth_call' && params[0].data.endsWith(first.kept.slice(2)) && !lagged) {
          lagged = true
          return { id, ...rpcError('execution reverted') }
        }
        return { id, result: await anvil.request(method, ...params) }
      }
      sendJson(response, Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body))
    })
    onTestFinished(proxy.stop)
    const graph = await synced({ rpc: proxy.url, toBlock: afterFirst - 2 })
    expect(lagged).toBe(true)
    expect(await graph.rows('SELECT ?a { ?a sg:revoked true }')).toEqual([])
    expect(await exportedLines(graph)).toEqual(await exportedLines(await synced({ toBlock: afterFirst - 2 })))
  })

  test('that begins late asks for the schemas, contexts and portals that it missed', async () => {
    await temporarily()
    await verax.attest(first.custom, account(7), ['Eve', []], { portal: first.portal })
    const graph = await synced({ fromBlock: afterFirst + 1 })
    expect(await givenNames(graph)).toEqual(['Eve'])
    expect(await graph.rows('SELECT ?name { ?a sg:portal/rdfs:label ?name }')).toEqual([{ name: 'Portal 1' }])
    expect((await graph.verify({ all: true })).ok).toBe(true)
  })

  test('decodes an imported attestation once its schema is registered, and marks a revoked portal', async () => {
    await temporarily()
    const payload = verax.payload(keccak256(toHex('uint8 late')), account(1), pad('0x07'))
    await verax.send('AttestationRegistry', 'massImport', [payload], account(8))
    const graph = await synced()
    const late = () => graph.rows(`${FIELDS} SELECT ?late { ?a field:late ?late }`)
    expect(await late()).toEqual([])
    await verax.createSchema('uint8 late')
    await verax.send('PortalRegistry', 'revoke', first.portal)
    await graph.sync({ ipfs: false })
    expect(await late()).toEqual([{ late: 7 }])
    expect((await graph.status()).diagnostics.count).toBe(1)
    expect(await graph.rows('SELECT ?name { ?p sg:portalRevoked true; rdfs:label ?name }')).toEqual([
      { name: 'Portal 1' },
    ])
  })

  test('rolls back a reorg that gives the same ids to other attestations', async () => {
    await temporarily()
    const graph = await synced()
    const snapshot = await anvil.request('evm_snapshot')
    await verax.revoke(first.kept)
    await verax.revoke(first.definition)
    await verax.updateContext(first.person, 'none')
    await verax.send('PortalRegistry', 'revoke', first.portal)
    await busyRound(verax, 2)
    await graph.sync({ ipfs: false })
    expect(await givenNames(graph)).toEqual(['Ada 2', 'Cyd 2', 'Di 2'])

    await anvil.request('evm_revert', snapshot)
    await busyRound(verax, 3)
    const changes = []
    await graph.sync({ ipfs: false, onChange: (change) => changes.push(change) })
    expect(changes[0].rolledBackTo).toBe(afterFirst)
    expect(await givenNames(graph)).toEqual(['Ada 1', 'Ada 3', 'Cyd 1', 'Cyd 3', 'Di 1', 'Di 3'])
    const fresh = await synced()
    expect(await exportedLines(graph)).toEqual(await exportedLines(fresh))
    expect((await graph.status()).diagnostics).toEqual((await fresh.status()).diagnostics)
  })

  test('follows, and a warm engine sees an attestation come and go', async () => {
    await temporarily()
    const graph = await synced()
    const stop = new AbortController()
    const following = graph.sync({ ipfs: false, follow: true, pollInterval: 0.05, signal: stop.signal })
    const valid = async () => [
      (await graph.rows('SELECT ?a { ?a sg:revoked false }')).length,
      (await givenNames(graph)).includes('Fay'),
    ]
    expect(await valid()).toEqual([5, false])
    const id = await verax.attest(first.person, account(6), ['Fay', '', '', 1])
    await expect.poll(valid, { timeout: 30_000 }).toEqual([6, true])
    await verax.revoke(id)
    await expect.poll(valid, { timeout: 30_000 }).toEqual([5, false])
    stop.abort()
    await following
  })
})

describe('a filter', () => {
  test('keeps the attestations that match one value of each kind, under either form of an address', async () => {
    await temporarily()
    const padded = await verax.attest(first.person, pad(account(1)), ['Ada', '', '', 1])
    const kept = async (filter) => ids(await synced(filter))
    expect(await kept({ subject: `ethereum:${account(1)}` })).toEqual([first.kept, padded])
    expect(await kept({ schema: [first.person, first.custom], subject: [account(2), account(5)] })).toEqual([
      first.revoked,
    ])
    expect(await kept({ portal: first.portal })).toEqual(await kept({ subject: 'did:web:example.org' }))
    expect(await givenNames(await synced({ portal: first.portal }))).toEqual(['Di 1'])
  })

  test('is saved, and changes only with --reconcile, which finds the older attestations', async () => {
    await temporarily()
    const graph = await synced({ schema: first.person.toUpperCase() })
    await verax.attest(first.custom, account(7), ['Eve', []])
    await graph.sync({ ipfs: false })
    expect(await givenNames(graph)).toEqual(['Ada 1', 'Cyd 1'])
    expect((await graph.status()).sources[0].notes.join()).toContain(`\`schema\` ${first.person}`)
    expect((await graph.verify({ all: true })).ok).toBe(true)

    await expect(graph.sync({ schema: [first.person, first.custom], ipfs: false })).rejects.toThrow('`reconcile`')
    await graph.sync({ schema: 'all', reconcile: true, ipfs: false })
    expect(await exportedLines(graph)).toEqual(await exportedLines(await synced()))
  })

  test('that names no schema of the registry is reported', async () => {
    const { warnings } = await (await testGraph()).sync({ ...verax.source, schema: pad('0x01') })
    expect(warnings.join()).toContain('names no schema')
  })
})

test('verify passes, and finds a changed, a missing and an outdated record', async () => {
  const store = folder()
  const graph = await synced({}, store)
  expect((await graph.verify()).sources).toMatchObject([{ differences: [], checked: { attestations: 7, schemas: 3 } }])
  const connection = new Connection(storeFile(store), { readonly: false })
  connection.run('UPDATE attestation SET revoked_time = NULL WHERE key = ?', first.revoked)
  connection.run('DELETE FROM attestation WHERE key = ?', first.kept)
  connection.run("UPDATE verax_schema SET context = 'old' WHERE key = ?", first.person)
  connection.close()
  const { differences } = (await graph.verify({ all: true })).sources[0]
  expect(differences.map(({ subject, field }) => `${field} ${subject.split(':').at(-1)}`).sort()).toEqual([
    `context ${first.person}`,
    `existence ${first.kept}`,
    `number of attestations ${verax.source.contract}`,
    `revoked time ${first.revoked}`,
  ])
})

test('the command line takes the registries and a filter', async () => {
  const { SchemaRegistry, PortalRegistry } = verax.addresses
  const store = ['--store', folder()]
  const source = ['--protocol', 'verax', '--rpc', anvil.url, '--contract', verax.source.contract, '--no-ipfs']
  const more = ['--schema-registry', SchemaRegistry, '--portal-registry', PortalRegistry, '--subject', account(3)]
  expect(await stakegraph(['sync', ...store, ...source, ...more])).toMatchObject({ code: 0 })
  const { stdout } = await stakegraph(['status', ...store])
  expect(stdout).toMatch(/\n {2}attestations +2\n {2}revoked attestations +1\n/)
})

test.each([
  [() => ({ rpc: undefined, logs: 'logs.json', chainId: 1 }), /only the ids.*`rpc` or `graphql`/],
  [() => ({ contract: verax.addresses.Router }), /does not answer as a Verax attestation registry/],
  [() => ({ schemaRegistry: account(1) }), /no contract at .* `schemaRegistry`/],
  [() => ({ protocol: undefined, subject: account(1) }), /`subject` is only for verax/],
  [() => ({ schema: '0x12' }), /64 hex digits/],
  [() => ({ subject: [] }), /is empty/],
  [() => ({ network: 'verax-linea', contract: undefined }), /31337, not 59144/],
])('mistake %# is refused, and nothing is stored', async (options, message) => {
  const graph = await testGraph()
  await expect(graph.sync({ ...verax.source, ...options() })).rejects.toThrow(message)
  expect((await graph.status()).sources).toEqual([])
})
