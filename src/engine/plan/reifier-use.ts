import { isTripleTerm } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import type { Node, Query, Values } from '../../sparql/ast.js'
import { printPath } from '../../sparql/print.js'
import { visit } from '../../sparql/rewrite.js'

const REIFIES = rdf('reifies')
const TRIPLE_READERS = new Set(['ISTRIPLE', 'SUBJECT', 'PREDICATE', 'OBJECT'])

/**
 * Whether a query names `rdf:reifies`, or matches or takes apart a triple term. Only then are claims the reifiers of
 * their edges, so that a query for everything finds what a plain export holds.
 */
export function asksAboutReifiers(query: Query): boolean {
  let asks = false
  const tells = (node: Node | undefined): boolean => node === REIFIES || isTripleTerm(node ?? '')
  const lists = (values: Values | undefined): boolean => values?.rows.some((row) => row.some(tells)) ?? false
  visit(query, {
    expression(expression) {
      if (typeof expression === 'string') asks ||= tells(expression)
      else if ('call' in expression) asks ||= TRIPLE_READERS.has(expression.call.toUpperCase())
    },
    element(element) {
      if (element.type === 'triple') asks ||= isTripleTerm(element.o) || printPath(element.p).includes(REIFIES)
      else if (element.type === 'values') asks ||= lists(element)
    },
    select(select) {
      asks ||= lists(select.values)
    },
  })
  return asks
}
