import type { Expression, Node, Query } from './ast.js'
import { visit } from './rewrite.js'
import { errorAt } from './syntax-error.js'
import { skeleton } from './tokens.js'
import { isGrouped } from './variables.js'

/** Names the commonest mistake that the grammar lets through, for which Oxigraph's own message is no help. */
export function checkGrouping(query: Query, text: string): void {
  visit(query, {
    select(select) {
      if (!select.projection || !isGrouped(select)) return
      const known = new Set(select.groupBy.map((key) => key.variable ?? key.expression))
      for (const { variable, expression } of select.projection) {
        const loose = outsideAggregates(expression ?? variable).find((node) => !known.has(node))
        if (loose) {
          const offset = skeleton(text).search(new RegExp(`[?$]${loose.slice(1)}(?!\\w)`))
          throw errorAt(
            text,
            offset,
            `${loose} has no one value in a group. Add it to GROUP BY, or use SAMPLE(${loose})`,
          )
        }
        known.add(variable)
      }
    },
  })
}

function outsideAggregates(expression: Expression): Node[] {
  if (typeof expression === 'string') return expression[0] === '?' ? [expression] : []
  return 'call' in expression && expression.call !== 'BOUND' && expression.call !== 'COALESCE'
    ? expression.args.flatMap(outsideAggregates)
    : []
}
