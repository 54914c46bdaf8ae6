import {
  type Element,
  type Expression,
  type Group,
  isAggregate,
  type Node,
  type Query,
  type Select,
} from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { mapClauses, someExpression } from '../../sparql/rewrite.js'
import { inScope, isGrouped, modifierExpressions, projected } from '../../sparql/variables.js'

/** Where a group stands in its query. */
export interface Context {
  /** The name in the nearest `GRAPH` around it. */
  graph: Node | undefined
  /** The variables that an `EXISTS` or a `LATERAL` around it may have bound already. */
  outer: ReadonlySet<Node>
  /** Those that come from a `LATERAL`. Oxigraph refuses a `VALUES` or `BIND` for them. */
  lateral: ReadonlySet<Node>
  /** Whether the answer can depend on how often a solution occurs. */
  counted: boolean
}

const NONE: ReadonlySet<Node> = new Set()
const IGNORE_REPEATS = new Set(['MIN', 'MAX', 'SAMPLE'])

/** A copy of the query with every group rewritten, from the leaves up. */
export function rewriteGroups(query: Query, rewrite: (group: Group, context: Context) => Group): Query {
  const volatile = isNondeterministic(query)

  const inSelect = <S extends Select>(select: S, around: Context): S => {
    const context = { ...around, counted: volatile || countsRows(select, around.counted) }
    const visible = new Set([...inScope(select.where), ...projected(select)])
    const tests = (expression: Expression): Expression => inExpression(expression, context, visible)
    return mapClauses(select, (where) => inGroup(where, context), tests)
  }

  const inExpression = (expression: Expression, context: Context, visible: ReadonlySet<Node>): Expression => {
    if (typeof expression === 'string') return expression
    const inner = (part: Expression): Expression => inExpression(part, context, visible)
    if ('call' in expression) return { ...expression, args: expression.args.map(inner) }
    if ('aggregate' in expression) return { ...expression, arg: expression.arg && inner(expression.arg) }
    const outer = new Set([...context.outer, ...visible])
    return {
      ...expression,
      exists: inGroup(expression.exists, { ...context, outer, lateral: NONE, counted: volatile }),
    }
  }

  /** `left` is what an `OPTIONAL` extends, which its filters see. */
  const inGroup = (group: Group, context: Context, left = NONE): Group => {
    const before = new Set<Node>()
    const all = group.some(({ type }) => type === 'filter') ? new Set([...left, ...inScope(group)]) : NONE
    const parts = group.map((element) => {
      const part = inElement(element, context, element.type === 'filter' ? all : before)
      for (const variable of inScope([element])) before.add(variable)
      return part
    })
    return rewrite(parts, context)
  }

  const inElement = (element: Element, context: Context, visible: ReadonlySet<Node>): Element => {
    switch (element.type) {
      case 'triple':
      case 'values':
        return element
      case 'filter':
      case 'bind':
        return { ...element, expression: inExpression(element.expression, context, visible) }
      case 'union':
        return { ...element, groups: element.groups.map((group) => inGroup(group, context)) }
      case 'select': {
        const columns = projected(element.select)
        const passed = (variables: ReadonlySet<Node>): Set<Node> => new Set(columns.filter((v) => variables.has(v)))
        const inner = { ...context, outer: passed(context.outer), lateral: passed(context.lateral) }
        return { ...element, select: inSelect(element.select, inner) }
      }
      case 'graph':
        return { ...element, group: inGroup(element.group, { ...context, graph: element.name }) }
      case 'minus':
        return { ...element, group: inGroup(element.group, { ...context, counted: volatile }) }
      case 'lateral': {
        const [outer, lateral] = [new Set([...context.outer, ...visible]), new Set([...context.lateral, ...visible])]
        return { ...element, group: inGroup(element.group, { ...context, outer, lateral }) }
      }
      default:
        return { ...element, group: inGroup(element.group, context, element.type === 'optional' ? visible : NONE) }
    }
  }

  const mintsNodes = query.template.some(({ s, o }) => s.includes('_:') || o.includes('_:'))
  const counted = query.form === 'SELECT' || mintsNodes
  return inSelect(query, { graph: undefined, outer: NONE, lateral: NONE, counted })
}

function countsRows(select: Select, counted: boolean): boolean {
  if (!isGrouped(select))
    return select.modifier !== 'DISTINCT' && (counted || select.limit !== undefined || select.offset > 0)
  const counts = (part: Expression): boolean =>
    isAggregate(part) && !part.distinct && !IGNORE_REPEATS.has(part.aggregate)
  return modifierExpressions(select).some((expression) => someExpression(expression, counts))
}
