import { readFileSync } from 'node:fs'
import { parseAbiParameters } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { NETWORKS } from '../../src/index.js'
import { VIEWS } from '../../src/verax/chain/views.js'
import { OFFCHAIN_SCHEMA, RELATIONSHIP_SCHEMAS } from '../../src/verax/payloads/canonical.js'
import { decodePayload } from '../../src/verax/payloads/payload.js'
import { parseSchema } from '../../src/verax/payloads/schema-string.js'
import { bytesOf } from '../../src/verax/records/records.js'
import { startAnvil } from '../support/anvil.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { account, Verax } from '../support/verax.js'

const read = (name) =>
  JSON.parse(readFileSync(new URL(`../../../shared/data/verax/${name}.json`, import.meta.url), 'utf8'))
const [schemas, attestations] = [read('schemas'), read('attestations')]

/** A parsed type as viem gives it. */
function asViem(type) {
  if (type.kind === 'tuple')
    return { type: 'tuple', components: type.fields.map(({ name, type }) => ({ name, ...asViem(type) })) }
  if (type.kind === 'array') return { ...asViem(type.item), type: `${asViem(type.item).type}[${type.length ?? ''}]` }
  return { type: type.size ? `bytes${type.size}` : `${type.kind}${type.bits ?? ''}` }
}

/** Decoded values in the form of the known ones, where numbers and checksummed addresses become lower-case text. */
function named(type, value) {
  if (type.kind === 'tuple')
    return Object.fromEntries(type.fields.map(({ name, type }, i) => [name, named(type, value[i])]))
  return type.kind === 'array' ? value.map((item) => named(type.item, item)) : String(value)
}
const plain = (decoded) =>
  JSON.parse(JSON.stringify(decoded), (_, value) =>
    typeof value === 'object' ? value : String(value).replace(/^0x.*/, (hex) => hex.toLowerCase()),
  )

test.each(schemas.filter(({ parsesAsAbi }) => parsesAsAbi))('$schema has the fields that viem finds', ({ schema }) => {
  const parameters = parseAbiParameters(schema.replaceAll('tuple(', '('))
  const fields = parameters.length === 1 && !parameters[0].name ? parameters[0].components : parameters
  expect(asViem(parseSchema(schema)).components).toEqual(fields)
})

test.each(schemas.filter(({ parsesAsAbi }) => !parsesAsAbi))('$schema is refused', ({ schema }) => {
  expect(() => parseSchema(schema)).toThrow('cannot be read')
})

test.each(attestations)(
  'the payload $label decodes to its known value',
  ({ schema, attestationData, decoded, layout }) => {
    const payload = decodePayload(parseSchema(schema), bytesOf(attestationData))
    expect(payload.layout).toBe(layout)
    expect(named(parseSchema(schema), payload.values)).toEqual(plain(decoded))
  },
)

test("the presets and the canonical ids are Verax's own", () => {
  const networks = read('networks')
  expect(networks).toHaveLength(8)
  for (const { name, chainId, studioUrl, contracts } of networks) {
    expect(NETWORKS[`verax-${name}`]).toMatchObject({
      chainId,
      graphql: studioUrl,
      fromBlock: Math.min(...Object.values(contracts).map(({ startBlock }) => startBlock)),
      contract: contracts.AttestationRegistry.address.toLowerCase(),
      schemaRegistry: contracts.SchemaRegistry.address.toLowerCase(),
      portalRegistry: contracts.PortalRegistry.address.toLowerCase(),
    })
  }
  const idsOf = (pattern) => schemas.filter(({ name }) => pattern.test(name)).map(({ id }) => id)
  expect(RELATIONSHIP_SCHEMAS).toEqual(new Set(idsOf(/Relationship$/)))
  expect([OFFCHAIN_SCHEMA]).toEqual(idsOf(/^Offchain$/))
})

test("the recorded registry's answers hold the sample payloads", () => {
  const recorded = JSON.stringify(read('local-chain-recording').calls).match(/0x[\da-f]{800,}/g)
  const payloads = recorded.flatMap((answer) => VIEWS.attestation.read(answer)?.data ?? [])
  expect(payloads).toEqual(expect.arrayContaining(attestations.map(({ attestationData }) => attestationData)))
})

test('through the real contracts, every payload has its fields, and no real context states anything', async () => {
  const anvil = await startAnvil()
  onTestFinished(anvil.stop)
  const verax = await Verax.deploy(anvil)
  for (const { schema, context, id } of schemas) expect(await verax.createSchema(schema, context ?? '')).toBe(id)
  for (const { schemaId, subject, attestationData } of attestations)
    await verax.attest(schemaId, subject ?? account(1), attestationData)
  const issuer = schemas.find(({ name }) => name === 'Issuer')
  await verax.attest(issuer.id, account(1), ['A name', 'A description', '', ['a keyword'], '', ''])
  const graph = await testGraph()
  await graph.sync(verax.source)
  expect((await graph.status()).diagnostics.count).toBe(0)
  expect((await exportedLines(graph)).filter((line) => !line.endsWith(':state> .'))).toEqual([])

  const values = async (path) =>
    (await graph.rows(`PREFIX f: <urn:stakegraph:field:> SELECT ?v { ?a a sg:Attestation; ${path} } ORDER BY ?i`)).map(
      ({ v }) => v,
    )
  const known = (label) => attestations.find((attestation) => attestation.label === label).decoded
  expect(await values('f:numFollowersTwitter ?v')).toEqual([known('clique-twitter').numFollowersTwitter])
  expect(await values('f:providers/sg:exactValue ?v')).toEqual(known('passport-arrays').providers)
  expect(await values('f:issuanceDates [ sg:itemIndex ?i; rdf:value ?v ]')).toEqual(
    known('passport-arrays').issuanceDates,
  )
  expect(await values('f:userGamingPieChartSteam/f:items/f:PlayStyle/f:count ?v')).toEqual(['125'])
})
