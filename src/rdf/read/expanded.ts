import type { JsonObject } from '../../files/json-records.js'
import { canonicalLiteral } from '../canonical.js'
import { canonicalJson, type Json } from '../jsonld/json.js'
import { iriOf, type Term, typed, XSD_STRING } from '../terms.js'
import { PREFIXES, rdf } from '../vocabulary.js'
import type { ImportedTerms, ReadQuad } from './terms.js'

const [TYPE, FIRST, REST, NIL] = [rdf('type'), rdf('first'), rdf('rest'), rdf('nil')]

/**
 * The quads of expanded JSON-LD. `jsonld.toRDF` is not used for this step: it rounds doubles to 16 digits, turns INF
 * into NaN, is quadratic in a property's values, and numbers blank nodes anew in each part of a streamed file.
 */
export function expandedQuads(nodes: JsonObject[], terms: ImportedTerms): ReadQuad[] {
  const quads: ReadQuad[] = []
  const list = (value: unknown): JsonObject[] => (value ?? []) as JsonObject[]

  function resource(id?: string): Term {
    return id === undefined || id.startsWith('_:') ? terms.term(terms.blankNode(id?.slice(2))) : terms.iri(id)
  }

  function node(object: JsonObject, graph: Term | undefined): Term {
    const subject = resource(object['@id'] as string | undefined)
    for (const [key, values] of Object.entries(object)) {
      if (key === '@type') {
        for (const type of values as string[]) quads.push([subject, TYPE, resource(type), graph])
      } else if (key === '@graph' || key === '@included') {
        for (const inner of list(values)) node(inner, key === '@graph' ? subject : graph)
      } else if (key === '@reverse') {
        for (const [property, others] of Object.entries(values as JsonObject)) {
          for (const other of list(others)) quads.push([node(other, graph), resource(property), subject, graph])
        }
      } else if (!key.startsWith('@')) {
        for (const item of list(values)) quads.push([subject, resource(key), value(item, graph), graph])
      }
    }
    return subject
  }

  function value(item: JsonObject, graph: Term | undefined): Term {
    if ('@value' in item) return literal(item, terms)
    if (!('@list' in item)) return node(item, graph)
    const members = list(item['@list'])
    const cells = members.map(() => resource())
    cells.forEach((cell, i) => {
      quads.push([cell, FIRST, value(members[i]!, graph), graph], [cell, REST, cells[i + 1] ?? NIL, graph])
    })
    return cells[0] ?? NIL
  }

  for (const object of nodes) node(object, undefined)
  return quads
}

function literal(item: JsonObject, terms: ImportedTerms): Term {
  const value = item['@value']
  const {
    '@type': datatype,
    '@language': language = '',
    '@direction': direction,
  } = item as Record<string, string | undefined>
  if (datatype === '@json') return typed(canonicalJson(value as Json), `${PREFIXES.rdf}JSON`)
  if (direction && !language)
    terms.warn('direction', 'gives text without a language an @direction, which was left out.')
  if (typeof value === 'string') return terms.literal(value, language, datatype ?? XSD_STRING, direction)
  if (typeof value !== 'number') return terms.literal(String(value), '', datatype ?? `${PREFIXES.xsd}boolean`)
  const natural = Number.isInteger(value) && Math.abs(value) < 1e21 ? 'integer' : 'double'
  const type = datatype ?? PREFIXES.xsd + natural
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return terms.literal(String(value), '', type)
  terms.warn('rounded', `has a JSON number too large to be exact (${value}). Write it as a string with an @type.`)
  return canonicalLiteral(String(value), iriOf(terms.iri(type)))
}
