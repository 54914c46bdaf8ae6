import { startAnvil } from './anvil.js'
import { atomCreated, atomId, logLines, tripleCreated } from './atom-logs.js'
import { address, edgesQuery } from './follows.js'
import { encoded, entity, hex, NAME, OTHER_SPACE, relation, SPACE, TYPES, update } from './grc20.js'
import { startHasura } from './hasura.js'
import { CONTRACT } from './node.js'
import { busyRound, Verax } from './verax.js'

const ADA = JSON.stringify({ first_name: 'Ada', last_name: 'L' })
const ATOMS = ['Ink', 'has tag', 'wet', ADA, `caip10:eip155:1:0x${'01'.repeat(20)}`]
const PERSON = 'https://schema.org/Person'
// As much of an indexer as its names need.
const ACCOUNTS_SDL = `
  enum order_by { asc desc }
  input String_comparison_exp { _gt: String, _gte: String, _lt: String, _lte: String, _nlike: String }
  input accounts_bool_exp { _and: [accounts_bool_exp!], _or: [accounts_bool_exp!], id: String_comparison_exp, label: String_comparison_exp }
  input accounts_order_by { id: order_by }
  type accounts { id: String!, label: String! }
  type Query { accounts(where: accounts_bool_exp, order_by: [accounts_order_by!], limit: Int, offset: Int): [accounts!]! }`

/**
 * Small datasets of every kind, which overlap wherever two can. Each adds itself to a graph as exactly one dataset.
 * One that `needs` another cannot be added without it. A new kind needs only an entry here.
 */
export async function sampleDatasets(save) {
  const anvil = await startAnvil()
  const verax = await Verax.deploy(anvil)
  const { custom } = await busyRound(verax, 1)

  const logs = save('logs.ndjson', logLines([ATOMS.map(atomCreated), [tripleCreated(...ATOMS.slice(0, 3))]]).join('\n'))
  const synced = (options) => ({ kind: 'source', add: (graph) => graph.sync({ ipfs: false, ...options }) })
  const mapped = (mapping) => ({ kind: 'mapping', add: (graph) => graph.addMapping(mapping) })
  const imported = (file, content, options = {}, kind = 'import') => {
    const path = save(file, content)
    return { kind, add: (graph) => graph.import(path, options) }
  }
  const enriched = (year, options) => {
    const meta = { provider: 'wiki', fetchedAt: `${year}-01-01T00:00:00Z` }
    const envelopes = ['page', `only ${year}`].map((type) => ({ artifact_type: type, data: { by: { year } }, meta }))
    const atom = `urn:stakegraph:13579:${CONTRACT}:term:${atomId('Ink')}`
    return { ...imported(`${year}.json`, JSON.stringify(envelopes), { atom, ...options }), needs: 'logs' }
  }
  const people = { context: PERSON, fields: { first_name: '@givenName' } }
  const typed = [entity(1, [NAME, 'Di']), relation(31, 1, TYPES, 10), entity(20, [NAME, 'nickname'])]
  const joined = [update(1, [20, 'D']), entity(2, [NAME, 'Ed']), relation(32, 2, TYPES, 10), relation(33, 2, 21, 1)]

  const datasets = {
    logs: synced({ logs, chainId: 13579 }),
    'the same logs on another chain': synced({ logs, chainId: 1155 }),
    sample: synced({ network: 'sample', toBlock: 70 }),
    verax: synced(verax.source),
    names: {
      kind: 'names',
      needs: 'logs',
      async add(graph) {
        const { url } = await startHasura(ACCOUNTS_SDL, {
          accounts: [{ id: `0x${'01'.repeat(20)}`, label: 'ink.eth' }],
        })
        await graph.sync({ logs, chainId: 13579, graphql: url, names: true, ipfs: false })
      },
    },
    space: imported('a.grc2', encoded(typed), { space: SPACE }, 'space'),
    'a space with the same entities': imported('b.grc2', encoded(joined), { space: OTHER_SPACE }, 'space'),
    turtle: imported('a.ttl', '<urn:s> <urn:p> [ <urn:q> 1 ] .'),
    'triples in a chosen graph': imported('b.nt', '<urn:s> <urn:p> "both" .\n', { graph: 'urn:g' }),
    "quads in that graph and a mapping's": imported(
      'c.nq',
      '<urn:s> <urn:p> "both" <urn:g> .\n<urn:s> <urn:p> "guest" <urn:stakegraph:mapping:people> .\n',
    ),
    rows: imported('people.csv', 'first_name,last_name\nBo,B\nCy,C\n'),
    'one of those rows again': imported('more.csv', 'first_name,last_name\nBo,B\n', { name: 'more', graph: 'urn:g' }),
    drafts: imported('drafts.csv', 'subject,predicate,object\nInk,has tag,dry\n'),
    artifacts: enriched(2020, {}),
    'newer artifacts in a chosen graph': enriched(2021, { graph: 'urn:g' }),
    'the newest artifacts, by name': enriched(2022, { name: 'newest' }),
    'a mapping of keys': mapped({ name: 'people', applies: { jsonKeys: ['first_name'] }, ...people }),
    'a mapping of predicates': mapped('intuition'),
    'a mapping of attestations': mapped({ name: 'attested', applies: { veraxSchema: custom }, ...people }),
    'a mapping of entities': mapped({
      name: 'entities',
      applies: { grc20Type: hex(10) },
      context: PERSON,
      fields: { [NAME]: '@givenName', nickname: '@alternateName', [hex(21)]: '@knows' },
    }),
    // A ranking records the sources' blocks. Before their first it has none, so the order of adding leaves no trace.
    ranking: {
      kind: 'ranking',
      add: (graph) => graph.rank(address(1), { edges: edgesQuery([[1, 2]]), asOf: '1970-01-01', save: 'ranked' }),
    },
  }
  return { datasets, stop: anvil.stop }
}

/** Adds one of them, and gives its name in the store. */
export async function addDataset(graph, { add }) {
  const names = async () => (await graph.status()).datasets.map(({ name }) => name)
  const before = await names()
  await add(graph)
  return (await names()).find((name) => !before.includes(name))
}
