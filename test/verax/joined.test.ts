import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Anvil, startAnvil } from '../support/anvil.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { MultiVault, TOKEN } from '../support/multivault.js'
import { scratchFiles } from '../support/scratch-files.js'
import { account, givenNames, PERSON, Verax } from '../support/verax.js'

const save = scratchFiles()
let anvil: Anvil
let verax: Verax
let vault: MultiVault

beforeAll(async () => {
  anvil = await startAnvil()
  vault = await MultiVault.deploy(anvil)
  verax = await Verax.deploy(anvil)
})
afterAll(() => anvil.stop())

async function synced() {
  const graph = await testGraph()
  await graph.sync({ rpc: anvil.url, contract: vault.address, ipfs: false })
  await graph.sync(verax.source)
  return graph
}

test('one query for schema:givenName finds people from atoms, a CSV row and both kinds of Verax context', async () => {
  const atoms = [
    { '@context': 'https://schema.org', '@type': 'Person', givenName: 'Ada' },
    { first_name: 'Bob', last_name: 'B' },
  ]
  await vault.createAtoms(
    await vault.account('author'),
    atoms.map((atom) => JSON.stringify(atom)),
  )
  await verax.attest(await verax.createSchema(PERSON, 'https://schema.org/Person'), account(1), ['Di', 'D', ''])
  const definitions = await verax.createSchema('string first_name, string last_name', 'https://schema.org/Person')
  const context = await verax.attest(definitions, account(9), ['@givenName', '@familyName'])
  const custom = await verax.createSchema('(string first_name, string last_name)', context)
  await verax.attest(custom, account(2), ['Eve', 'E'])

  const graph = await synced()
  await graph.import(save('people.csv', 'first_name,last_name\nCy,C\n'))
  const before = await exportedLines(graph)
  expect(await givenNames(graph)).toEqual(['Ada', 'Di', 'Eve'])
  await graph.addMapping({
    name: 'people',
    applies: { jsonKeys: ['first_name', 'last_name'] },
    context: 'https://schema.org/Person',
    fields: { first_name: '@givenName', last_name: '@familyName' },
  })
  const people = await graph.rows('SELECT ?name { ?person a schema:Person; schema:givenName ?name } ORDER BY ?name')
  expect(people.map(({ name }) => name)).toEqual(['Ada', 'Bob', 'Cy', 'Di', 'Eve'])
  await graph.removeMapping('people')
  expect(await exportedLines(graph)).toEqual(before)
})

test('attested-claims ranks claims by the stake of accounts with a valid attestation', async () => {
  const names = ['author', 'twice', 'lasting', 'revoked', 'expired', 'other', 'elsewhere']
  const [author, twice, lasting, revoked, expired, other, elsewhere] = await Promise.all(
    names.map((name) => vault.account(name)),
  )
  const [rust, go, is, fast] = await vault.createAtoms(author, ['Rust', 'Go', 'is', 'fast'])
  const [a, b, unbacked] = await vault.createTriples(author, [
    [rust, is, fast],
    [go, is, fast],
    [rust, is, go],
  ])
  const stakes = [
    [twice, a, 1, 3n],
    [twice, b, 1, 2n],
    [twice, b, 2, 2n],
    [lasting, b, 1, 1n],
    [elsewhere, a, 1, 10n],
    [lasting, await vault.counterOf(unbacked), 1, 50n],
    [lasting, rust, 1, 50n],
    ...[revoked, expired, other].map((holder) => [holder, unbacked, 1, 100n]),
  ]
  for (const [holder, term, curve, tokens] of stakes) await vault.deposit(holder, term, curve, tokens * TOKEN)

  const schema = await verax.createSchema('bool isHuman', '', 'Humanity')
  await verax.attest(schema, twice, [true])
  await verax.replace(await verax.attest(schema, twice, [true]), schema, twice, [true])
  await verax.attest(schema, `0x${lasting.slice(2).padStart(64, '0')}`, [true], { expiry: 2n ** 64n - 1n })
  await verax.revoke(await verax.attest(schema, revoked, [true]))
  await verax.attest(schema, expired, [true], { expiry: 1n })
  await verax.attest(await verax.createSchema('bool isRobot'), other, [true])
  await verax.attest(schema, elsewhere, [true], { portal: await verax.createPortal('Elsewhere') })

  async function row(claim, id, holders) {
    let stake = 0
    for (const [holder, , curve] of stakes.filter(([who, term]) => term === id && holders.includes(who))) {
      const [assets, shares] = await vault.read('getVault', id, curve)
      stake += Number(((await vault.shares(holder, id, curve)) * assets) / shares) / 1e18
    }
    return { claim, id, stake: expect.closeTo(stake, 9), accounts: holders.length }
  }
  const graph = await synced()
  for (const load of [undefined, 'all']) {
    expect(await graph.rows('attested-claims', { load, params: { schema } })).toEqual([
      await row('Rust is fast', a, [twice, elsewhere]),
      await row('Go is fast', b, [twice, lasting]),
    ])
    expect(await graph.rows('attested-claims', { load, params: { schema, portal: verax.portal } })).toEqual([
      await row('Go is fast', b, [twice, lasting]),
      await row('Rust is fast', a, [twice]),
    ])
  }
  const states = async (holder) =>
    (await graph.rows('attestations-about', { params: { account: holder } })).map((row) => `${row.schema} ${row.state}`)
  expect(await states(twice)).toEqual(['Humanity valid', 'Humanity replaced', 'Humanity valid'])
  expect([...(await states(revoked)), ...(await states(expired))]).toEqual(['Humanity revoked', 'Humanity expired'])
  expect((await graph.verify()).sources.map(({ differences }) => differences)).toEqual([[], []])
})
