import { PREFIXES } from './vocabulary.js'

/**
 * A term in N-Triples form: `<iri>`, `"text"`, `"text"@en`, `"text"@en--ltr`, `"1.5"^^<datatype>` or `<<( s p o )>>`.
 * The store, the engine and the writers pass terms in this form. Build them with the functions here, so that equal
 * terms are equal strings.
 */
export type Term = string

export type Triple = readonly [subject: Term, predicate: Term, object: Term]
export type Quad = readonly [subject: Term, predicate: Term, object: Term, graph: Term]

export interface LiteralParts {
  value: string
  /** Lower case, with the direction as in `ar--rtl`; empty when there is none. */
  language: string
  /** A bare IRI. */
  datatype: string
}

export const XSD_STRING = `${PREFIXES.xsd}string`
export const RDF_LANG_STRING = `${PREFIXES.rdf}langString`
export const RDF_DIR_LANG_STRING = `${PREFIXES.rdf}dirLangString`

/** Wraps an IRI that is known to be valid. Text from outside goes through `isValidIri` first. */
export function iri(value: string): Term {
  return `<${value}>`
}

/** A plain string. JSON's escapes are a subset of those of N-Triples and SPARQL. */
export function text(value: string): Term {
  return JSON.stringify(value.toWellFormed())
}

export function tagged(value: string, language: string, direction?: string | null): Term {
  return `${text(value)}@${(direction ? `${language}--${direction}` : language).toLowerCase()}`
}

/** A literal of the datatype with this bare IRI, as written. See `canonicalLiteral` for values from outside. */
export function typed(value: string, datatype: string): Term {
  return datatype === XSD_STRING ? text(value) : `${text(value)}^^<${datatype}>`
}

export function tripleTerm(subject: Term, predicate: Term, object: Term): Term {
  return `<<( ${subject} ${predicate} ${object} )>>`
}

export function isIri(term: Term): boolean {
  return term.charCodeAt(0) === 60 && term.charCodeAt(1) !== 60
}

export function isTripleTerm(term: Term): boolean {
  return term.charCodeAt(0) === 60 && term.charCodeAt(1) === 60
}

/** The parts of a triple term. In a query they may be variables, and any of them a literal or a triple term. */
export function tripleParts(term: Term): [subject: Term, predicate: Term, object: Term] {
  const first = endOfTerm(term, 4)
  const second = endOfTerm(term, first + 1)
  return [term.slice(4, first), term.slice(first + 1, second), term.slice(second + 1, -4)]
}

/** The index of the space after the term that starts at `start`. */
function endOfTerm(terms: string, start: number): number {
  let [at, depth, quoted] = [start, 0, false]
  for (; at < terms.length; at++) {
    if (terms[at] === '"') quoted = !quoted
    else if (quoted) at += terms[at] === '\\' ? 1 : 0
    else if (terms.startsWith('<<(', at)) depth++
    else if (terms.startsWith(' )>>', at)) depth--
    else if (terms[at] === ' ' && depth === 0) break
  }
  return at
}

/** The bare IRI of an IRI term. */
export function iriOf(term: Term): string {
  return term.slice(1, -1)
}

/** A triple term has no datatype, so it passes for no kind of literal. */
export function literalParts(term: Term): LiteralParts {
  if (isTripleTerm(term)) return { value: term, language: '', datatype: '' }
  const end = term.lastIndexOf('"')
  const body = term.slice(1, end)
  const value: string = body.includes('\\') ? JSON.parse(term.slice(0, end + 1)) : body
  if (end === term.length - 1) return { value, language: '', datatype: XSD_STRING }
  if (term[end + 1] === '@') return { value, language: term.slice(end + 2), datatype: RDF_LANG_STRING }
  return { value, language: '', datatype: term.slice(end + 4, -1) }
}

/** A literal's text or a bare IRI, as CSV writes them. Any other term stays as it is. */
export function plainText(term: Term): string {
  if (term[0] === '"') return literalParts(term).value
  return isIri(term) ? iriOf(term) : term
}
