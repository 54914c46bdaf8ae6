import { StakegraphError } from '../errors.js'
import { xsd } from '../rdf/vocabulary.js'
import type { Expression, Query } from './ast.js'
import { rewriteSelect } from './rewrite.js'

type Call = Extract<Expression, { call: string }>

const ONE = `"1"^^${xsd('double')}`
const ZERO = `"0"^^${xsd('integer')}`
const ERROR: Call = { call: 'COALESCE', args: [] }

// A repair repeats its operands, so products nested in divisors and function calls double in size at each level.
const MAX_SIZE = 100_000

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
      const repaired = { call: 'COALESCE', args: [whole, inDoubles(whole)] }
      if (size(repaired) > MAX_SIZE) {
        throw new StakegraphError('limit', 'The query nests products and ratios too deeply. Split them with BIND.')
      }
      originals.set(repaired, whole)
      return repaired
    },
  })
}

function isArithmetic(expression: Expression): expression is Call {
  return typeof expression !== 'string' && 'call' in expression && ['+', '-', '*', '/'].includes(expression.call)
}

function multiplies(expression: Expression): boolean {
  return isArithmetic(expression) && ('*/'.includes(expression.call) || expression.args.some(multiplies))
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

const sizes = new WeakMap<object, number>()

function size(expression: Expression): number {
  if (typeof expression === 'string' || 'exists' in expression) return 1
  const parts = 'call' in expression ? expression.args : [expression.arg ?? '']
  if (!sizes.has(expression))
    sizes.set(
      expression,
      parts.reduce((sum, part) => sum + size(part), 1),
    )
  return sizes.get(expression)!
}
