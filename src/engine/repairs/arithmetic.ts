import { isArithmetic, multiplies } from '../../sparql/arithmetic.js'
import type { Call, Expression, Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { bounded, ERROR, literal, ZERO } from './build.js'

const ONE = literal('1', 'double')

/**
 * Oxigraph leaves a decimal product or ratio unbound when it needs more than 18 fractional digits, overflows on the
 * way, or has a zero operand. Each such calculation gets a second try in `xsd:double`. That try fails too where the
 * error is real: an operand that is no number, or a division by zero.
 */
export function repairArithmetic(query: Query): Query {
  // The hook sees operands first. A calculation that turns out to be part of a larger one is repaired only with it.
  const originals = new WeakMap<object, Call>()
  const original = (part: Expression): Expression => (typeof part === 'string' ? part : (originals.get(part) ?? part))
  return rewriteSelect(query, {
    expression(expression) {
      if (!isArithmetic(expression)) return expression
      const whole = { ...expression, args: expression.args.map(original) }
      if (!multiplies(whole)) return whole
      const repaired = bounded({ call: 'COALESCE', args: [whole, inDoubles(whole)] }, 'products and ratios')
      originals.set(repaired, whole)
      return repaired
    },
  })
}

function inDoubles(expression: Expression): Expression {
  if (!isArithmetic(expression) || !multiplies(expression)) return expression
  const args = expression.args.map(inDoubles)
  if (!'*/'.includes(expression.call)) return { call: expression.call, args }
  // Multiplying by 1e0 promotes a number and fails on anything else, where a cast would accept the string "2".
  const left = multiplies(expression.args[0]!) ? args[0]! : { call: '*', args: [ONE, args[0]!] }
  const right = args[1]!
  const divisor = { call: 'IF', args: [{ call: '=', args: [right, ZERO] }, ERROR, right] }
  return { call: expression.call, args: [left, expression.call === '/' ? divisor : right] }
}
