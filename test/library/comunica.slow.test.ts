import { DataFactory, Parser, Store } from 'n3'
import { describe, expect, test } from 'vitest'
import { PREFIXES } from '../../src/index.js'
import { bindParams } from '../../src/queries/params.js'
import { fromRdfJs } from '../../src/rdf/rdfjs.js'
import { RdfJsEngine } from '../comunica/engines.js'
import { scratchFolder } from '../support/cli.js'
import { portableQueries } from '../support/portable-queries.js'
import { PROLOGUE, RUST, repeatingGraph } from '../support/repeating-graph.js'
import { labelOf, stakedOn, triples } from '../support/sample-facts.js'

const { namedNode, literal } = DataFactory
const { graph } = await repeatingGraph(scratchFolder())

describe('as a source of Comunica', () => {
  const engine = new RdfJsEngine()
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

  test.each(portableQueries().map((query) => [query.name, query]))('so has %s', async (name, query) => {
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
