import type { Expression, Group } from './ast.js'
import { type Rewriter, rewriteExpression, rewriteGroup } from './rewrite.js'

const FUNCTIONS = new Set(['RAND', 'BNODE', 'UUID', 'STRUUID'])

/** Whether it calls a function that gives a new value each time, so that it matters how often it is evaluated. */
export function isNondeterministic(part: Group | Expression): boolean {
  let found = false
  const finder: Rewriter = {
    expression(expression) {
      found ||= typeof expression !== 'string' && 'call' in expression && FUNCTIONS.has(expression.call)
      return expression
    },
  }
  if (Array.isArray(part)) rewriteGroup(part, finder)
  else rewriteExpression(part, finder)
  return found
}
