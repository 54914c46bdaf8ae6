import type { Term } from '../terms.js'
import { PREFIXES } from '../vocabulary.js'

const NAMESPACES = Object.entries(PREFIXES)
// Only names that need no escape in Turtle, SPARQL or JSON-LD.
const LOCAL_NAME = /^\w[\w-]*$/
const MAX_REMEMBERED = 4096

/** `schema:name` for a bare IRI in one of the predeclared namespaces. */
export function prefixedName(iri: string): string | undefined {
  for (const [prefix, namespace] of NAMESPACES) {
    if (!iri.startsWith(namespace)) continue
    const local = iri.slice(namespace.length)
    return LOCAL_NAME.test(local) ? `${prefix}:${local}` : undefined
  }
  return undefined
}

/** For predicates and datatypes, which are few and repeat without end. Memory stays bounded when they are not few. */
export function remembered(spell: (term: Term) => string): (term: Term) => string {
  const known = new Map<Term, string>()
  return (term) => {
    let spelling = known.get(term)
    if (spelling === undefined) {
      if (known.size === MAX_REMEMBERED) known.clear()
      spelling = spell(term)
      known.set(term, spelling)
    }
    return spelling
  }
}
