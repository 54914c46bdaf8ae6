import { canonicalLiteral, wellTypedLiteral } from '../../rdf/canonical.js'
import type { Json, JsonObject } from '../../rdf/jsonld/json.js'
import { checkLimit } from '../../rdf/jsonld/limits.js'
import { iriOf, type Term, type Triple, text, typed } from '../../rdf/terms.js'
import { accountTerm, PREFIXES, rdf, sg } from '../../rdf/vocabulary.js'
import { mintedProperty, segment } from '../rdf/iris.js'
import type { AbiValue } from './payload.js'
import type { AbiType, Tuple } from './schema-string.js'

/** A plain value. `exact` has the digits of a number whose term may be rounded. */
export interface Leaf {
  term: Term
  exact?: string | undefined
}

export type Value = Leaf | Value[] | Fields | undefined
export type Fields = Map<string, Value>

const { xsd } = PREFIXES

export function abiFields({ fields }: Tuple, values: readonly AbiValue[]): Fields {
  return new Map(fields.map(({ name, type }, i) => [name, abiValue(type, values[i]!)]))
}

function abiValue(type: AbiType, value: AbiValue): Value {
  switch (type.kind) {
    case 'tuple':
      return abiFields(type, value as AbiValue[])
    case 'array':
      return (value as AbiValue[]).map((item) => abiValue(type.item, item))
    case 'uint':
    case 'int':
      return wholeNumber(String(value), type.bits)
    case 'address':
      return { term: accountTerm(value as string) }
    case 'bool':
      return { term: typed(String(value), `${xsd}boolean`) }
    default:
      return { term: text(value as string) }
  }
}

/** Oxigraph's integers have 64 bits, and its decimals end near 1.7e20. Past that only a double compares. */
function wholeNumber(digits: string, bits: number): Leaf {
  if (bits < 64) return { term: typed(digits, `${xsd}integer`) }
  const term = wellTypedLiteral(digits, `${xsd}decimal`) ?? canonicalLiteral(digits, `${xsd}double`)
  return { term, exact: bits > 64 ? digits : undefined }
}

export function jsonFields(json: JsonObject, depth = 1): Fields {
  return new Map(Object.entries(json).map(([name, value]) => [name.toWellFormed(), jsonValue(value, depth + 1)]))
}

function jsonValue(json: Json, depth: number): Value {
  if (json === null) return undefined
  if (typeof json === 'string') return { term: text(json) }
  if (typeof json !== 'object') {
    const type = typeof json === 'boolean' ? 'boolean' : Number.isSafeInteger(json) ? 'integer' : 'double'
    return { term: canonicalLiteral(String(json), xsd + type) }
  }
  checkLimit('levels of nesting', depth)
  return Array.isArray(json) ? json.map((item) => jsonValue(item, depth + 1)) : jsonFields(json, depth)
}

/**
 * The fields as statements about `owner`. A tuple is a node `<owner/name>`, and each item of an array a node
 * `<owner/name/0>` with its index, so that order and repeats are kept. Throws past the limits of a document.
 */
export function fieldTriples(owner: Term, fields: Fields): Triple[] {
  const triples: Triple[] = []
  let [values, characters] = [0, 0]
  const state = (s: Term, p: Term, o: Term): void => {
    characters += s.length + p.length + o.length
    checkLimit('characters of statements', characters)
    triples.push([s, p, o])
  }
  const visit = (node: Term, [property, exact]: readonly [Term, Term], path: string, value: Value): void => {
    checkLimit('values', ++values)
    if (value === undefined) return
    if (value instanceof Map) {
      state(node, property, `<${path}>`)
      members(path, value)
    } else if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) {
        const own = `${path}/${index}`
        state(node, property, `<${own}>`)
        state(`<${own}>`, sg('itemIndex'), typed(String(index), `${xsd}integer`))
        if (!(item instanceof Map)) visit(`<${own}>`, [rdf('value'), sg('exactValue')], own, item)
        else {
          checkLimit('values', ++values)
          members(own, item)
        }
      }
    } else {
      state(node, property, value.term)
      if (value.exact !== undefined) state(node, exact, text(value.exact))
    }
  }
  const members = (path: string, map: Fields): void => {
    for (const [name, value] of map)
      visit(
        `<${path}>`,
        [mintedProperty('field', name), mintedProperty('exact', name)],
        `${path}/${segment(name)}`,
        value,
      )
  }
  members(iriOf(owner), fields)
  return triples
}

/** Every plain value under the name by which a mapping knows it. The items of an array share one name. */
export function* leavesOf(value: Value, path = ''): Generator<[name: string, values: Term[]]> {
  if (value instanceof Map) {
    for (const [name, member] of value) yield* leavesOf(member, path ? `${path}.${name}` : name)
  } else if (Array.isArray(value)) {
    for (const item of value) yield* leavesOf(item, path)
  } else if (value) yield [path, [value.term]]
}
