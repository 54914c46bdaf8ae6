import { type Expression, isCall, type Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { bounded, call, firstOf } from './build.js'
import type { KindsOf } from './infer-kinds.js'
import { Kind, some, TIME } from './kinds.js'

/** A time plus a duration, as a subtraction, whose operands Oxigraph leaves in their order. */
export const later = (time: Expression, duration: Expression): Expression => call('-', time, call('-', duration))

/** Oxigraph adds an `xsd:duration` to a time for some queries, and leaves the same sum unbound for others. */
export function repairDurations(query: Query, kindsOf: KindsOf): Query {
  const shifted = (time: Expression, duration: Expression): Expression | false =>
    some(kindsOf(time), TIME) && some(kindsOf(duration), Kind.duration) && later(time, duration)
  return rewriteSelect(query, {
    expression(expression) {
      if (!isCall(expression) || expression.call !== '+' || expression.args.length !== 2) return expression
      const [a, b] = expression.args as [Expression, Expression]
      return bounded(firstOf(expression, shifted(a, b), shifted(b, a)), 'sums of times and durations')
    },
  })
}
