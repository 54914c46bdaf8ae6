import { type Context, isKnownVocabulary, propertyOf, readContext } from '../../mapping/context.js'
import { CLASSES, PROPERTIES } from '../../rdf/schemaorg/terms.js'
import { iriOf, isIri, literalParts, type Term, XSD_STRING } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import { type Fields, leavesOf } from '../payloads/fields.js'
import { fieldPaths } from '../payloads/schema-string.js'
import type { Catalogue } from '../records/catalogue.js'

/** What a schema's own context says that its fields mean. It is saved as JSON. */
export interface Meaning {
  type: Term | undefined
  properties: [field: string, property: Term][]
  /** This schema's attestations that are another's context. They describe fields, not their subject. */
  except: string[]
}

/** An unrevoked attestation that a schema names as its context. */
export interface ContextAttestation {
  key: string
  schema: string
  data: Buffer
}

const SCHEMA_ORG: Context = { vocabulary: PREFIXES.schema, type: undefined }
// Verax's own schemas all give `https://schema.org/Property`, though their subjects are no properties.
const ABOUT_VOCABULARY = /[/#](Class|(Object|Datatype)?Property)>$/

/** The id of the attestation that a context names, if it is one. */
export function contextId(context: string): string | undefined {
  return /^\s*(0x[\da-f]{64})\s*$/i.exec(context)?.[1]?.toLowerCase()
}

/** The meaning of each schema whose context maps at least one of its fields. Nothing is fetched. */
export function meaningsOf(catalogue: Catalogue, attestations: readonly ContextAttestation[]): Map<string, Meaning> {
  const byId = new Map(attestations.map((attestation) => [attestation.key, attestation]))
  const meanings = new Map<string, Meaning>()
  const defining = new Set<ContextAttestation>()
  for (const { key, context: given } of catalogue.list()) {
    const attestation = byId.get(contextId(given) ?? '')
    const definition = attestation && definitionIn(catalogue, attestation)
    const context = definition?.context ?? vocabularyOf(given)
    const layout = context && catalogue.layout(key)
    if (!context || typeof layout !== 'object') continue
    const properties = [...new Set(fieldPaths(layout))].flatMap((field): Meaning['properties'] => {
      const value = definition ? definition.values.get(field) : field.includes('.') ? undefined : `@${field}`
      const property = value === undefined ? undefined : knownProperty(context, value)
      if (property && attestation && value!.startsWith('@')) defining.add(attestation)
      return property ? [[field, property]] : []
    })
    if (properties.length > 0) meanings.set(key, { type: context.type, properties, except: [] })
  }
  for (const { key, schema } of attestations.filter((attestation) => defining.has(attestation)))
    meanings.get(schema)?.except.push(key)
  return meanings
}

/** Whether most values name schema.org properties, as in a context attestation that no schema points at yet. */
export function readsAsContext(fields: Fields): boolean {
  const terms = [...stringsOf(fields).values()].filter(
    (value) => value.startsWith('@') && PROPERTIES.has(value.slice(1)),
  )
  return terms.length > 0 && 2 * terms.length >= fields.size
}

function definitionIn(
  catalogue: Catalogue,
  { schema, data }: ContextAttestation,
): { context: Context; values: Map<string, string> } | undefined {
  const fields = catalogue.decode(schema, data)
  if (typeof fields === 'string') return undefined
  const values = stringsOf(fields)
  const named = [values.get('@context'), values.get('context'), catalogue.get(schema)?.context]
  // The same field names give the same schema id, so its schema may be the very one whose context it became.
  return { context: named.map((text) => vocabularyOf(text ?? '')).find(Boolean) ?? SCHEMA_ORG, values }
}

function stringsOf(fields: Fields): Map<string, string> {
  const strings = new Map<string, string>()
  for (const [name, [term]] of leavesOf(fields)) {
    const parts = isIri(term!) ? undefined : literalParts(term!)
    if (parts?.datatype === XSD_STRING) strings.set(name, parts.value.trim())
  }
  return strings
}

function vocabularyOf(text: string): Context | undefined {
  const context = readContext(text)
  if (!context || !isKnownVocabulary(context) || ABOUT_VOCABULARY.test(context.type ?? '')) return undefined
  return context.type && !existsIn(CLASSES, context.type) ? undefined : context
}

function knownProperty(context: Context, value: string): Term | undefined {
  const property = propertyOf(context, value)
  return property && existsIn(PROPERTIES, property) ? property : undefined
}

/** Only schema.org's terms are at hand. Those of any other vocabulary are believed. */
function existsIn(names: { has(name: string): boolean }, term: Term): boolean {
  const iri = iriOf(term)
  return !iri.startsWith(PREFIXES.schema) || names.has(iri.slice(PREFIXES.schema.length))
}
