import { URL_COERCED } from '../schemaorg/terms.js'
import { PREFIXES } from '../vocabulary.js'
import { documentLoader, isSchemaContext, SCHEMA_CONTEXT_URL } from './context.js'
import { type Diagnostic, quoted, report } from './diagnostics.js'
import { asArray, isObject, type Json, type JsonObject } from './json.js'

/** The part of `jsonld` used here. Its published types lack `eventHandler` and a null `base`. */
interface Processor {
  expand(document: Json, options: object): Promise<JsonObject[]>
}

interface ProcessorEvent {
  code: string
  details: Record<string, Json>
}

/** The events by which `jsonld` says that it dropped something, and the detail that names it. */
const DROPPED = new Map([
  ['invalid property', 'property'],
  ['reserved @id value', 'id'],
  ['reserved term', 'term'],
  ['free-floating scalar', 'value'],
])

const SCHEMA_SITE = /^(?:https?:\/\/)?(?:www\.)?schema\.org[/#]?$/i
const KEYWORD_SHAPED = /^@[A-Za-z]+$/

let processor: Promise<Processor> | undefined

/** Gives schema.org's context one URL, so that it is processed once, and leaves out the contexts we cannot have. */
function offlineContext(context: Json, diagnostics: Diagnostic[]): Json[] {
  return asArray(context).flatMap((item): Json[] => {
    if (typeof item === 'string') {
      if (isSchemaContext(item)) return [SCHEMA_CONTEXT_URL]
      report(diagnostics, 'remote-context', `The context ${quoted(item)} is never fetched, so it was left out.`)
      return []
    }
    if (!isObject(item)) return [item]
    if (item['@context']) return offlineContext(item['@context'], diagnostics)
    const { '@import': imported, ...own } = item
    const definitions = Object.entries(own).map(([term, definition]): [string, Json] => {
      // Without its final slash the namespace would run into every name.
      if (typeof definition === 'string') return [term, SCHEMA_SITE.test(definition) ? PREFIXES.schema : definition]
      return [term, prepare(definition, diagnostics)]
    })
    return [
      ...(typeof imported === 'string' ? offlineContext(imported, diagnostics) : []),
      Object.fromEntries(definitions),
    ]
  })
}

/** A copy of the document, mended where `jsonld` would fetch, drop a value or refuse the whole. */
function prepare(json: Json, diagnostics: Diagnostic[]): Json {
  if (Array.isArray(json)) return json.map((item) => prepare(item, diagnostics))
  if (!isObject(json)) return json
  // A handle such as "@name" where a URL belongs looks like a keyword, which JSON-LD ignores.
  const keepHandle = (item: Json): Json =>
    typeof item === 'string' && KEYWORD_SHAPED.test(item) ? { '@value': item } : prepare(item, diagnostics)
  const entries = Object.entries(json).map(([key, value]): [string, Json] => {
    if (key === '@context') return [key, offlineContext(value, diagnostics)]
    if (key === '@value') return [key, value]
    if ((key === '@id' || key === 'id') && typeof value === 'number') return [key, String(value)]
    if (!URL_COERCED.has(key)) return [key, prepare(value, diagnostics)]
    return [key, Array.isArray(value) ? value.map(keepHandle) : keepHandle(value)]
  })
  return Object.fromEntries(entries)
}

/** The expanded form of any JSON-LD document, offline and with no base IRI. Rejects when the document is invalid. */
export async function expand(document: Json, diagnostics: Diagnostic[]): Promise<JsonObject[]> {
  processor ??= import('jsonld').then((module) => module.default as unknown as Processor)
  const eventHandler = ({ event }: { event: ProcessorEvent }): void => {
    const dropped = event.details[DROPPED.get(event.code) ?? '']
    if (dropped === undefined) return
    report(diagnostics, 'invalid-term', `${quoted(String(dropped))} has no meaning in JSON-LD, so it was left out.`)
  }
  // `jsonld` would take a lone string for the URL of a document to load.
  const input = prepare(typeof document === 'object' ? document : [document], diagnostics)
  return (await processor).expand(input, { documentLoader, eventHandler, base: null, keepFreeFloatingNodes: true })
}
