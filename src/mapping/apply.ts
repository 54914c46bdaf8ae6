import { isObject, type Json } from '../rdf/jsonld/json.js'
import { literalTerm, referenceTerm } from '../rdf/jsonld/values.js'
import { URL_COERCED } from '../rdf/schemaorg/terms.js'
import { iriOf, isIri, literalParts, type Term, type Triple, XSD_STRING } from '../rdf/terms.js'
import { PREFIXES, rdf } from '../rdf/vocabulary.js'
import { foldName, type Rule } from './mapping.js'

const TYPE = rdf('type')
const MAX_DEPTH = 8

const LINKS = new Set([
  ...[...URL_COERCED].map((name) => PREFIXES.schema + name),
  ...['homepage', 'weblog', 'page', 'img', 'depiction', 'mbox'].map((name) => `http://xmlns.com/foaf/0.1/${name}`),
  ...['avatar', 'link'].map((name) => `http://rdfs.org/sioc/ns#${name}`),
  `${PREFIXES.rdf}type`,
  `${PREFIXES.rdfs}seeAlso`,
  `${PREFIXES.owl}sameAs`,
])

/** What a record's fields say about `subject` under a rule, with its class. Text is read as in an atom's JSON-LD. */
export function mapFields(
  rule: Pick<Rule, 'type' | 'properties'>,
  subject: Term,
  fields: Iterable<readonly [name: string, values: readonly Term[]]>,
): Triple[] {
  const triples = new Map<string, Triple>(rule.type ? [[TYPE + rule.type, [subject, TYPE, rule.type]]] : [])
  for (const [name, values] of fields) {
    const property = rule.properties.get(name)
    for (const value of property ? values : []) {
      const object = coerce(value, iriOf(property!))
      // A record cannot give itself one of our classes.
      if (object && !(property === TYPE && object.startsWith(`<${PREFIXES.sg}`)))
        triples.set(property + object, [subject, property!, object])
    }
  }
  return [...triples.values()]
}

function coerce(value: Term, property: string): Term | undefined {
  const parts = isIri(value) ? undefined : literalParts(value)
  if (parts?.datatype !== XSD_STRING) return value
  return LINKS.has(property)
    ? referenceTerm(parts.value.trim(), [])
    : literalTerm({ '@value': parts.value }, property, [])
}

/** Nothing, unless the rule is for JSON keys and the record has them all. A key may be a path, as in `address.city`. */
export function mapJson(rule: Rule, subject: Term, record: Record<string, unknown>): Triple[] {
  if (!('jsonKeys' in rule.applies) || rule.applies.jsonKeys.some((key) => valueAt(record as Json, key) === undefined))
    return []
  const fields = [...rule.properties.keys()].map(
    (name) => [name, termsOf(valueAt(record as Json, name) ?? null, 0)] as const,
  )
  return mapFields(rule, subject, fields)
}

function valueAt(json: Json | undefined, name: string): Json | undefined {
  if (!isObject(json)) return undefined
  const key = Object.hasOwn(json, name) ? name : Object.keys(json).find((other) => foldName(other) === foldName(name))
  if (key !== undefined) return json[key]
  const dot = name.indexOf('.')
  return dot > 0 ? valueAt(valueAt(json, name.slice(0, dot)), name.slice(dot + 1)) : undefined
}

/** A list gives each of its values. An object gives none: its fields are mapped by their paths. */
function termsOf(json: Json, depth: number): Term[] {
  if (Array.isArray(json)) return depth < MAX_DEPTH ? json.flatMap((item) => termsOf(item, depth + 1)) : []
  const term = typeof json === 'object' ? undefined : literalTerm({ '@value': json }, '', [])
  return term ? [term] : []
}
