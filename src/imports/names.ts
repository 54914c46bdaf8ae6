import { createHash } from 'node:crypto'
import { iri, type Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'

/** An IRI that depends on nothing but `content`. */
export function contentIri(kind: 'row' | 'artifact', content: unknown): string {
  return `${OWN_IRIS}${kind}:${createHash('sha256').update(JSON.stringify(content)).digest('hex').slice(0, 32)}`
}

/** The property for a CSV column or an artifact's key. It has no meaning beyond its name, and is never a `sg:` term. */
export function fieldProperty(name: string): Term {
  return named('field', name)
}

export function providerGraph(provider: string): Term {
  return named('enrichment', provider)
}

function named(kind: string, name: string): Term {
  return iri(`${OWN_IRIS}${kind}:${encodeURIComponent(name.toWellFormed())}`)
}
