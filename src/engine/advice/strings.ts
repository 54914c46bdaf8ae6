import { isValidIri } from '../../rdf/iris.js'
import { iri, type Term } from '../../rdf/terms.js'
import { normaliseIri, sg } from '../../rdf/vocabulary.js'
import { takesIri } from './addresses.js'
import type { Comparison, Origin } from './comparisons.js'
import type { Doubt } from './doubt.js'
import { ownTerm } from './own-terms.js'

const NUMBERS = ['xsd:decimal', 'xsd:integer', 'xsd:double']
const TERM_ID = sg('termId')

/** Rows show amounts and IRIs as strings, so they get copied into a query with their quotes. */
export function valuesAsStrings(comparisons: readonly Comparison[]): Doubt[] {
  return comparisons.flatMap(({ left, right }) =>
    right.origins.flatMap((origin) => (origin.is === 'constant' ? doubtsOf(origin.term, left.origins) : [])),
  )
}

function doubtsOf(string: Term, others: readonly Origin[]): Doubt[] {
  const text = /^"([^"\\]+)"$/.exec(string)?.[1]
  if (!text) return []
  const allOf = (test: (predicate: Term | undefined) => boolean): boolean =>
    others.every((other) => other.is === 'object' && test(other.predicate))
  if (/^-?\d+(\.\d+)?$/.test(text) && allOf((p) => NUMBERS.includes(ownTerm(p)?.range ?? '')))
    return [() => `${string} is a string, which does not compare with a number. Write ${text}.`]
  if (/^0x[\da-f]{64}$/i.test(text) && text !== text.toLowerCase() && allOf((p) => p === TERM_ID))
    return [() => `A term's id is in lower case. Write ${string.toLowerCase()}.`]
  if (!/^(https?|urn):/.test(text) || !isValidIri(text)) return []
  // With no predicate, looking would read the whole store.
  if (others.some((other) => other.is === 'object' && !other.predicate)) return []
  const meant = iri(normaliseIri(text))
  return [
    (store) =>
      others.every((other) => takesIri(store, other, string, meant))
        ? `${string} is a string, where the graph has an IRI. Write ${meant}.`
        : undefined,
  ]
}
