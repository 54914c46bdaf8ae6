import { OWN_IRIS, PREFIXES, rdf, rdfs } from '../rdf/vocabulary.js'
import { type Group, isVariable, type Query, type TriplePattern } from '../sparql/ast.js'
import { printExpression, printPath } from '../sparql/print.js'
import { someElement, visit } from '../sparql/rewrite.js'

const GRAPHS = `<${OWN_IRIS}vocabulary:`
const PROPERTIES = ['subClassOf', 'subPropertyOf', 'domain', 'range', 'comment', 'isDefinedBy'].map(rdfs)
const CLASSES = new RegExp(`^(${rdfs('Class')}|${rdf('Property')}|<${PREFIXES.owl}\\w+>)$`)
const NAMESPACES = new RegExp(`[<"](${PREFIXES.sg}|${PREFIXES.schema})[>"]`)

const isTerm = (node: string): boolean => node.startsWith(`<${PREFIXES.sg}`) || node.startsWith(`<${PREFIXES.schema}`)

/** Whether a query asks about the vocabulary. One for every label does not, and finds just the store's data. */
export function asksAboutVocabulary(query: Query): boolean {
  if (requiresVocabulary(query)) return true
  const { required, optional } = patternsOf(query)
  // An optional comment on what are plainly data must not change which rows there are.
  return optional.some(
    (pattern) =>
      isAboutVocabulary(pattern) &&
      (!PROPERTIES.includes(printPath(pattern.p)) || mayBeTerm(pattern.s, query, [...required, ...optional])),
  )
}

/** Whether it does so outside `OPTIONAL`, `MINUS` and `NOT EXISTS`. */
export function requiresVocabulary(query: Query): boolean {
  const named = [...(query.dataset?.default ?? []), ...(query.dataset?.named ?? [])]
  if (named.some((graph) => graph.startsWith(GRAPHS)) || query.targets.some(isTerm)) return true
  if (someElement(query, (element) => element.type === 'graph' && element.name.startsWith(GRAPHS))) return true
  return patternsOf(query).required.some(isAboutVocabulary)
}

/** A query's triple patterns. The optional ones are those that a solution need not match. */
export function patternsOf(query: Query): { required: TriplePattern[]; optional: TriplePattern[] } {
  const all: TriplePattern[] = []
  const optional = new Set<TriplePattern>()
  const mark = (group: Group): void =>
    visit(group, { element: (element) => element.type === 'triple' && optional.add(element) })
  visit(query, {
    element(element) {
      if (element.type === 'triple') all.push(element)
      if (element.type === 'optional' || element.type === 'minus') mark(element.group)
    },
    expression(expression) {
      if (typeof expression !== 'string' && 'exists' in expression && expression.negated) mark(expression.exists)
    },
  })
  return { required: all.filter((pattern) => !optional.has(pattern)), optional: [...optional] }
}

function isAboutVocabulary({ s, p, o }: TriplePattern): boolean {
  const path = printPath(p)
  return isTerm(s) || CLASSES.test(o) || PROPERTIES.some((property) => path.includes(property))
}

/** False for a variable that is only ever the subject of patterns, of which none looks for a label. */
function mayBeTerm(node: string, query: Query, patterns: TriplePattern[]): boolean {
  const { required } = patternsOf(query)
  if (!isVariable(node) || query.values || !required.some(({ s }) => s === node)) return true
  if (patterns.some(({ s, p, o }) => p === node || o === node || (s === node && p === rdfs('label') && !isVariable(o))))
    return true
  return someElement(query, (element) => {
    if (element.type === 'values') return element.variables.includes(node)
    if (element.type === 'bind') return element.variable === node
    return element.type === 'filter' && NAMESPACES.test(printExpression(element.expression))
  })
}
