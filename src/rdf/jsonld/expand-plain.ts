import { CONTEXT_PREFIXES } from '../schemaorg/prefixes.js'
import { DATE_COERCED, SCHEMA_IRIS, URL_COERCED } from '../schemaorg/terms.js'
import { PREFIXES } from '../vocabulary.js'
import { isSchemaContext } from './context.js'
import { asArray, isObject, type Json, type JsonObject } from './json.js'

const WORD = /^[A-Za-z][\w-]*$/
const SCHEMA_DATE = `${PREFIXES.schema}Date`

/** The IRI of a word that the context simply puts in schema.org's namespace. */
function expandWord(word: Json): string | undefined {
  if (typeof word !== 'string') return undefined
  const known = SCHEMA_IRIS.get(word)
  if (known || !WORD.test(word)) return known
  const special = word === 'id' || word === 'type' || word === 'HTML' || CONTEXT_PREFIXES.has(word)
  return special ? undefined : PREFIXES.schema + word
}

function expandValue(key: string, value: Json): JsonObject | undefined {
  if (typeof value === 'object') return isObject(value) ? expandNode(value, false) : undefined
  if (DATE_COERCED.has(key)) return { '@type': SCHEMA_DATE, '@value': value }
  if (typeof value !== 'string' || !URL_COERCED.has(key)) return { '@value': value }
  const colon = value.indexOf(':')
  const needsContext = value.startsWith('@') || (colon > 0 && CONTEXT_PREFIXES.has(value.slice(0, colon)))
  return needsContext ? undefined : { '@id': value }
}

function expandNode(node: JsonObject, isTop: boolean): JsonObject | undefined {
  const expanded: JsonObject = {}
  for (const key of Object.keys(node).sort()) {
    if (isTop && key === '@context') continue
    const property = key === '@type' ? key : expandWord(key)
    if (property === undefined) return undefined
    if (node[key] === null && key !== '@type') continue
    const values: Json[] = []
    for (const item of asArray(node[key])) {
      const value = key === '@type' ? expandWord(item) : expandValue(key, item)
      if (value === undefined) return undefined
      values.push(value)
    }
    expanded[property] = values
  }
  return expanded
}

/**
 * The expanded form of the common document, without `jsonld`: schema.org's context by URL, `@type`, and plain words
 * as keys, nested or not. Undefined for any other document.
 */
export function expandPlain(document: Json): JsonObject[] | undefined {
  if (!isObject(document)) return undefined
  const context = document['@context']
  const node = typeof context === 'string' && isSchemaContext(context) ? expandNode(document, true) : undefined
  return node && [node]
}
