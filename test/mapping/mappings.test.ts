import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { readContext } from '../../src/mapping/context.js'
import { startAnvil } from '../support/anvil.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { startGateway } from '../support/gateway.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { MultiVault } from '../support/multivault.js'
import { labelOf, triples } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const scratch = scratchFolder()
const PEOPLE = {
  name: 'people',
  applies: { jsonKeys: ['first_name', 'last_name'] },
  context: 'https://schema.org/Person',
  fields: {
    first_name: '@givenName',
    last_name: '@familyName',
    home_page: '@url',
    born: '@birthDate',
    'home.city': '@addressLocality',
    address: 'Ethereum mainnet address',
  },
}

describe('on the real contracts', () => {
  const pinnedPerson = JSON.stringify({ first_name: 'Pinned', last_name: 'Example' })
  const pinnedTag = JSON.stringify({ '@context': 'https://schema.org', '@type': 'Thing', name: 'Has Tag' })
  let anvil: Awaited<ReturnType<typeof startAnvil>>
  let options: object
  let ids: string[]
  let gateway: Awaited<ReturnType<typeof startGateway>>

  beforeAll(async () => {
    anvil = await startAnvil()
    gateway = await startGateway()
    const vault = await MultiVault.deploy(anvil)
    const author = await vault.account('author')
    ids = await vault.createAtoms(author, [
      JSON.stringify({
        First_Name: 'Test',
        last_name: 'Example',
        home_page: 'https://example.org/',
        born: '1990-01-02',
        home: { city: 'Nowhere' },
        address: '0x1',
      }),
      JSON.stringify({ first_name: 'Half' }),
      JSON.stringify({ first_name: ['One', 'Two', ''], last_name: null, home_page: 'urn:stakegraph:vocab:Atom' }),
      `ipfs://${await gateway.add(pinnedPerson)}`,
      `ipfs://${await gateway.add(pinnedTag)}`,
    ])
    await vault.createTriples(author, [[ids[0], ids[4], ids[1]]])
    options = { rpc: anvil.url, contract: vault.address, ipfs: false }
  })
  afterAll(() => Promise.all([anvil?.stop(), gateway?.stop()]))

  test('a mapping reads stored JSON atoms in its terms, and removing it restores the export exactly', async () => {
    const graph = await testGraph()
    const atom = `<${(await graph.sync(options)).sources[0].iri}:term:${ids[0]}>`
    const before = await exportedLines(graph)
    const names = async () =>
      (await graph.rows('SELECT ?n { ?x a schema:Person; schema:givenName ?n } ORDER BY ?n')).map(({ n }) => n)
    expect(await names()).toEqual([])

    const [{ graph: own }] = await graph.addMapping(PEOPLE)
    expect(await names()).toEqual(['One', 'Test', 'Two'])
    const added = (await exportedLines(graph)).filter((line) => !before.includes(line))
    expect(
      added.filter((line) => line.startsWith(atom)).map((line) => line.slice(atom.length + 1, -own.length - 5)),
    ).toEqual([
      '<http://schema.org/addressLocality> "Nowhere"',
      '<http://schema.org/birthDate> "1990-01-02"^^<http://www.w3.org/2001/XMLSchema#date>',
      '<http://schema.org/familyName> "Example"',
      '<http://schema.org/givenName> "Test"',
      '<http://schema.org/url> <https://example.org/>',
      '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://schema.org/Person>',
    ])
    expect(added.join()).not.toContain('<urn:stakegraph:vocab:')

    await graph.addMapping({
      ...PEOPLE,
      context: 'http://xmlns.com/foaf/0.1/Person',
      fields: { first_name: '@firstName' },
    })
    expect(await names()).toEqual([])
    expect(await graph.rows('SELECT ?n { ?x <http://xmlns.com/foaf/0.1/firstName> ?n }')).toHaveLength(3)
    await graph.removeMapping('people')
    expect(await exportedLines(graph)).toEqual(before)
  })

  test('a mapping added before the data and its documents gives what one added after them gives', async () => {
    const [early, late] = [await testGraph(), await testGraph()]
    for (const mapping of [PEOPLE, 'intuition']) await early.addMapping(mapping)
    for (const graph of [early, late]) await graph.sync({ ...options, ipfs: true, ipfsGateway: gateway.url })
    for (const mapping of [PEOPLE, 'intuition']) await late.addMapping(mapping)
    expect(await exportedLines(early)).toEqual(await exportedLines(late))
    expect((await early.query('ASK { ?a schema:givenName "Pinned" . ?b schema:keywords ?c }')).value).toBe(true)
  })

  test('a suggested mapping can be added as it is, and is then suggested no more', async () => {
    const graph = await testGraph()
    await graph.sync(options)
    const draft = (await graph.suggestMappings()).find(({ fields }) => 'born' in fields)
    expect(draft).toMatchObject({
      context: 'https://schema.org/Person',
      fields: { First_Name: '@givenName', home_page: '@url' },
    })
    await graph.addMapping(await graph.suggestMappings())
    expect(await graph.rows('SELECT ?x { ?x schema:givenName "Test" }')).toHaveLength(1)
    expect(
      (await graph.suggestMappings())
        .flatMap(({ fields }) => Object.values(fields))
        .filter((value) => value[0] === '@'),
    ).toEqual([])
  })
})

test('with the shipped mapping, legacy and new "has tag" are one predicate, and "follow" is schema:follows', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample' })
  const edges = async (property) =>
    (await graph.rows(`SELECT * { ?x ${property} ?y . ?x sg:termId ?s . ?y sg:termId ?o }`))
      .map(({ s, o }) => s + o)
      .sort()
  const claimed = (label) =>
    [...new Set(triples.filter((t) => labelOf(t.predicateId) === label).map((t) => t.subjectId + t.objectId))].sort()
  expect((await edges('schema:keywords')).length).toBeLessThan(claimed('has tag').length)
  const [{ warnings }] = await graph.addMapping('intuition')
  expect(warnings).toEqual([])
  expect(await edges('schema:keywords')).toEqual(claimed('has tag'))
  expect(await edges('schema:follows')).toEqual(claimed('follow'))
})

test.each([
  ['https://schema.org/Person', 'http://schema.org/', '<http://schema.org/Person>'],
  ['https://schema.org', 'http://schema.org/', undefined],
  ['http://xmlns.com/foaf/0.1', 'http://xmlns.com/foaf/0.1/', undefined],
  ['http://rdfs.org/sioc/ns#Post', 'http://rdfs.org/sioc/ns#', '<http://rdfs.org/sioc/ns#Post>'],
  ['http://rdfs.org/sioc/ns', 'http://rdfs.org/sioc/ns#', undefined],
  [
    'https://spec.edmcouncil.org/fibo/ontology/FND/AgentsAndPeople/People/',
    'https://spec.edmcouncil.org/fibo/ontology/FND/AgentsAndPeople/People/',
    undefined,
  ],
])('the context %s', (url, vocabulary, type) => expect(readContext(url)).toEqual({ vocabulary, type }))

test.each([
  [{ fields: { first_name: '@givnName' } }, /no property "givnName".*Did you mean "@givenName"/],
  [{ context: 'https://schema.org/Persn' }, /no class "Persn".*Did you mean "Person"/],
  [{ context: 'https://schema.org/person' }, /Did you mean "Person"/],
  [{ context: undefined }, /needs a "context"/],
  [{ context: 'urn:stakegraph:vocab:Atom' }, /"context" must be/],
  [{ fields: { first_name: 'urn:stakegraph:vocab:staked' } }, /only Stakegraph states/],
  [{ fields: { first_name: 'rdfs:label' } }, /only Stakegraph states/],
  [{ fields: { first_name: '@a> <b' }, feilds: {} }, /Did you mean "fields"/],
  [{ applies: { jsonKeys: ['a'], predicates: true } }, /exactly one of/],
  [{ applies: { veraxSchema: '0x12' } }, /64 hex digits/],
  [{ name: 'a>b' }, /"name" must be/],
])('refuses %j', async (change, message) => {
  const graph = await testGraph()
  await expect(
    graph.addMapping([
      { ...PEOPLE, name: 'fine' },
      { ...PEOPLE, ...change },
    ]),
  ).rejects.toThrow(message)
  expect(await graph.listMappings()).toEqual([])
})

test('the command line adds a UTF-16 file, reports a conflict, lists and removes', async () => {
  const store = ['--store', join(scratch(), 'store')]
  const rival = { ...PEOPLE, name: 'rival', fields: { First_Name: '@name' } }
  await stakegraph([
    'map',
    'add',
    save('people.json', Buffer.from(`\ufeff${JSON.stringify(PEOPLE)}`, 'utf16le')),
    ...store,
  ])
  const added = await stakegraph(['map', 'add', save('rival.json', JSON.stringify(rival)), ...store])
  expect(added.stderr).toMatch(/Conflict: "First_Name" is schema:name in "rival" and schema:givenName in "people"/)
  expect((await stakegraph(['map', 'remove', 'rivl', ...store])).stderr).toMatch(/Did you mean "rival"/)
  await stakegraph(['map', 'remove', 'rival', ...store])
  expect(JSON.parse((await stakegraph(['map', 'list', '--json', ...store])).stdout)).toMatchObject([
    { ...PEOPLE, warnings: [] },
  ])
})
