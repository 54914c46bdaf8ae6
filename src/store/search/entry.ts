// What the index holds of one resource.
import { iriOf, isIri, isTripleTerm, literalParts, type Term } from '../../rdf/terms.js'
import { rdfs, schema, sg } from '../../rdf/vocabulary.js'
import { wordsOf } from './words.js'

export const LABEL: Term = rdfs('label')

// These two lists are part of the store format.
export const NAMES: readonly Term[] = [
  LABEL,
  schema('name'),
  sg('accountName'),
  '<http://www.w3.org/2004/02/skos/core#prefLabel>',
  '<http://xmlns.com/foaf/0.1/name>',
]
export const SEARCHED: readonly Term[] = [...NAMES, schema('description'), rdfs('comment'), schema('url')]

/** An entry's rowid is the id of its row in the labelled table or, for any other resource, this plus its node's id. */
export const FIRST_NODE = 2 ** 40

// No word has either of these tokens.
/** Stands around each value, so that a phrase can ask for a whole one, and none spans two. */
export const EDGE = '¦'
/** Marks an entry with text that only some views show. */
export const CONDITIONAL = '¤'

/** A resource's texts: its names, and the rest. */
export interface Texts {
  name: string[]
  other: string[]
}

/** The one typed table whose labels are indexed. Each member is SQL on its row `r`, which has an `id` and a `label`. */
export interface LabelledTable {
  name: string
  /** The resource, in N-Triples form. */
  subject: string
  /** True where the label is made of other resources' names, and so ranks below a name. */
  composed: string
  /** A number that ranks equal fits. */
  stake: string
  /** The label that a view of the past may show instead, or NULL. */
  formerLabel: string
  /** Picks the row of a resource. `key` gives its parameters, or undefined for one that the table cannot hold. */
  where: string
  key(subject: Term): string[] | undefined
}

/** The text of a statement's object. A URL reads as it does in a browser's address bar. */
export function textOf(object: Term): string {
  if (!isIri(object)) return isTripleTerm(object) ? '' : literalParts(object).value
  try {
    return decodeURI(iriOf(object))
  } catch {
    return iriOf(object)
  }
}

/** Some texts as the tokens of one column. */
export function tokensOf(texts: readonly string[]): string {
  if (texts.length === 0) return ''
  return `${EDGE} ${[...new Set(texts)].map((text) => wordsOf(text).join(' ')).join(` ${EDGE} `)} ${EDGE}`
}
