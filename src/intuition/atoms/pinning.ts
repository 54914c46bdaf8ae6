type Fields = Record<string, unknown>

/** The fields of each schema.org type that the indexer keeps, in the order of the pinning service's templates. */
export const PINNED_FIELDS: ReadonlyMap<string, readonly string[]> = new Map([
  ['Thing', ['name', 'description', 'image', 'url']],
  ['Person', ['identifier', 'name', 'description', 'image', 'url', 'email']],
  ['Organization', ['name', 'description', 'image', 'url', 'email']],
  ['Book', ['name', 'description', 'genre', 'url']],
])

export const SCHEMA_ORG = 'https://schema.org'
const MAX_DEPTH = 64

/**
 * The bytes that an indexer's copy may have been parsed from, the likeliest first. Intuition's pinning writes compact
 * JSON with sorted keys and every field of its type, empty or not. The copy has lost the order of its keys, and may
 * have lost its empty fields and the spelling of its context.
 */
export function* pinnedForms(copy: Uint8Array): Generator<Uint8Array> {
  const document = objectIn(copy)
  if (document) {
    const fields = PINNED_FIELDS.get(document['@type'] as string) ?? []
    const template = Object.fromEntries(['@context', '@type', ...fields].map((key) => [key, undefined]))
    const absent = fields.filter((field) => !(field in document))
    const contexts = document['@context'] === SCHEMA_ORG ? [SCHEMA_ORG, `${SCHEMA_ORG}/`] : [document['@context']]
    for (const context of contexts) {
      // Each bit leaves out one of the absent fields.
      for (let omitted = 0; omitted < 2 ** absent.length; omitted++) {
        const empty = Object.fromEntries(absent.filter((_, i) => !((omitted >> i) & 1)).map((field) => [field, '']))
        const form = { ...template, ...document, ...empty, '@context': context }
        yield Buffer.from(JSON.stringify(sorted(form, 0)))
        yield Buffer.from(JSON.stringify(form))
      }
    }
  }
  yield copy
}

function objectIn(copy: Uint8Array): Fields | undefined {
  try {
    const value = JSON.parse(Buffer.from(copy).toString())
    // Throws on nesting that is too deep to write again.
    return value && typeof value === 'object' && !Array.isArray(value) ? (sorted(value, 0) as Fields) : undefined
  } catch {
    return undefined
  }
}

function sorted(value: unknown, depth: number): unknown {
  if (value === null || typeof value !== 'object') return value
  if (depth > MAX_DEPTH) throw new RangeError('nested too deeply')
  if (Array.isArray(value)) return value.map((item) => sorted(item, depth + 1))
  const keys = Object.keys(value).sort()
  return Object.fromEntries(keys.map((key) => [key, sorted((value as Fields)[key], depth + 1)]))
}
