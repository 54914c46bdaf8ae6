import type { Term } from '../rdf/terms.js'
import { isVariable, leavesOf, type Node, type Path, type Query, type Values } from './ast.js'
import { visit } from './rewrite.js'

/** The steps of a path, negated ones too. */
export function stepsOf(path: Path): Node[] {
  if (typeof path === 'string') return [path]
  if (path.path === '!') return [...path.forward, ...path.backward]
  return 'items' in path ? path.items.flatMap(stepsOf) : stepsOf(path.item)
}

/** The constants that a query reads by, with triple terms and their parts. A template's are not among them. */
export function namedTerms(query: Query): Set<Term> {
  const nodes = [...query.targets, ...(query.dataset?.default ?? []), ...(query.dataset?.named ?? [])]
  const list = (values: Values | undefined): void => {
    for (const row of values?.rows ?? []) for (const node of row) if (node) nodes.push(node)
  }
  visit(query, {
    expression: (expression) => typeof expression === 'string' && nodes.push(expression),
    element(element) {
      if (element.type === 'triple') nodes.push(element.s, ...stepsOf(element.p), element.o)
      else if (element.type === 'graph') nodes.push(element.name)
      else if (element.type === 'values') list(element)
    },
    select: (select) => list(select.values),
  })
  return new Set(nodes.flatMap((node) => [node, ...leavesOf(node)]).filter((node) => !isVariable(node)))
}
