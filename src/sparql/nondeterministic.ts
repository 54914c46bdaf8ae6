import { type Expression, type Group, isCall, type Select } from './ast.js'
import { someExpression } from './rewrite.js'

const FUNCTIONS = new Set(['RAND', 'BNODE', 'UUID', 'STRUUID'])

/** Whether it calls a function that gives a new value each time, so that it matters how often it is evaluated. */
export function isNondeterministic(whole: Select | Group | Expression): boolean {
  return someExpression(whole, (part) => isCall(part) && FUNCTIONS.has(part.call))
}

/** Whether running it as several queries changes nothing. `NOW` has one value only within one. */
export function isRepeatable(select: Select): boolean {
  return !someExpression(select, (part) => isCall(part) && (FUNCTIONS.has(part.call) || part.call === 'NOW'))
}
