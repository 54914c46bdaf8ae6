import { type Expression, type Node, type Query, type Select, selectOf } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { modifierExpressions, projected } from '../../sparql/variables.js'
import { freshVariables, renameInSelect } from './rename.js'

/**
 * Spells out each `*` and turns blank nodes into variables, so that a repair may add variables and split a basic graph
 * pattern. That also mends `COUNT(DISTINCT *)`, for which Oxigraph tells rows apart by their blank nodes and path steps.
 */
export function explicitColumns(query: Query): Query {
  const unbound = freshVariables('none')
  const columns = (variables: Node[]): Select['projection'] =>
    (variables.length > 0 ? variables : [unbound()]).map((variable) => ({ variable }))
  const explicit = rewriteSelect(query, {
    select<S extends Select>(select: S): S {
      if (modifierExpressions(select).some(countsDistinctRows)) {
        const rows = selectOf(select.where, { projection: columns(projected(selectOf(select.where))) })
        return { ...select, where: [{ type: 'select', select: rows }] }
      }
      if (select.projection || select.groupBy.length > 0 || 'form' in select) return select
      return { ...select, projection: columns(projected(select)) }
    },
  })
  const visible = projected(query)
  if (query.form === 'DESCRIBE' && query.targets.length === 0) explicit.targets = visible
  if (query.form === 'SELECT' && !query.projection && query.groupBy.length === 0 && visible.length > 0)
    explicit.projection = columns(visible)

  const fresh = freshVariables('blank')
  const names = new Map<Node, Node>()
  return renameInSelect(explicit, (node) => {
    if (node[0] === '_' && !names.has(node)) names.set(node, fresh())
    return names.get(node) ?? node
  })
}

export function countsDistinctRows(expression: Expression): boolean {
  if (typeof expression === 'string' || 'exists' in expression) return false
  return 'call' in expression ? expression.args.some(countsDistinctRows) : expression.distinct && !expression.arg
}
