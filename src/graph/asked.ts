// The vocabulary, the reifiers and the derived graph are part of a view only when they are asked for, so that a query
// for everything finds what a plain export holds.
import { isTripleTerm, type Term } from '../rdf/terms.js'
import { rdf } from '../rdf/vocabulary.js'
import { type Element, isCall, isVariable, type Path, type Query } from '../sparql/ast.js'
import { namedTerms, stepsOf } from '../sparql/named-terms.js'
import { someElement, someExpression } from '../sparql/rewrite.js'
import { derivedWith, namesDerived } from './derived.js'
import type { View } from './snapshot.js'
import { asksAboutVocabulary } from './vocabulary-use.js'

const TYPE = rdf('type')
const REIFIES = rdf('reifies')
const TRIPLE_READERS = new Set(['ISTRIPLE', 'SUBJECT', 'PREDICATE', 'OBJECT'])

/** The view with the parts that the query asks for, as far as its options leave that open. */
export function viewForQuery(view: View, query: Query): View {
  const terms = [...namedTerms(query)]
  const reifiers =
    terms.some((term) => term === REIFIES || isTripleTerm(term)) ||
    someExpression(query, (part) => isCall(part) && TRIPLE_READERS.has(part.call.toUpperCase()))
  const { vocabulary = asksAboutVocabulary(query), derived = namesDerived(terms) } = view
  return { ...view, vocabulary, reifiers, derived }
}

/** The properties and classes of the derived tables that the query can match. Undefined when it may match any. */
export function derivedMatchedBy(query: Query): Term[] | undefined {
  const terms = new Set<Term>()
  const isOpen = (element: Element): boolean => {
    if (element.type === 'graph') return !element.group.some(({ type }) => type === 'triple')
    if (element.type !== 'triple') return false
    const named = element.p === TYPE ? [element.o] : stepsOf(element.p)
    for (const term of named) terms.add(term)
    return named.some((term) => isVariable(term) || term === TYPE) || reachesAnyNode(element.p)
  }
  return query.form === 'DESCRIBE' || someElement(query, isOpen) ? undefined : derivedWith(terms)
}

function reachesAnyNode(path: Path): boolean {
  if (typeof path === 'string') return false
  if ('items' in path) return path.items.some(reachesAnyNode)
  return !(path.path === '^' || path.path === '+') || reachesAnyNode(path.item)
}
