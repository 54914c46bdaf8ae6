import { type Element, type Expression, type Group, isVariable, type Node, type Select, variablesIn } from './ast.js'
import { visit } from './rewrite.js'

/** The variables that a solution of `group` may bind, in the order in which they first appear. */
export function inScope(group: Group): Set<Node> {
  return new Set(group.flatMap(boundBy))
}

function boundBy(element: Element): Node[] {
  switch (element.type) {
    case 'triple':
      return [element.s, element.p, element.o].flatMap(variablesIn)
    case 'values':
      return element.variables
    case 'bind':
      return [element.variable]
    case 'union':
      return element.groups.flat().flatMap(boundBy)
    case 'graph':
      return [element.name, ...inScope(element.group)].filter(isVariable)
    case 'select':
      return projected(element.select)
    case 'filter':
    case 'minus':
      return []
    default:
      return [...inScope(element.group)]
  }
}

export function projected(select: Select): Node[] {
  if (select.projection) return select.projection.map((item) => item.variable)
  return [...inScope(select.values ? [...select.where, select.values] : select.where)].filter((node) => node[0] === '?')
}

/** The variables that every solution of `group` binds. */
export function certain(group: Group): Set<Node> {
  return new Set(group.flatMap(alwaysBoundBy))
}

function alwaysBoundBy(element: Element): Node[] {
  switch (element.type) {
    case 'triple':
      return boundBy(element)
    case 'values':
      return element.variables.filter((_, i) => element.rows.every((row) => row[i] !== undefined))
    case 'union': {
      const [first, ...others] = element.groups.map(certain)
      return [...first!].filter((variable) => others.every((other) => other.has(variable)))
    }
    case 'group':
    case 'lateral':
    // Oxigraph leaves the graph's name unbound around a subquery, so the name is not counted.
    case 'graph':
      return [...certain(element.group)]
    case 'select': {
      const inner = certain(element.select.where)
      return passedThrough(element.select).filter((variable) => inner.has(variable))
    }
    default:
      return []
  }
}

/** The projected variables that have the value which the pattern gave them. */
export function passedThrough(select: Select): Node[] {
  const plain = select.projection?.filter((item) => !item.expression).map((item) => item.variable) ?? projected(select)
  if (!isGrouped(select)) return plain
  return plain.filter((variable) => select.groupBy.some((key) => key.expression === variable && !key.variable))
}

export function isGrouped(select: Select): boolean {
  return select.groupBy.length > 0 || modifierExpressions(select).some(hasAggregate)
}

/** Every expression of a query outside its pattern. */
export function modifierExpressions(select: Select): Expression[] {
  return [
    ...(select.projection ?? []).flatMap((item) => item.expression ?? []),
    ...select.groupBy.map((key) => key.expression),
    ...select.having,
    ...select.orderBy.map((key) => key.expression),
  ]
}

export function hasAggregate(expression: Expression): boolean {
  if (typeof expression === 'string' || 'exists' in expression) return false
  return 'aggregate' in expression || expression.args.some(hasAggregate)
}

export function hasExists(expression: Expression): boolean {
  if (typeof expression === 'string') return false
  return 'exists' in expression || ('call' in expression ? expression.args : [expression.arg ?? '']).some(hasExists)
}

/** Every variable that a group or an expression names, in scope or not. */
export function mentioned(part: Group | Expression): Set<Node> {
  const found = new Set<Node>()
  visit(part, {
    expression: (expression) => isVariable(expression) && found.add(expression),
    element(element) {
      for (const variable of boundBy(element)) found.add(variable)
    },
  })
  return found
}
