import { type Query, selectOf } from '../../sparql/ast.js'
import { isRepeatable } from '../../sparql/nondeterministic.js'
import { certain, inScope, isGrouped, mentioned } from '../../sparql/variables.js'

/**
 * Sorts and cuts the rows before the last `OPTIONAL`s, where those only add columns, which may be costly to compute.
 * An `OPTIONAL` drops no row, so the first rows of the answer all extend the first rows of what comes before it.
 */
export function withLateOptionals(query: Query): Query {
  const { where, orderBy, limit } = query
  if (query.form !== 'SELECT' || !limit || orderBy.length === 0) return query
  if (query.modifier || query.values || query.having.length > 0 || isGrouped(query) || !isRepeatable(query))
    return query
  const sorted = new Set(orderBy.flatMap(({ expression }) => [...mentioned(expression)]))
  if (query.projection?.some(({ variable, expression }) => expression && sorted.has(variable))) return query

  let cut = where.length
  for (; where[cut - 1]?.type === 'optional'; cut--) {
    const sure = certain(where.slice(0, cut - 1))
    if ([...inScope([where[cut - 1]!])].some((variable) => sorted.has(variable) && !sure.has(variable))) break
  }
  const [early, late] = [where.slice(0, cut), where.slice(cut)]
  const [sure, added] = [certain(early), inScope(late)]
  // A filter reads the whole group, wherever it stands.
  const readsLate = early.some(
    (element) => element.type === 'filter' && [...mentioned([element])].some((v) => added.has(v) && !sure.has(v)),
  )
  const projection = [...inScope(early)].map((variable) => ({ variable }))
  if (late.length === 0 || projection.length === 0 || readsLate) return query
  const first = selectOf(early, { projection, orderBy, limit: limit + query.offset })
  return { ...query, where: [{ type: 'select', select: first }, ...late] }
}
