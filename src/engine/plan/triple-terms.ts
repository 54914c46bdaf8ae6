import { isTripleTerm, type Term, tripleParts } from '../../rdf/terms.js'
import { isVariable, leavesOf, type Node } from '../../sparql/ast.js'

/** What `term` has in the place of each of `leavesOf(node)`. Undefined when it has another shape. */
export function termsAt(node: Node, term: Term): Term[] | undefined {
  if (!isTripleTerm(node)) return [term]
  if (!isTripleTerm(term)) return undefined
  const parts = tripleParts(term)
  const found = tripleParts(node).map((part, i) => termsAt(part, parts[i]!))
  return found.includes(undefined) ? undefined : (found as Term[][]).flat()
}

/** The values that the variables inside a pattern's triple term have in these terms. */
export function valuesInside(node: Node, terms: Iterable<Term>): [variable: Node, values: Set<Term>][] {
  const columns = leavesOf(node).map((leaf): [Node, Set<Term>] => [leaf, new Set()])
  for (const term of terms) for (const [i, value] of termsAt(node, term)?.entries() ?? []) columns[i]![1].add(value)
  return columns.filter(([leaf]) => isVariable(leaf))
}
