import { type Call, type Expression, isCall } from './ast.js'

/** `+` and `-` may have one operand. */
export function isArithmetic(expression: Expression): expression is Call {
  return isCall(expression) && ['+', '-', '*', '/'].includes(expression.call)
}

/** Whether it is a calculation with a product or a ratio in it. */
export function multiplies(expression: Expression): boolean {
  return isArithmetic(expression) && ('*/'.includes(expression.call) || expression.args.some(multiplies))
}
