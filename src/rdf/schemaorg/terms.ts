import { PREFIXES } from '../vocabulary.js'
import * as tables from './tables.js'

const words = (table: string): string[] => table.trim().split(/\s+/)

// All hold names without the namespace, such as `birthDate`.
export const PROPERTIES: ReadonlySet<string> = new Set(words(tables.PROPERTIES))
export const URL_COERCED: ReadonlySet<string> = new Set(words(tables.URL_COERCED))
export const DATE_COERCED: ReadonlySet<string> = new Set(words(tables.DATE_COERCED))
export const DATE_VALUED: ReadonlySet<string> = new Set(words(tables.DATE_VALUED))
export const MEMBERS: ReadonlySet<string> = new Set(words(tables.MEMBERS))

/** The class tree: each class with its direct superclasses. */
export const CLASSES: ReadonlyMap<string, readonly string[]> = new Map(
  words(tables.CLASSES).map((entry) => {
    const [name, ...parents] = entry.split(':')
    return [name!, parents]
  }),
)

/** The bare IRI of each property and class. Looking one up is several times faster than building and checking it. */
export const SCHEMA_IRIS: ReadonlyMap<string, string> = new Map(
  [...PROPERTIES, ...CLASSES.keys()].map((name) => [name, PREFIXES.schema + name]),
)

/** Whether the class is `ancestor` or lies anywhere below it. */
export function isKindOf(name: string, ancestor: string): boolean {
  return name === ancestor || (CLASSES.get(name) ?? []).some((parent) => isKindOf(parent, ancestor))
}

/** The name in a term's URL, under either scheme: `knows` for `https://schema.org/knows`. */
export function schemaName(url: string): string | undefined {
  return /^https?:\/\/(?:www\.)?schema\.org\/(\w+)\/?$/i.exec(url)?.[1]
}
