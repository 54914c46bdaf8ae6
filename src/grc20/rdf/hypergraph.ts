import { refuse } from '../../errors.js'
import { appNamespace, foldName, type StoredMapping } from '../../mapping/mapping.js'
import { isObject, type Json, type JsonObject } from '../../rdf/jsonld/json.js'
import { type Id, typedId } from '../ids.js'

/** A Hypergraph mapping: by type name, the ids of the type and of its fields. */
export type HypergraphMapping = Record<string, HypergraphType>

export interface HypergraphType {
  /** Before Hypergraph 0.8. */
  typeIds?: readonly string[]
  types?: readonly string[]
  properties?: Record<string, string | { propertyId: string; properties?: Record<string, string> }>
  relations?: Record<string, string>
}

const MAX_MAPPINGS = 2000
const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_-]{0,44}$/u

const keyed = (json: JsonObject, key: string): Json | undefined =>
  Object.entries(json).find(([other]) => foldName(other) === foldName(key))?.[1]

const typesOf = (type: Json): Json | undefined =>
  isObject(type) ? (keyed(type, 'typeIds') ?? keyed(type, 'types')) : undefined
const hasTypes = (type: Json): boolean => Array.isArray(typesOf(type))

export function isHypergraph(json: Json): json is JsonObject {
  return isObject(json) && keyed(json, 'applies') === undefined && [json, ...Object.values(json)].some(hasTypes)
}

/** An app's types as context mappings, whose terms are the app's own names. `origin` names its file. */
export function fromHypergraph(json: JsonObject, name: string, origin: string): StoredMapping[] {
  const app =
    name
      .replace(/[^\p{L}\p{N}._-]+/gu, '-')
      .replace(/^[._-]+/, '')
      .slice(0, 40) || 'hypergraph'
  const namespace = appNamespace(app)
  const mappings: StoredMapping[] = []
  const fail = (problem: string): never => refuse(`${origin}: ${problem}`)
  const idAt = (value: Json | undefined, where: string): Id =>
    (typeof value === 'string' && typedId(value)) || fail(`${where} must be an id, as a UUID or in base58.`)
  const termFor = (text: string): string =>
    IDENTIFIER.test(text)
      ? namespace + text
      : fail(`${JSON.stringify(text.slice(0, 60))} cannot be a name in SPARQL. Use up to 45 letters, digits, _ and -.`)

  /** A mapping has one type, and one term for each property. Whatever else there is goes to further ones. */
  function add(path: string, types: readonly Id[], fields: readonly [Id, string][], context: string | undefined): void {
    const layers: Record<string, string>[] = [{}]
    for (const [id, term] of fields) {
      if (layers.every((layer) => id in layer)) layers.push({})
      layers.find((layer) => !(id in layer))![id] = term
    }
    let n = 0
    for (const grc20Type of new Set(types)) {
      for (const layer of layers) {
        const numbered = `${app}.${path}${++n > 1 ? `.${n}` : ''}`
        const mapping = { name: numbered, app, applies: { grc20Type }, context, fields: layer }
        if (mappings.push(mapping) > MAX_MAPPINGS) fail(`it would make more than ${MAX_MAPPINGS} mappings.`)
      }
    }
  }

  function fieldsOf(path: string, given: Json | undefined, mayNest: boolean): [Id, string][] {
    if (given == null) return []
    if (!isObject(given)) return fail(`the fields of ${path} must be an object of names and ids.`)
    return Object.entries(given).map(([field, value]) => {
      const [term, where] = [termFor(field), `${path}.${field}`]
      if (!isObject(value)) return [idAt(value, where), term]
      const id = idAt(keyed(value, 'propertyId'), `${where}.propertyId`)
      const own = mayNest ? fieldsOf(where, keyed(value, 'properties'), false) : []
      if (own.length > 0) add(where, [id], own, undefined)
      return [id, term]
    })
  }

  if (hasTypes(json)) fail('a Hypergraph mapping has each type under its name, as in { "Todo": { "types": […] } }.')
  for (const [type, given] of Object.entries(json).filter(([key]) => !/^[$@]/.test(key))) {
    const context = termFor(type)
    const ids = typesOf(given)
    if (!isObject(given) || !Array.isArray(ids) || ids.length === 0)
      return fail(`${type} must have "typeIds" or "types", a list of one id or more.`)
    const types = ids.map((id) => idAt(id, `each type of ${type}`))
    add(
      type,
      types,
      ['properties', 'relations'].flatMap((key) => fieldsOf(type, keyed(given, key), true)),
      context,
    )
  }
  return mappings
}
