import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { parseHeader, type QueryHeader } from './header.js'

export type { ParamType, QueryParam } from './header.js'

/** One file of the package's `queries/` folder. */
export interface ShippedQuery extends QueryHeader {
  name: string
  text: string
}

const FOLDER = new URL('../../queries/', import.meta.url)
const NAME = /^[a-z][a-z0-9-]{0,63}$/

/** Every shipped query, by name. */
export function shippedQueries(): ShippedQuery[] {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith('.rq'))
    .sort()
    .flatMap((file) => shippedQuery(file.slice(0, -'.rq'.length)) ?? [])
}

/** The shipped query of this name. Any text may be passed: only a plain name is looked up. */
export function shippedQuery(name: string): ShippedQuery | undefined {
  if (!NAME.test(name)) return undefined
  const file = new URL(`${name}.rq`, FOLDER)
  if (!existsSync(file)) return undefined
  const text = readFileSync(file, 'utf8')
  return { name, ...parseHeader(text), text }
}
