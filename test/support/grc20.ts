import { encodeEdit, formatId, parseId, randomId } from '@geoprotocol/grc-20'
import { exportedLines } from './graphs.js'

export const SPACE = '5bace0000000400080000000000000aa'
export const OTHER_SPACE = '5bace0000000400080000000000000bb'
export const NAME = 'a126ca530c8e48d5b88882c734c38935'
export const DESCRIPTION = '9b1f76ff9711404c861e59dc3fa7d037'
export const TYPES = '8f151ba4de204e3c9cb499ddf96f48f1'
export const PERSON = '7ed45f2bc48b419e8e4664d5ff680b0d'
export const WEBSITE = 'eed38e74e67946bf8a42ea3e4f8fb5fb'

/** A made-up id, by number. Hex is itself. */
export const hex = (n) => (typeof n === 'number' ? `aaaaaaaaaaaa4aaa8aaaaaaaaaaa${String(n).padStart(4, '0')}` : n)
export const id = (n) => parseId(hex(n))
export const iriOf = (n) => `urn:stakegraph:grc20:${n instanceof Uint8Array ? formatId(n) : hex(n)}`
export const graphOf = (space) => `urn:stakegraph:grc20:space:${space}`

const assignment = ([property, value]) => ({
  property: id(property),
  value: typeof value === 'string' ? { type: 'text', value } : value,
})

/** Each value is `[property, text or typed value]`. */
export const entity = (n, ...values) => ({ type: 'createEntity', id: id(n), values: values.map(assignment) })
export const update = (n, ...values) => ({ type: 'updateEntity', id: id(n), set: values.map(assignment), unset: [] })
export const relation = (n, from, type, to, more = {}) => ({
  type: 'createRelation',
  id: id(n),
  from: id(from),
  relationType: id(type),
  to: id(to),
  ...more,
})
export const on = (type, n) => ({ type, id: id(n) })

export const editOf = (ops) => ({ id: randomId(), name: 'A test', authors: [], createdAt: 0n, ops })
export const encoded = (ops) => encodeEdit(editOf(ops))

const SHORT = [
  [/<urn:stakegraph:grc20:(space:)?a{12}4a{3}8a{11}0*(\d+)>/g, '$1#$2'],
  [/<urn:stakegraph:grc20:a{12}4a{3}8a{11}0*(\d+):a{12}4a{3}8a{11}0*(\d+)>/g, '#$1:$2'],
  [/<urn:stakegraph:vocab:(\w+)>/g, 'sg:$1'],
  [/<http:\/\/schema\.org\/(\w+)>/g, 'schema:$1'],
  [/<http:\/\/www\.w3\.org\/2001\/XMLSchema#(\w+)>/g, 'xsd:$1'],
  [/<http:\/\/www\.opengis\.net\/ont\/geosparql#(\w+)>/g, 'geo:$1'],
  [/<http:\/\/www\.w3\.org\/1999\/02\/22-rdf-syntax-ns#type>/g, 'a'],
  [/ \.$/, ''],
]

/** The triples of the graphs in short form, with `#1` for the made-up id 1, and without those that only give ids. */
export async function shortTriples(graph, options = {}) {
  return (await exportedLines(graph, { format: 'ntriples', ...options }))
    .map((line) => SHORT.reduce((short, [pattern, replacement]) => short.replace(pattern, replacement), line))
    .filter((line) => !/^\S+ sg:(entityId|relationId|space) /.test(line))
    .sort()
}

/** Names and direct edges, by id. */
export async function namesAndEdges(graph) {
  const names = await graph.rows('SELECT ?e ?name { ?e sg:entityId [] ; schema:name ?name } ORDER BY ?e ?name')
  const edges = await graph.rows(`SELECT DISTINCT ?from ?p ?to {
    ?from ?p ?to FILTER (STRSTARTS(STR(?to), "${iriOf('')}") && !STRSTARTS(STR(?p), STR(sg:))) } ORDER BY ?from ?p ?to`)
  return { names, edges }
}
