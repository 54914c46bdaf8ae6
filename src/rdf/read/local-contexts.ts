import { existsSync } from 'node:fs'
import { refuse } from '../../errors.js'
import { parseJsonFile } from '../../files/json.js'
import { readTextFile, type TextOptions } from '../../files/text.js'
import { option } from '../../option-names.js'

/** Files that stand in for remote JSON-LD contexts: `'URL=FILE'`, a list of those, or an object of URL → file. */
export type ContextFiles = string | readonly string[] | Readonly<Record<string, string>>

/** URL → a document with `@context`. */
export type LocalContexts = ReadonlyMap<string, object>

const MAX_BYTES = 32 * 2 ** 20

export async function readContexts(given: ContextFiles, options: TextOptions): Promise<LocalContexts> {
  const pairs = typeof given === 'string' || Array.isArray(given) ? [given].flat().map(split) : Object.entries(given)
  const contexts = new Map<string, object>()
  for (const [url, file] of pairs) {
    if (typeof file !== 'string') refuse(`The context for ${url} must be the path of a file.`)
    if (contexts.has(url)) refuse(`${option('context')} names ${url} twice. Give one file for it.`)
    const json = parseJsonFile(file, await readTextFile(file, { ...options, maxBytes: MAX_BYTES }))
    if (typeof json !== 'object' || json === null)
      refuse(`${file} is not a JSON-LD context. Save the document at ${url} in it.`)
    contexts.set(url, '@context' in json ? json : { '@context': json })
  }
  return contexts
}

/** Both a URL and a path may hold `=`, so the split is where the rest names a file. */
function split(pair: string): [url: string, file: string] {
  const signs = [...String(pair).matchAll(/(?<=.)=(?=.)/g)].map(({ index }) => index)
  const at = signs.find((index) => existsSync(pair.slice(index + 1))) ?? signs.at(-1)
  if (at === undefined)
    refuse(`${option('context')} takes URL=FILE, as in https://example.org/v1=v1.jsonld, not "${pair}".`)
  return [pair.slice(0, at), pair.slice(at + 1)]
}
