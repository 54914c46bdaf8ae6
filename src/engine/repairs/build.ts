import { StakegraphError } from '../../errors.js'
import { typed } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import type { Call, Expression, Node } from '../../sparql/ast.js'

// The pieces from which repairs build expressions.

export const call = (name: string, ...args: Expression[]): Call => ({ call: name, args })
export const literal = (value: string, type: string): Node => typed(value, PREFIXES.xsd + type)

/** The first of the choices that is no error. Those that are `false` are left out. */
export function firstOf(...choices: (Expression | false)[]): Expression {
  const args = choices.filter((choice) => choice !== false)
  return args.length === 1 ? args[0]! : call('COALESCE', ...args)
}

export const ERROR = call('COALESCE')
export const ZERO = literal('0', 'integer')

/** `value` if the condition holds, and otherwise an error. */
export const when = (condition: Expression, value: Expression): Call => call('IF', condition, value, ERROR)

// A repair repeats its operands, so nested repairs multiply in size at each level.
const MAX_SIZE = 100_000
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

/** Refuses a repaired expression that has grown too large. `what` names the operations at fault. */
export function bounded<E extends Expression>(repaired: E, what: string): E {
  if (size(repaired) <= MAX_SIZE) return repaired
  throw new StakegraphError('limit', `The query nests ${what} too deeply. Split them with BIND.`)
}
