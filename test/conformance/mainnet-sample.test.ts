import { readFileSync } from 'node:fs'
import type { Hex } from 'viem'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { startAnvil } from '../support/anvil.js'
import { startGateway } from '../support/gateway.js'
import { testGraph } from '../support/graphs.js'
import { startIndexer } from '../support/hasura-rows.js'
import { MultiVault } from '../support/multivault.js'
import { atomLogs, indexedAtom } from '../support/pinned-atoms.js'

function read<Row>(name: string): Row[] {
  const text = readFileSync(new URL(`../../../shared/data/intuition/mainnet/${name}`, import.meta.url), 'utf8')
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
}

const atoms = read<{ term_id: Hex; data: string; label: string; pinned: string | null }>('ethcc-atoms.jsonl')
const triples =
  read<Record<`${'term' | 'subject' | 'predicate' | 'object' | 'counter_term'}_id`, Hex>>('ethcc-triples.jsonl')
const pinned = atoms.filter((atom) => atom.pinned !== null)

// A label is trimmed, and schema.org's `keywords` reads as it does in Intuition's own apps.
const labels = new Map(
  atoms.map(({ term_id, label }) => [term_id, label === 'https://schema.org/keywords' ? 'has tag' : label.trim()]),
)
const byId = <Row extends { id?: unknown }>(rows: Row[]) => rows.toSorted((a, b) => `${a.id}`.localeCompare(`${b.id}`))

describe('part of the real mainnet graph, created again on the real contracts', () => {
  let graph: Graph

  beforeAll(async () => {
    const anvil = await startAnvil()
    const gateway = await startGateway(pinned.map((atom) => [atom.data.slice('ipfs://'.length), atom.pinned!]))
    try {
      const vault = await MultiVault.deploy(anvil)
      const creator = await vault.account('creator')
      await vault.createAtoms(
        creator,
        atoms.map((atom) => atom.data),
      )
      await vault.createTriples(
        creator,
        triples.map((t) => [t.subject_id, t.predicate_id, t.object_id]),
      )
      graph = await openGraph()
      await graph.sync({ rpc: anvil.url, contract: vault.address, ipfsGateway: gateway.url })
    } finally {
      await Promise.all([anvil.stop(), gateway.stop()])
    }
  })
  afterAll(() => graph?.close())

  it('has 523 atoms with their names, under their mainnet ids', async () => {
    const rows = await graph.rows('SELECT ?id ?label { [] a sg:Atom; sg:termId ?id; rdfs:label ?label }')
    expect(rows).toHaveLength(523)
    expect(byId(rows)).toEqual(byId([...labels].map(([id, label]) => ({ id, label }))))
  })

  it('has the 421 IPFS documents as statements about their atoms', async () => {
    const rows = await graph.rows('SELECT ?id ?name { [] sg:resolution "resolved"; sg:termId ?id; schema:name ?name }')
    expect(rows).toHaveLength(421)
    expect(byId(rows)).toEqual(byId(pinned.map((atom) => ({ id: atom.term_id, name: JSON.parse(atom.pinned!).name }))))
    expect((await graph.status()).unresolved.count).toBe(0)
  })

  it('has 166 triples under their mainnet ids, each labelled by its atoms', async () => {
    const rows = await graph.rows(`SELECT ?id ?counter ?s ?p ?o ?label {
      [] a sg:Triple; sg:termId ?id; sg:counter/sg:termId ?counter; rdfs:label ?label;
         rdf:subject/sg:termId ?s; rdf:predicate/sg:termId ?p; rdf:object/sg:termId ?o }`)
    const expected = triples.map(
      ({ term_id: id, counter_term_id: counter, subject_id: s, predicate_id: p, object_id: o }) => {
        return { id, counter, s, p, o, label: [s, p, o].map((part) => labels.get(part)).join(' ') }
      },
    )
    expect(rows).toHaveLength(166)
    expect(byId(rows)).toEqual(byId(expected))
  })
})

// Postgres gives the keys of a jsonb value back shortest first.
const asJsonb = (document) =>
  Object.fromEntries(Object.entries(document).sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1)))

it.each([
  ['typed fields', ({ '@context': _, '@type': type, ...fields }) => ({ [type.toLowerCase()]: fields })],
  ['JSON', (document) => ({ json_object: { data: asJsonb(document) } })],
])("the 421 documents are resolved from the API's %s alone, with a gateway that never answers", async (_, indexed) => {
  const rows = pinned.map(({ data, pinned }) => indexedAtom(data, indexed(JSON.parse(pinned!))))
  const api = await startIndexer('2.x', { atoms: rows })
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  gateway.intercept = () => true
  const graph = await testGraph()
  const logs = atomLogs(atoms.map(({ data }) => data))
  const report = await graph.sync({ network: 'intuition', logs, graphql: api.url, ipfsGateway: gateway.url })

  expect(report.documents).toEqual({ resolved: 421, unresolved: 0 })
  const found = await graph.rows('SELECT ?id ?name { [] sg:resolution "resolved"; sg:termId ?id; schema:name ?name }')
  expect(byId(found)).toEqual(byId(pinned.map((atom) => ({ id: atom.term_id, name: JSON.parse(atom.pinned!).name }))))
  expect(gateway.requests).toEqual([])
  // One to tell the API's version, and one for the copies.
  expect(api.queries).toHaveLength(2)
})
