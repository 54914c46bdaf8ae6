import {
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  type Projection,
  type Query,
  type Select,
  selectOf,
} from '../../sparql/ast.js'
import { hasExists, inScope, isGrouped, mentioned } from '../../sparql/variables.js'
import { ZERO } from './build.js'
import { rewriteGroups } from './context.js'
import { freshVariables, renameInGroup } from './rename.js'

const OF_NO_ROWS: Readonly<Record<string, Node>> = { COUNT: ZERO, SUM: ZERO, AVG: ZERO, GROUP_CONCAT: '""' }

/**
 * `GRAPH ?g { P }` matches P in each graph, and binds `?g` afterwards. Oxigraph only adds `?g` to each triple pattern,
 * which is the same for the simplest P alone. Any other is run once for each graph, with `LATERAL`.
 * https://github.com/oxigraph/oxigraph/issues/1905, https://github.com/oxigraph/oxigraph/issues/1450
 */
export function matchInEachGraph(query: Query): Query {
  const fresh = freshVariables('graph')

  const separated = rewriteGroups(query, (group, { outer }) =>
    group.map((element): Element => {
      if (element.type !== 'graph') return element
      const { name } = element
      const namesItself = isVariable(name) && !outer.has(name) && mentioned(element.group).has(name)
      if (element.group.length === 0 || (!namesItself && isPlain(element.group))) return element
      const exists: Element = { ...element, group: [] }
      if (!isVariable(name)) return { type: 'group', group: [exists, element] }
      const inner = namesItself ? fresh() : name
      const body = renameInGroup(element.group, (variable) => (variable === name ? inner : variable))
      const each: Group = [exists, { type: 'lateral', group: [{ ...element, group: body }] }]
      if (namesItself && inScope(body).has(inner)) {
        const agrees: Expression = { call: 'sameTerm', args: [{ call: 'COALESCE', args: [inner, name] }, name] }
        each.push({ type: 'filter', expression: agrees })
      }
      return { type: 'group', group: each }
    }),
  )

  return rewriteGroups(separated, (group, { graph }) =>
    group.map((element) =>
      element.type === 'select' && graph && isVariable(graph)
        ? { ...element, select: projecting(element.select, graph, fresh) }
        : element,
    ),
  )
}

/** Whether every group starts with a triple pattern, which then ties all that follows it to one graph. */
function isPlain(group: Group): boolean {
  const first = group.find(({ type }) => type !== 'filter')
  if (first?.type !== 'triple' && first?.type !== 'union' && first?.type !== 'group') return false
  return group.every((element) => {
    if (element.type === 'triple') return typeof element.p === 'string'
    if (element.type === 'union') return element.groups.every(isPlain)
    if ('expression' in element) return !hasExists(element.expression)
    if (element.type === 'select' || element.type === 'graph') return false
    return element.type === 'values' || isPlain(element.group)
  })
}

/** `LATERAL` passes a variable into a subquery only if that projects it. */
function projecting(select: Select, graph: Node, fresh: () => Node): Select {
  if (!select.projection || select.projection.some(({ variable }) => variable === graph)) return select
  const projection = [...select.projection, { variable: graph }]
  if (!isGrouped(select)) return { ...select, projection }
  const key = { expression: graph }
  const where: Group = [
    { type: 'graph', name: graph, group: [] },
    { type: 'group', group: select.where },
  ]
  if (select.groupBy.length > 0) return { ...select, projection, where, groupBy: [...select.groupBy, key] }

  // With no GROUP BY there is a row also where nothing matches, so the aggregates become optional.
  const rows = fresh()
  const aggregates: Projection[] = [
    { variable: graph },
    { variable: rows, expression: { aggregate: 'COUNT', arg: undefined, distinct: false } },
  ]
  const lift = (expression: Expression): Expression => {
    if (typeof expression === 'string' || 'exists' in expression) return expression
    if ('call' in expression) return { ...expression, args: expression.args.map(lift) }
    const variable = fresh()
    aggregates.push({ variable, expression })
    const otherwise = OF_NO_ROWS[expression.aggregate]
    return otherwise ? { call: 'IF', args: [{ call: 'BOUND', args: [rows] }, variable, otherwise] } : variable
  }
  const columns = projection.map((item) => ({ ...item, expression: item.expression && lift(item.expression) }))
  const filters = select.having.map((condition): Element => ({ type: 'filter', expression: lift(condition) }))
  const grouped: Element = { type: 'select', select: selectOf(where, { projection: aggregates, groupBy: [key] }) }
  return {
    ...select,
    projection: columns,
    where: [{ type: 'graph', name: graph, group: [] }, { type: 'optional', group: [grouped] }, ...filters],
    having: [],
    orderBy: [],
  }
}
