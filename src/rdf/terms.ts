import { PREFIXES } from './vocabulary.js'

/**
 * A term in N-Triples form: `<iri>`, `"text"`, `"text"@en` or `"1.5"^^<datatype>`. The store, the engine and the
 * writers pass terms in this form. Build them with the functions here, so that equal terms are equal strings.
 */
export type Term = string

export type Triple = readonly [subject: Term, predicate: Term, object: Term]
export type Quad = readonly [subject: Term, predicate: Term, object: Term, graph: Term]

export interface LiteralParts {
  value: string
  /** Lower case; empty when there is none. */
  language: string
  /** A bare IRI. */
  datatype: string
}

export const XSD_STRING = `${PREFIXES.xsd}string`
export const RDF_LANG_STRING = `${PREFIXES.rdf}langString`

/** Wraps an IRI that is known to be valid. Text from outside goes through `isValidIri` first. */
export function iri(value: string): Term {
  return `<${value}>`
}

/** A plain string. JSON's escapes are a subset of those of N-Triples and SPARQL. */
export function text(value: string): Term {
  return JSON.stringify(value.toWellFormed())
}

export function tagged(value: string, language: string): Term {
  return `${text(value)}@${language.toLowerCase()}`
}

/** A literal of the datatype with this bare IRI, as written. See `canonicalLiteral` for values from outside. */
export function typed(value: string, datatype: string): Term {
  return datatype === XSD_STRING ? text(value) : `${text(value)}^^<${datatype}>`
}

export function isIri(term: Term): boolean {
  return term.charCodeAt(0) === 60
}

/** The bare IRI of an IRI term. */
export function iriOf(term: Term): string {
  return term.slice(1, -1)
}

export function literalParts(term: Term): LiteralParts {
  const end = term.lastIndexOf('"')
  const body = term.slice(1, end)
  const value: string = body.includes('\\') ? JSON.parse(term.slice(0, end + 1)) : body
  if (end === term.length - 1) return { value, language: '', datatype: XSD_STRING }
  if (term[end + 1] === '@') return { value, language: term.slice(end + 2), datatype: RDF_LANG_STRING }
  return { value, language: '', datatype: term.slice(end + 4, -1) }
}
