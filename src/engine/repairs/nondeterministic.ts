import { type Expression, type Query, selectOf } from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { rewriteSelect } from '../../sparql/rewrite.js'

const UNBOUND = '?unbound·'
const ALWAYS: Expression = {
  exists: [{ type: 'select', select: selectOf([], { projection: [{ variable: UNBOUND }], limit: 1 }) }],
  negated: false,
}

/**
 * Oxigraph's optimiser takes `RAND`, `BNODE` and the UUIDs for constants. It pushes such a filter into both sides of a
 * join, and evaluates a nested group anew for each row outside it. It does not push a filter that has an unbound
 * variable, and does not repeat a group that has a subquery. test/engine/planner.slow.test.ts shows when this can go.
 */
export function pinNondeterministic(query: Query): Query {
  return rewriteSelect(query, {
    element: (element) =>
      'expression' in element && isNondeterministic(element.expression)
        ? { ...element, expression: { call: 'IF', args: [ALWAYS, element.expression, UNBOUND] } }
        : element,
  })
}
