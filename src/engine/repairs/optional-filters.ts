import type { Element, Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { literal } from './build.js'

const ALWAYS: Element = { type: 'filter', expression: literal('true', 'boolean') }

/**
 * Oxigraph reads `OPTIONAL { { P FILTER } }` as `OPTIONAL { P FILTER }`, whose filter sees the variables outside. A
 * condition of the `OPTIONAL`'s own keeps the inner one in place. https://github.com/oxigraph/oxigraph/pull/1718
 */
export function keepNestedFilters(query: Query): Query {
  return rewriteSelect(query, {
    element(element) {
      if (element.type !== 'optional' || element.group.some(({ type }) => type === 'filter')) return element
      return element.group.some(hasFilter) ? { ...element, group: [...element.group, ALWAYS] } : element
    },
  })
}

function hasFilter(element: Element): boolean {
  return element.type === 'filter' || (element.type === 'group' && element.group.some(hasFilter))
}
