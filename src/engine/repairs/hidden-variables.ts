import type { Node, Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { projected } from '../../sparql/variables.js'
import { freshVariables, occurrences, renameInSelect } from './rename.js'

/**
 * Oxigraph moves a filter into a subquery, where it sees the variables that the subquery does not project. Those that
 * have a namesake outside are renamed. https://github.com/oxigraph/oxigraph/pull/1935
 */
export function renameHiddenVariables(query: Query): Query {
  const everywhere = occurrences(query)
  const fresh = freshVariables('hidden')
  return rewriteSelect(query, {
    element(element) {
      if (element.type !== 'select') return element
      const columns = new Set(projected(element.select))
      const names = new Map<Node, Node>()
      for (const [variable, count] of occurrences(element.select)) {
        if (!columns.has(variable) && count < (everywhere.get(variable) ?? 0)) names.set(variable, fresh())
      }
      return { ...element, select: renameInSelect(element.select, (variable) => names.get(variable) ?? variable) }
    },
  })
}
