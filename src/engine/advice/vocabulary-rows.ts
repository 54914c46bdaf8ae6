import { asksAboutVocabulary, patternsOf, requiresVocabulary } from '../../graph/vocabulary-use.js'
import { OWN_IRIS, rdf, rdfs } from '../../rdf/vocabulary.js'
import { isVariable, type Query, type TriplePattern } from '../../sparql/ast.js'
import { someElement } from '../../sparql/rewrite.js'
import type { Doubt } from './doubt.js'

const GRAPHS = ['ontology', 'schemaorg'].map((name) => `<${OWN_IRIS}vocabulary:${name}>`).join(' ')

/** An optional part brought the vocabulary in, and the rest of the query is open enough to take it for data. */
export function vocabularyAmongData(query: Query): Doubt[] {
  const { required } = patternsOf(query)
  const isOpen = ({ s, p, o }: TriplePattern): boolean =>
    s[0] === '?' && isVariable(o) && (isVariable(p) || p === rdf('type') || p === rdfs('label'))
  if (required.length === 0 || !required.every(isOpen) || query.dataset) return []
  if (requiresVocabulary(query) || !asksAboutVocabulary(query)) return []
  if (someElement(query, ({ type }) => type === 'graph' || type === 'values' || type === 'filter')) return []
  const { s } = required[0]!
  return [
    () =>
      `This query asks about the vocabulary, so ${s} also matches the terms of sg: and schema:. To leave them out, add ` +
      `MINUS { VALUES ?vocabulary { ${GRAPHS} } GRAPH ?vocabulary { ${s} ?anyProperty ?anyValue } }.`,
  ]
}
