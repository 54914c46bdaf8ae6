import { literalParts, typed } from '../../rdf/terms.js'
import { xsd } from '../../rdf/vocabulary.js'
import { type Expression, isCall, isVariable, type Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { bounded, call, firstOf, literal, when } from './build.js'
import type { KindsOf } from './infer-kinds.js'
import { Kind, type Kinds, LOCAL, only, some, TIME, ZONED } from './kinds.js'

export const UTC = literal('PT0S', 'dayTimeDuration')

const INEQUALITIES = ['<', '>', '<=', '>=']
const COMPARISONS = [...INEQUALITIES, '=', '!=', 'IN', 'NOT IN']

/**
 * Oxigraph has no implicit time zone: a time without one never equals a time with one, cannot be subtracted from it,
 * and within 14 hours is neither before nor after it. Such a time is given the zone UTC.
 */
export function repairTimeZones(query: Query, kindsOf: KindsOf): Query {
  return rewriteSelect(query, {
    expression(expression) {
      if (!isCall(expression) || !(expression.call === '-' || COMPARISONS.includes(expression.call))) return expression
      const kinds = expression.args.map(kindsOf)
      const [left, right] = [kinds[0]!, kinds.slice(1).reduce((all, other) => all | other, 0)]
      if (!(some(left, LOCAL) && some(right, ZONED)) && !(some(left, ZONED) && some(right, LOCAL))) return expression
      const zoned = call(expression.call, ...expression.args.map((arg, i) => withZone(arg, kinds[i]!)))
      // A time less a duration keeps its lack of a zone.
      const mayShift = expression.call === '-' && some(right, Kind.duration)
      return bounded(firstOf(mayShift && expression, zoned), 'comparisons and differences')
    },
  })
}

function withZone(value: Expression, kinds: Kinds): Expression {
  if (!some(kinds, LOCAL)) return value
  if (typeof value === 'string' && !isVariable(value) && kinds !== Kind.calendar) {
    const parts = literalParts(value)
    return typed(`${parts.value}Z`, parts.datatype)
  }
  const adjusted = call('ADJUST', value, UTC)
  if (only(kinds, TIME & ~Kind.calendar)) return adjusted
  // Adjusting a date that has a zone would move it.
  return firstOf(some(kinds, Kind.calendar) ? when(call('=', call('TZ', value), '""'), adjusted) : adjusted, value)
}

/** Oxigraph makes `false < true` an error. */
export function repairBooleanOrder(query: Query, kindsOf: KindsOf): Query {
  const asNumber = (value: Expression): Expression =>
    when(call('=', call('DATATYPE', value), xsd('boolean')), call(xsd('integer'), value))
  return rewriteSelect(query, {
    expression(expression) {
      if (!isCall(expression) || !INEQUALITIES.includes(expression.call)) return expression
      if (!expression.args.every((arg) => some(kindsOf(arg), Kind.boolean))) return expression
      return bounded(firstOf(expression, call(expression.call, ...expression.args.map(asNumber))), 'comparisons')
    },
  })
}
