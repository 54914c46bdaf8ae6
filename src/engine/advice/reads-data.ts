import { patternsOf, requiresVocabulary } from '../../graph/vocabulary-use.js'
import { PREFIXES, rdf } from '../../rdf/vocabulary.js'
import type { Query, TriplePattern } from '../../sparql/ast.js'
import { printPath } from '../../sparql/print.js'
import { someElement } from '../../sparql/rewrite.js'

const isOurs = (term: string): boolean => term.includes(`<${PREFIXES.sg}`) || term.includes(`<${PREFIXES.schema}`)

const needsData = ({ p, o }: TriplePattern): boolean =>
  isOurs(printPath(p)) || (printPath(p).includes(rdf('type')) && (isOurs(o) || o[0] === '?'))

/** False for a query of constants, or of the vocabulary alone, which an empty store answers as well as any. */
export function readsData(query: Query): boolean {
  if (requiresVocabulary(query)) return Object.values(patternsOf(query)).flat().some(needsData)
  return query.form === 'DESCRIBE' || someElement(query, ({ type }) => type === 'triple' || type === 'graph')
}
