import type { Element, Query } from '../../sparql/ast.js'
import { projected } from '../../sparql/variables.js'
import { rewriteGroups } from './context.js'
import { freshVariables } from './rename.js'

/**
 * Around a subquery in `EXISTS` or `LATERAL`, Oxigraph loses the outer variables that the subquery does not project: it
 * moves filters on them inside, and takes them for unbound afterwards. A slice stops the first, and a join the second.
 */
export function fenceCorrelatedSubqueries(query: Query): Query {
  const fresh = freshVariables('fence')
  return rewriteGroups(query, (group, { outer }) =>
    group.flatMap((element): Element[] => {
      if (element.type !== 'select') return [element]
      const { select } = element
      const columns = projected(select)
      if ([...outer].every((variable) => columns.includes(variable))) return [element]
      return [
        { ...element, select: { ...select, limit: select.limit ?? Number.MAX_SAFE_INTEGER } },
        { type: 'values', variables: [fresh()], rows: [['""']] },
      ]
    }),
  )
}
