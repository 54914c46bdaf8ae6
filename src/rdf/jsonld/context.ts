import { StakegraphError } from '../../errors.js'
import { CONTEXT_PREFIXES } from '../schemaorg/prefixes.js'
import { CLASSES, DATE_COERCED, MEMBERS, PROPERTIES, URL_COERCED } from '../schemaorg/terms.js'
import { PREFIXES } from '../vocabulary.js'

export const SCHEMA_CONTEXT_URL = 'https://schema.org/'

// Either scheme or none, any subdomain, and any path: people write the context file's address, or a type's.
const SPELLINGS = /^\s*(?:(?:https?:)?\/\/)?(?:[a-z-]+\.)?schema\.org(?:[/#]\S*)?\s*$/i

/** Whether a context URL means schema.org's context. */
export function isSchemaContext(url: string): boolean {
  return url === 'https://schema.org' || url === SCHEMA_CONTEXT_URL || SPELLINGS.test(url)
}

/** A new copy of schema.org's JSON-LD context, release 30.0: the value of its `@context` key. */
export function schemaContext(): Record<string, string | Record<string, string>> {
  const context: ReturnType<typeof schemaContext> = {
    '@vocab': PREFIXES.schema,
    id: '@id',
    type: '@type',
    HTML: { '@id': 'rdf:HTML' },
    ...Object.fromEntries(CONTEXT_PREFIXES),
  }
  for (const name of [...CLASSES.keys(), ...MEMBERS, ...PROPERTIES]) context[name] = { '@id': `schema:${name}` }
  for (const name of URL_COERCED) context[name] = { '@id': `schema:${name}`, '@type': '@id' }
  for (const name of DATE_COERCED) context[name] = { '@id': `schema:${name}`, '@type': 'Date' }
  return context
}

export interface LoadedContext {
  documentUrl: string
  document: { '@context': ReturnType<typeof schemaContext> }
  /** `static` lets `jsonld` keep the processed context between calls. */
  tag: 'static'
}

/** A `documentLoader` for `jsonld` that never uses the network: it knows schema.org's context and refuses all others. */
export async function documentLoader(url: string): Promise<LoadedContext> {
  if (isSchemaContext(url)) return { documentUrl: url, document: { '@context': schemaContext() }, tag: 'static' }
  throw new StakegraphError(
    'input',
    `The JSON-LD context ${JSON.stringify(url.slice(0, 200))} is remote, and only schema.org's is built in. ` +
      'Put its definitions into the document.',
  )
}
