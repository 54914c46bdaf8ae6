import { readdirSync, readFileSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import jsonld from 'jsonld'
import { DataFactory, Parser, Store, termToId } from 'n3'
import SHACLValidator from 'rdf-validate-shacl'
import { portableQueries } from './portable-queries.js'

export const SG = 'urn:stakegraph:vocab:'
export const EXTENSIONS = { nquads: 'nq', turtle: 'ttl', trig: 'trig', ntriples: 'nt', jsonld: 'jsonld' }
const N3_FORMATS = { nquads: 'N-Quads', turtle: 'Turtle', trig: 'TriG', ntriples: 'N-Triples' }

const FOLDER = new URL('../../ontologies/', import.meta.url)
const turtleFiles = (wanted) =>
  new Store(
    readdirSync(FOLDER)
      .filter((name) => name.endsWith('.ttl') && wanted(name))
      .flatMap((name) => new Parser().parse(readFileSync(new URL(name, FOLDER), 'utf8'))),
  )

export const ontology = turtleFiles((name) => !name.endsWith('shapes.ttl'))
export const shapes = turtleFiles((name) => name.endsWith('shapes.ttl'))

export const exported = (graph, format, options = {}) => text(graph.export({ format, ...options }))

export function jsonLdAsNQuads(content) {
  const documentLoader = (url) => Promise.reject(new Error(`An export must not need ${url}`))
  return jsonld.toRDF(JSON.parse(content), { format: 'application/n-quads', documentLoader })
}

/** Reads an export with N3.js, or with jsonld.js and then N3.js. */
export async function parseRdf(content, format) {
  if (format !== 'jsonld') return new Parser({ format: N3_FORMATS[format] }).parse(content)
  return parseRdf(await jsonLdAsNQuads(content), 'nquads')
}

/** The distinct statements as sorted text, with their graphs if the format has graphs. */
export function statements(quads, format) {
  const places = ['subject', 'predicate', 'object', ...(format === 'turtle' || format === 'ntriples' ? [] : ['graph'])]
  return [...new Set(quads.map((quad) => places.map((place) => termToId(quad[place])).join(' ')))].sort()
}

/** The local names of the sg: terms in these quads. */
export function vocabularyIn(quads) {
  const names = new Set()
  for (const { subject, predicate, object } of quads) {
    for (const { termType, value } of [subject, predicate, object]) {
      if (termType === 'NamedNode' && value.startsWith(SG) && value !== SG) names.add(value.slice(SG.length))
    }
  }
  return [...names]
}

export const undefinedTerms = (names) => names.filter((name) => ontology.countQuads(SG + name, null, null, null) === 0)

/** What the shapes find wrong with the union of the graphs, as "path of node". */
export async function violations(quads) {
  const union = new Store(quads.map(({ subject, predicate, object }) => DataFactory.quad(subject, predicate, object)))
  // By default the validator stops checking a node against a shape after 50 times, and passes it.
  const { results } = await new SHACLValidator(shapes, { maxNodeChecks: 0 }).validate(union)
  return results.map(({ path, focusNode }) => `${path?.value.replace(SG, 'sg:')} of ${focusNode.value}`)
}

/** Every shipped query's answer. `values` stand in for the examples in the queries' headers. */
export async function shippedAnswers(graph, values = {}) {
  const answers = {}
  for (const query of portableQueries()) {
    const params = Object.fromEntries(query.params.map(({ name, example }) => [name, values[name] ?? example]))
    const rows = await graph.rows(query.name, { params, amounts: 'string' })
    answers[query.name] = rows.map((row) => Object.fromEntries(Object.entries(row).map(rounded)))
  }
  return answers
}

/** The last digits of a sum of doubles depend on the order of its rows. Amounts are strings, and stay exact. */
function rounded([name, value]) {
  return [name, typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(12)) : value]
}
