import { createRequire } from 'node:module'
import jsonld from 'jsonld'
import { StakegraphError } from '../../errors.js'
import { parseJsonFile } from '../../files/json.js'
import { type JsonObject, JsonRecords } from '../../files/json-records.js'
import { option } from '../../option-names.js'
import { documentLoader, isSchemaContext } from '../jsonld/context.js'
import { expandedQuads } from './expanded.js'
import type { LocalContexts } from './local-contexts.js'
import { type ImportedTerms, PLACEHOLDER_BASE, quote, type ReadQuad } from './terms.js'

// Up to this size a document is read whole, so that its keys may come in any order.
const MAX_WHOLE_CHARACTERS = 32 * 2 ** 20
const MAX_DEPTH = 128

const ContextResolver = createRequire(import.meta.url)('jsonld/lib/ContextResolver.js')

interface JsonLdEvent {
  event: { code: string; details: { property?: string } }
}

/** JSON-LD, offline. A large file is streamed when it is a list of nodes, in an array or under `@graph`. */
export async function* readJsonLd(
  text: AsyncIterable<string>,
  terms: ImportedTerms,
  maxWhole: number = MAX_WHOLE_CHARACTERS,
  contexts: LocalContexts = new Map(),
): AsyncGenerator<ReadQuad[]> {
  const held: string[] = []
  let length = 0
  const documents: JsonObject[] = []
  const records = splitter(terms.path, documents)
  for await (const chunk of text) {
    held.push(chunk)
    length += chunk.length
    if (length <= maxWhole) continue
    for (const part of held.splice(0)) {
      records.write(part)
      for (const document of documents.splice(0)) yield await toQuads(document, terms, contexts)
    }
  }
  if (length > maxWhole) return records.end()
  const whole = held.join('')
  if (whole.trim() !== '') yield await toQuads(parseJsonFile(terms.path, whole), terms, contexts)
}

/** Adds the nodes of a large file to `documents`, in runs, each inside copies of the objects that wrap it. */
function splitter(path: string, documents: JsonObject[]): JsonRecords {
  const wrappers: JsonObject[] = []
  let run: JsonObject[] = []
  const refuse = (key: string): never => {
    throw new StakegraphError(
      'limit',
      `${records.place} has ${quote(key)} beside "@graph". Over the limit of 32 MiB, JSON-LD is streamed, and only ` +
        '"@context" and "@id" may stand there, before "@graph". Convert the file to N-Quads.',
    )
  }
  let wrappersChanged = true
  let unnamedGraphs = 0
  const records = new JsonRecords(path, '@graph', {
    onEnter(members) {
      const other = Object.keys(members).find((key) => !['@context', '@id', '@graph'].includes(key))
      if (other !== undefined) refuse(other)
      // An inner graph without a name needs one that stays the same in every run.
      const unnamed = records.depth > 0 && !('@id' in members)
      wrappers.push(unnamed ? { ...members, '@id': `_:unnamed graph ${++unnamedGraphs}` } : members)
      wrappersChanged = true
    },
    onLeave([key]) {
      if (key !== undefined) refuse(key)
      wrappers.pop()
      wrappersChanged = true
    },
    onRecord(node) {
      if (wrappersChanged || documents.length === 0) {
        run = []
        documents.push(wrap(run, wrappers))
        wrappersChanged = false
      }
      run.push(node)
    },
  })
  return records
}

function wrap(nodes: JsonObject[], wrappers: JsonObject[]): JsonObject {
  const [outer, ...inner] = wrappers
  return { ...outer, '@graph': inner.length > 0 ? [wrap(nodes, inner)] : nodes }
}

async function toQuads(document: unknown, terms: ImportedTerms, contexts: LocalContexts): Promise<ReadQuad[]> {
  if (nestsTooDeep(document, 0)) {
    throw new StakegraphError('limit', `${terms.path} nests deeper than the limit of ${MAX_DEPTH} levels. Flatten it.`)
  }
  // jsonld keeps the built-in context for the whole process, and would not ask for it again.
  const overridesSchema = [...contexts.keys()].some(isSchemaContext)
  let remote: string | undefined
  const options = {
    base: PLACEHOLDER_BASE,
    ...(overridesSchema && { contextResolver: new ContextResolver({ sharedCache: new Map() }) }),
    async documentLoader(url: string) {
      // jsonld has resolved a bare `schema.org` against the base by now, and will bury the loader's own error.
      const written = url.replace(PLACEHOLDER_BASE, '')
      const local = contexts.get(written) ?? contexts.get(`./${written}`)
      if (local) return { documentUrl: url, document: structuredClone(local) }
      if (!isSchemaContext(written)) remote = written
      return documentLoader(written)
    },
    eventHandler({ event }: JsonLdEvent): void {
      if (event.code !== 'invalid property') return
      const key = quote(String(event.details.property))
      terms.warn('undefined key', `has keys that no @context defines, such as ${key}. Their values were left out.`)
    },
  }
  try {
    // jsonld would take a string for a URL to fetch.
    if (typeof document !== 'object' || document === null) throw new Error('it is not an object or an array')
    return expandedQuads((await jsonld.expand(document, options as object)) as JsonObject[], terms)
  } catch (error) {
    if (remote === undefined) throw terms.failure(error, 'JSON-LD')
    throw new StakegraphError(
      'input',
      `${terms.path} names the remote context ${quote(remote)}. Imports are offline and know only schema.org's: ` +
        `save that context in a file, and pass ${option('context')} ${quote(`${remote}=FILE`)}.`,
    )
  }
}

function nestsTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return depth === MAX_DEPTH || Object.values(value).some((inner) => nestsTooDeep(inner, depth + 1))
}
