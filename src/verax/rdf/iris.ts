import type { Term } from '../../rdf/terms.js'
import { OWN_IRIS } from '../../rdf/vocabulary.js'

type Kind = 'attestation' | 'schema' | 'portal'

/** What every IRI of one kind starts with, in the source with this IRI. */
export function prefixOf(source: string, kind: Kind): string {
  return `${source}:${kind}:`
}

export function resource(source: string, kind: Kind, key: string): Term {
  return `<${prefixOf(source, kind)}${key}>`
}

export function graphOf(source: string, part: 'state' | 'edges' | 'context'): Term {
  return `<${source}:${part}>`
}

/** Any text as one part of an IRI. */
export function segment(name: string): string {
  return encodeURIComponent(name.toWellFormed())
}

/** The predicate for a name that an issuer chose. It is never an IRI of the issuer's choice. */
export function mintedProperty(family: 'field' | 'exact' | 'relation', name: string): Term {
  return `<${OWN_IRIS}${family}:${segment(name)}>`
}
