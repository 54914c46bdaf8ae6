import { once } from 'node:events'
import { existsSync, readdirSync, readlinkSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { QueryEngine } from '@comunica/query-sparql-rdfjs'
import { DataFactory, Parser, Store } from 'n3'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { openGraph, PREFIXES, shippedQueries } from '../../src/index.js'
import { closeMatches, countMatches } from '../../src/library/match.js'
import { bindParams } from '../../src/queries/params.js'
import { fromRdfJs } from '../../src/rdf/rdfjs.js'
import { scratchFolder } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { exported, parseRdf } from '../support/rdf-checks.js'
import { atoms, labelOf, stakedOn, triples } from '../support/sample-facts.js'

const { namedNode, literal, variable, blankNode, defaultGraph, quad } = DataFactory
const SOURCE = 'urn:stakegraph:31337:0x41faf84994e8f04cac0b7cb102098c936536b698'
const RUST = `${SOURCE}:term:${atoms.find(({ label }) => label === 'Rust').id}`
const PROLOGUE = Object.entries(PREFIXES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join('')

const folder = scratchFolder()
const store = folder()
const graph = await openGraph({ store })
beforeAll(async () => {
  await graph.sync({ network: 'sample', ipfs: false })
  await graph.addMapping('intuition')
  // These repeat a typed table, a document, the vocabulary and each other, in one graph and across graphs.
  const repeats = `${PROLOGUE} <${RUST}> a sg:Atom ; rdfs:label "Rust" ; schema:name "Rust" .
    schema:Person rdfs:subClassOf schema:Thing . <urn:x:a> schema:price 1.5 ; schema:name "chat"@fr .`
  for (const [name, into] of Object.entries({ one: 'urn:x:shared', two: 'urn:x:shared', three: 'urn:x:other' })) {
    const file = join(folder(), `${name}.ttl`)
    writeFileSync(file, repeats)
    await graph.import(file, { graph: into })
  }
})
afterAll(() => graph.close())

const line = ({ subject, predicate, object, graph }) =>
  `${[subject, predicate, object, graph].map(fromRdfJs).join(' ').trimEnd()} .`
const lines = async (stream) => (await stream.toArray()).map(line).sort()

describe('match', () => {
  test('gives what an N3 store of the export gives, for every shape of pattern, and 0 is counted only for none', async () => {
    const quads = await parseRdf(await exported(graph, 'nquads'), 'nquads')
    const reference = new Store([...quads, ...quads.map((q) => quad(q.subject, q.predicate, q.object))])
    const probes = quads.filter((q, i) => i === 2500 || (q.graph.value === 'urn:x:other' && q.subject.value === RUST))
    const tried = new Set()
    for (const probe of probes) {
      for (let shape = 1; shape < 8; shape++) {
        const terms = [probe.subject, probe.predicate, probe.object].map((term, i) => (shape & (1 << i) ? term : null))
        for (const g of [null, probe.graph, defaultGraph()]) {
          const pattern = [...terms, g]
          const key = JSON.stringify(pattern)
          if (tried.size === tried.add(key).size) continue
          const expected = reference.getQuads(...pattern).filter((q) => g || q.graph.value !== '')
          expect(await lines(graph.match(...pattern)), key).toEqual(expected.map(line).sort())
          const count = await graph.countQuads(...pattern)
          if (terms[0]) expect(count).toBe(expected.length)
          else expect(count).toBeGreaterThan(0)
        }
      }
    }
  })

  test.each([{ supported: true }, { asOf: 200, minSupport: 2 }, { vocabulary: true }])(
    'with %j sees what an export sees',
    async (view) => {
      expect(await lines(graph.match(null, null, null, null, view))).toEqual(await exportedLines(graph, view))
      const union = new Set(await exportedLines(graph, { ...view, format: 'ntriples' }))
      expect(await lines(graph.match(null, null, null, defaultGraph(), view))).toEqual([...union])
    },
  )

  test('counts in the view that it is given', () => {
    const pattern = [namedNode(RUST), null, null, null]
    expect(countMatches(store, pattern, { asOf: 1 })).toBeLessThan(countMatches(store, pattern, {}))
  })

  test('reads variables as wildcards, and other spellings as the stored ones', async () => {
    const found = (p, o) => lines(graph.match(variable('s'), p, o, defaultGraph()))
    const price = `<urn:x:a> <http://schema.org/price> "1.5"^^<${PREFIXES.xsd}decimal> .`
    expect(await found(namedNode('https://schema.org/price'), variable('o'))).toEqual([price])
    expect(await found(null, literal('+01.50', namedNode(`${PREFIXES.xsd}decimal`)))).toContain(price)
    expect(await found(null, { termType: 'Literal', value: 'chat', language: 'FR' })).toHaveLength(1)
  })

  test('finds nothing for a term that the store cannot hold there, and refuses what is no term', async () => {
    const triple = quad(namedNode(RUST), namedNode(RUST), namedNode(RUST))
    for (const pattern of [
      [blankNode()],
      [literal('Rust')],
      [null, null, triple],
      [defaultGraph()],
      [namedNode('a> b')],
    ]) {
      expect([await lines(graph.match(...pattern)), await graph.countQuads(...pattern)]).toEqual([[], 0])
    }
    await expect(graph.match(null, 'schema:name').toArray()).rejects.toThrow(
      /predicate to match must be .* RDF\/JS term/,
    )
    await expect(graph.match(null, null, null, null, { asOf: 'soon' }).toArray()).rejects.toThrow(/`asOf`/)
  })

  test('a stream keeps its snapshot through a sync, while a later one sees the new state', async () => {
    const growing = await testGraph()
    await growing.sync({ network: 'sample', ipfs: false, toBlock: 200 })
    const before = await exportedLines(growing)
    const early = growing.match()
    await once(early, 'readable')
    await growing.sync({ network: 'sample', ipfs: false })
    expect(await lines(growing.match())).toEqual(await exportedLines(growing))
    expect(await lines(early)).toEqual(before)
  })

  // Only Linux lists a process's open files.
  test.runIf(existsSync('/proc/self/fd'))('open streams share a connection, which closes after them', async () => {
    const store = realpathSync(folder())
    const own = await testGraph({ store })
    await own.sync({ network: 'sample', ipfs: false, toBlock: 200 })
    const connections = () =>
      readdirSync('/proc/self/fd')
        .map((fd) => `/proc/self/fd/${fd}`)
        .filter((link) => existsSync(link) && readlinkSync(link) === join(store, 'graph.sqlite-wal')).length
    const streams = Array.from({ length: 20 }, () => own.match())
    await Promise.all(streams.map((stream) => once(stream, 'readable')))
    expect([1, 2]).toContain(connections())
    for (const stream of streams) stream.destroy()
    await vi.waitFor(() => expect(connections()).toBe(0), 10_000)
    await own.countQuads()
    closeMatches(store)
    expect(connections()).toBe(0)
  })
})

describe('as a source of Comunica', () => {
  const engine = new QueryEngine()
  // Comunica computes with doubles, and spells its results in its own way.
  const cell = (term) =>
    /#(decimal|double|integer)$/.test(term.datatype?.value) ? Number(term.value).toPrecision(10) : fromRdfJs(term)
  const row = (entries) =>
    entries
      .map(([name, term]) => `${name}=${cell(term)}`)
      .sort()
      .join(' ')
  const theirs = async (query, sources = [graph]) =>
    (await (await engine.queryBindings(PROLOGUE + query, { sources })).toArray())
      .map((bindings) => row([...bindings].map(([name, term]) => [name.value, term])))
      .sort()
  const ours = async (query, options) =>
    (await graph.query(query, options)).bindings.map((bindings) => row(Object.entries(bindings))).sort()

  test.each([
    'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }',
    'SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s schema:name ?o } } GROUP BY ?g',
    'SELECT * { GRAPH <urn:x:shared> { ?s ?p ?o } }',
    'SELECT * FROM <urn:x:other> { ?s ?p ?o }',
    'SELECT * { ?s rdfs:label "Rust" ; a ?class OPTIONAL { ?s schema:keywords/rdfs:label ?tag } }',
    'SELECT * { ?s <https://schema.org/follows>+ ?o }',
    'SELECT * { ?t rdf:subject ?s ; rdf:predicate ?p ; rdf:object ?o . GRAPH ?g { ?s ?p ?o } }',
  ])('%s has the answer of graph.query', async (query) => {
    const expected = await ours(query)
    expect(expected.length).toBeGreaterThan(0)
    expect(await theirs(query)).toEqual(expected)
  })

  test.each(shippedQueries().map((query) => [query.name, query]))('so has %s', async (name, query) => {
    const params = Object.fromEntries(query.params.map((param) => [param.name, param.default ?? param.example]))
    const terms = bindParams(params, query)
    const text = query.text.replace(/\$(\w+)/g, (written, param) => terms[param] ?? written)
    expect(await theirs(text)).toEqual(await ours(name, { params }))
  })

  test('a source that passes a lens and a time answers in that view', async () => {
    const [query, view] = ['SELECT * { ?s schema:keywords ?o ; sg:staked ?staked }', { minSupport: 3, asOf: 250 }]
    const source = { match: (s, p, o, g) => graph.match(s, p, o, g, view) }
    expect(await theirs(query, [source])).toEqual(await ours(query, view))
    expect(await ours(query, view)).not.toEqual(await ours(query))
  })

  test('joins with an N3 store', async () => {
    const local = new Store(new Parser().parse('<https://www.rust-lang.org/> <urn:x:released> 2015 .'))
    const found = await theirs(
      `SELECT ?claim ?support ?year { ?site <urn:x:released> ?year . ?atom schema:url ?site .
        ?triple rdf:subject ?atom ; rdfs:label ?claim ; sg:support ?support }`,
      [graph, local],
    )
    const number = (value) => literal(String(value), namedNode(`${PREFIXES.xsd}decimal`))
    const expected = triples
      .filter(({ subjectId }) => RUST.endsWith(subjectId))
      .map(({ id }) => ({
        claim: literal(labelOf(id)),
        support: number(Number(stakedOn(id)) / 1e18),
        year: number(2015),
      }))
    expect(found).toEqual(expected.map((terms) => row(Object.entries(terms))).sort())
  })
})
