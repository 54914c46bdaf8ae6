import { iri } from '../../rdf/terms.js'
import { normaliseIri } from '../../rdf/vocabulary.js'
import type { Element, Group, Node, Path } from '../ast.js'

// The parts of the syntax tree that both parsers give in the same shape.

const OPERATORS: Readonly<Record<string, string>> = { uminus: '-', uplus: '+', notin: 'NOT IN', sameterm: 'sameTerm' }

export function iriNode(value: string): Node {
  return iri(normaliseIri(value))
}

export function callName(operator: string): string {
  return OPERATORS[operator.toLowerCase()] ?? operator.toUpperCase()
}

/** A generated chain of thousands of `||` or `&&` becomes one call, not as many levels of nesting. */
export function operands<Operand>(operation: { operator: string; args: Operand[] }): Operand[] {
  if (operation.operator !== '||' && operation.operator !== '&&') return operation.args
  const reversed: Operand[] = []
  let left = operation
  while (left.operator === operation.operator) {
    reversed.push(left.args[1]!)
    left = left.args[0] as typeof operation
  }
  return [left as Operand, ...reversed.reverse()]
}

/** A subquery's braces are its own. */
export function groupElement(group: Group): Element {
  return group.length === 1 && group[0]!.type === 'select' ? group[0]! : { type: 'group', group }
}

export function pathOf(path: Exclude<Path, Node>['path'], items: Path[]): Path {
  if (path === '/' || path === '|') return { path, items }
  if (path !== '!') return { path, item: items[0]! }
  const members = items.flatMap((item) => (typeof item !== 'string' && item.path === '|' ? item.items : [item]))
  return {
    path,
    forward: members.filter((member) => typeof member === 'string'),
    backward: members.flatMap((member) =>
      typeof member !== 'string' && member.path === '^' ? [member.item as Node] : [],
    ),
  }
}
