// What the index holds of one resource.
import { iriOf, isIri, isTripleTerm, literalParts, type Term } from '../../rdf/terms.js'
import { rdfs, schema, sg } from '../../rdf/vocabulary.js'
import { hashOf } from '../statements.js'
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

/** Marks an entry with text that only some views show. No word has this sign. */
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
  /** SQL for the id of the row of the resource that the given SQL names, or NULL. */
  idOf(subject: string): string
}

/** The text of a statement's object. */
export function textOf(object: Term): string {
  if (isIri(object)) return iriOf(object)
  return isTripleTerm(object) ? '' : literalParts(object).value
}

/** The token that ends a text with just these words. It finds a whole name at once, and no phrase spans it. */
export function wholeToken(words: string): string {
  return `¦${(hashOf(words) >>> 0).toString(36)}`
}

/** Some texts as the tokens of one column. */
export function tokensOf(texts: readonly string[]): string {
  let tokens = ''
  for (const text of new Set(texts)) {
    const words = wordsOf(text).join(' ')
    tokens += `${words} ${wholeToken(words)} `
  }
  return tokens
}
