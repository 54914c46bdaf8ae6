import { OWN_IRIS, PREFIXES, rdf, rdfs } from '../rdf/vocabulary.js'
import type { Query } from '../sparql/ast.js'
import { printPath } from '../sparql/print.js'
import { someElement } from '../sparql/rewrite.js'

const GRAPHS = `<${OWN_IRIS}vocabulary:`
const PROPERTIES = ['subClassOf', 'subPropertyOf', 'domain', 'range', 'comment', 'isDefinedBy'].map(rdfs)
const CLASSES = new RegExp(`^(${rdfs('Class')}|${rdf('Property')}|<${PREFIXES.owl}\\w+>)$`)

const isTerm = (node: string): boolean => node.startsWith(`<${PREFIXES.sg}`) || node.startsWith(`<${PREFIXES.schema}`)

/**
 * Whether a query asks about the vocabulary. Only then is it part of the dataset, so that a query for everything, or
 * for every label, finds just the store's data, as an export does.
 */
export function asksAboutVocabulary(query: Query): boolean {
  const named = [...(query.dataset?.default ?? []), ...(query.dataset?.named ?? [])]
  if (named.some((graph) => graph.startsWith(GRAPHS)) || query.targets.some(isTerm)) return true
  return someElement(query, (element) => {
    if (element.type === 'graph') return element.name.startsWith(GRAPHS)
    if (element.type !== 'triple') return false
    const path = printPath(element.p)
    return isTerm(element.s) || CLASSES.test(element.o) || PROPERTIES.some((property) => path.includes(property))
  })
}
