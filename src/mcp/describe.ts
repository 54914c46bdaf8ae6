import type { Status } from '../library/status.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import { askPage } from './ask.js'
import { listText, replyText } from './reply.js'
import type { Readers } from './store.js'
import { explain, outline, readDefinitions } from './vocabulary.js'

type Entry = [section: 'guide' | 'vocabulary' | 'examples' | 'store', content: unknown]

const GUIDE = [
  `These prefixes are predeclared: ${Object.keys(PREFIXES).join(', ')}. The default graph is the union of all named graphs. There is no inference.`,
  'Amounts are exact decimals in whole tokens, and come as strings. Times are xsd:dateTime in UTC. An account is the IRI <ethereum:0x…>, in lower case.',
  'Every term has one rdfs:label, which others may share, and an sg:termId. Atoms may have schema: properties, such as schema:name, schema:description and schema:url. Search text with ?term sg:matches "words".',
  'A triple has rdf:subject, rdf:predicate and rdf:object, and is also a direct edge: ?subject ?predicateAtom ?object. The lenses (supported, minSupport, trust) hide only direct edges, never the sg:Triple.',
  'To learn what an import or a space holds: SELECT ?p (COUNT(*) AS ?n) { GRAPH <urn:…> { ?s ?p ?o } } GROUP BY ?p',
  'For what each property of a class means, call describe with `term`, such as "sg:Vault".',
]

/** Each is shown when the store has an instance of its class. */
const EXAMPLES: [needs: string, asks: string, query: string][] = [
  [
    'sg:Atom',
    'The atoms with the most stake',
    'SELECT ?label ?staked ?id { ?atom a sg:Atom ; rdfs:label ?label ; sg:staked ?staked ; sg:termId ?id } ORDER BY DESC(?staked) LIMIT 5',
  ],
  [
    'sg:Triple',
    'The most used predicates',
    'SELECT ?label ?claims { { SELECT ?predicate (COUNT(*) AS ?claims) { ?triple rdf:predicate ?predicate } GROUP BY ?predicate ORDER BY DESC(?claims) LIMIT 5 } ?predicate rdfs:label ?label } ORDER BY DESC(?claims)',
  ],
  [
    'sg:Position',
    'Who holds what',
    'SELECT ?account ?label ?shares { ?position sg:account ?account ; sg:shares ?shares ; sg:vault/sg:term/rdfs:label ?label } LIMIT 5',
  ],
  [
    'sg:Deposit',
    'The latest deposits',
    'SELECT ?block ?account ?tokens ?vault { ?deposit sg:atBlock ?block ; sg:receiver ?account ; sg:assetsIn ?tokens ; sg:inVault ?vault } ORDER BY DESC(?block) LIMIT 5',
  ],
  [
    'sg:Attestation',
    'Who attests the most',
    'SELECT ?attester (COUNT(*) AS ?n) { ?attestation sg:attester ?attester } GROUP BY ?attester ORDER BY DESC(?n) LIMIT 5',
  ],
  ['sg:Relation', 'Some relations of a GRC-20 space', 'SELECT * { ?relation a sg:Relation ; ?p ?o } LIMIT 10'],
  ['sg:Row', 'Some cells of an imported table', 'SELECT * { ?row a sg:Row ; ?column ?value } LIMIT 10'],
]
const ANY_STORE = { asks: 'Some statements', query: 'SELECT * { ?s ?p ?o } LIMIT 10' }

/** The vocabulary as far as the store uses it, examples that run on it, and its datasets. */
export async function describeStore(
  { pool, status }: Readers,
  offset: number,
  maxBytes: number,
  signal: AbortSignal,
): Promise<string> {
  const definitions = readDefinitions()
  const classesHeld = async (): Promise<string[]> => {
    const held: string[] = []
    for (const { name } of definitions.filter(({ isClass }) => isClass)) {
      const { rows } = await askPage(pool, { query: `SELECT * { ?x a ${name} } LIMIT 1`, offset: 0, limit: 1 }, signal)
      if (rows.length > 0) held.push(name)
    }
    return held
  }
  const [held, counted] = await Promise.all([classesHeld(), status.get()])
  const examples = EXAMPLES.filter(([needs]) => held.includes(needs)).map(([, asks, query]) => ({ asks, query }))
  const entries = [
    ...GUIDE.map((line): Entry => ['guide', line]),
    ...outline(definitions, held).map((line): Entry => ['vocabulary', line]),
    ...(examples.length > 0 ? examples : [ANY_STORE]).map((example): Entry => ['examples', example]),
    ...contents(counted).map((dataset): Entry => ['store', dataset]),
  ]
  return listText(entries, offset, maxBytes, write)
}

export function describeTerm(term: string, offset: number, maxBytes: number): string {
  const entries = explain(readDefinitions(), term).map((line): Entry => ['vocabulary', line])
  return listText(entries, offset, maxBytes, write)
}

function write(entries: Entry[], note: object): string {
  const sections: Partial<Record<Entry[0], unknown[]>> = {}
  for (const [section, content] of entries) sections[section] = [...(sections[section] ?? []), content]
  const { store, ...own } = sections
  return replyText({ ...note, ...own }, store && { store })
}

/** Fields are picked one by one, because notes, errors and the names of imports may hold a URL's key or a local path. */
function contents({ sources, spaces, imports, rankings, datasets, unresolved }: Status): object[] {
  const all = [
    ...sources.map(({ name, protocol, chainId, block, time, behind, failingSince, counts }) => ({
      source: name,
      protocol,
      chainId,
      syncedToBlock: block ?? null,
      newestEvent: time,
      blocksBehind: behind,
      failingSince,
      counts,
    })),
    ...spaces.map(({ graph, counts }) => ({ space: graph, counts })),
    ...imports.map(({ graph, quads }) => ({ import: graph, quads })),
    ...rankings.map(({ name, graph, reached }) => ({ ranking: name, graph, reached })),
    ...datasets.filter(({ kind }) => kind === 'mapping').map(({ name, graphs }) => ({ mapping: name, graphs })),
    ...(unresolved.count > 0 ? [{ documentsNotFetched: unresolved.count }] : []),
  ]
  return all.length > 0 ? all : [{ empty: 'The user has not synced or imported anything yet.' }]
}
