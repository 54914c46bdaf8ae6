import { StakegraphError } from '../errors.js'
import { isObject, type Json } from '../rdf/jsonld/json.js'
import { CLASSES, PROPERTIES } from '../rdf/schemaorg/terms.js'
import { iriOf } from '../rdf/terms.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import { didYouMean } from '../spelling.js'
import { type Context, isReserved, propertyIri, readContext } from './context.js'
import { type Applies, foldName, type Mapping } from './mapping.js'

const KEYS = ['name', 'description', 'applies', 'context', 'fields']
const KINDS = ['jsonKeys', 'veraxSchema', 'grc20Type', 'predicates']
const MAX_FIELDS = 10_000

type Refuse = (problem: string) => never

/** Checks one mapping from `origin`, which names its file. A mistake is an error; a doubt goes to `warn`. */
export function checkMapping(json: Json, origin: string, warn: (message: string) => void): Mapping {
  const refuse: Refuse = (problem) => {
    throw new StakegraphError('input', `${origin}: ${problem}`)
  }
  if (!isObject(json)) return refuse('a mapping is a JSON object with "name", "applies", "context" and "fields".')
  const { name, description, applies, context: url, fields } = known(json, KEYS, refuse)
  if (typeof name !== 'string' || !/^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,99}$/u.test(name.trim())) {
    return refuse('"name" must be up to 100 letters, digits, spaces, dots, dashes and underscores.')
  }
  const context = typeof url === 'string' ? readContext(url) : undefined
  if (url !== undefined && !context)
    refuse('"context" must be the IRI of a class or a vocabulary, such as https://schema.org/Person.')
  const type = context?.type && schemaTerm(iriOf(context.type))
  if (type && !CLASSES.has(type)) refuse(`schema.org has no class "${type}".${didYouMean(type, CLASSES.keys())}`)
  if (!isObject(fields) || Object.keys(fields).length > MAX_FIELDS) {
    return refuse(`"fields" must be an object of up to ${MAX_FIELDS} fields, such as { "first_name": "@givenName" }.`)
  }
  const mapping: Mapping = {
    name: name.trim(),
    description: typeof description === 'string' ? description : undefined,
    applies: checkApplies(applies, refuse),
    context: url as string | undefined,
    fields: fields as Record<string, string>,
  }
  const mapped = Object.entries(fields).filter(([field, value]) => checkField(field, value, context, refuse, warn))
  if (mapped.length === 0) warn(`${origin}: "${mapping.name}" maps no field. A term starts with @, as in "@givenName".`)
  return mapping
}

/** The object with its keys in their proper letter case. Keys that start with `$` or `@` are for editors, and ignored. */
function known(json: Record<string, Json>, keys: readonly string[], refuse: Refuse): Record<string, Json | undefined> {
  const entries = Object.entries(json).filter(([key]) => !/^[$@]/.test(key))
  return Object.fromEntries(
    entries.map(([key, value]) => [
      keys.find((proper) => foldName(proper) === foldName(key)) ??
        refuse(`${JSON.stringify(key)} is not one of ${keys.join(', ')}.${didYouMean(key, keys)}`),
      value,
    ]),
  )
}

function checkApplies(json: Json | undefined, refuse: Refuse): Applies {
  const applies = isObject(json) ? known(json, KINDS, refuse) : {}
  if (Object.keys(applies).length !== 1) refuse(`"applies" must have exactly one of ${KINDS.join(', ')}.`)
  const { jsonKeys, veraxSchema, grc20Type, predicates } = applies
  if (predicates === true) return { predicates }
  if (Array.isArray(jsonKeys) && jsonKeys.length > 0 && jsonKeys.every((key) => typeof key === 'string'))
    return { jsonKeys }
  if (typeof veraxSchema === 'string' && /^0x[\da-f]{64}$/i.test(veraxSchema.trim()))
    return { veraxSchema: foldName(veraxSchema) }
  if (typeof grc20Type === 'string' && /^[\w-]{1,36}$/.test(grc20Type.trim())) return { grc20Type: grc20Type.trim() }
  return refuse(
    'in "applies", jsonKeys is a list of keys, veraxSchema is 0x and 64 hex digits, grc20Type is an id, and predicates is true.',
  )
}

/** Whether the field is mapped, and not only described. */
function checkField(
  field: string,
  value: Json,
  context: Context | undefined,
  refuse: Refuse,
  warn: (message: string) => void,
): boolean {
  const where = `the field ${JSON.stringify(field)}`
  if (typeof value !== 'string') return refuse(`${where} must be text: "@term", a full IRI, or a description.`)
  const isTerm = /^@\S*$/.test(value.trim())
  const property = propertyIri(context, value)
  if (property === undefined) {
    if (isTerm)
      refuse(
        context
          ? `${where} has ${JSON.stringify(value)}, which is no term.`
          : `${where} uses an @term, so the mapping needs a "context".`,
      )
    return false
  }
  if (isReserved(property))
    refuse(`${where} cannot be mapped to ${property}, which only Stakegraph states. For a name, use schema:name.`)
  const term = schemaTerm(property)
  if (term === undefined || PROPERTIES.has(term)) return true
  const problem = `schema.org has no property "${term}", which ${where} uses.${didYouMean(term, PROPERTIES, '@')}`
  if (isTerm) refuse(`${problem} To use it anyway, write its full IRI.`)
  warn(problem)
  return true
}

function schemaTerm(iri: string): string | undefined {
  return iri.startsWith(PREFIXES.schema) ? iri.slice(PREFIXES.schema.length) : undefined
}
