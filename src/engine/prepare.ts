import type { Query } from '../sparql/ast.js'
import { checkGrouping } from '../sparql/check.js'
import { substituteParams } from '../sparql/params.js'
import { checkLimits, parseQuery } from '../sparql/parse.js'
import { someElement } from '../sparql/rewrite.js'
import { projected } from '../sparql/variables.js'
import type { Guard } from './thread/guard.js'
import type { QueryRequest } from './thread/messages.js'

/** A request as the engine plans it. Oxigraph's faults are repaired later. */
export interface Prepared {
  query: Query
  usesGraphs: boolean
}

export function prepare(request: QueryRequest, guard: Guard): Prepared {
  const text = request.text.replace(/^\ufeff/, '')
  checkLimits(text)
  let query = guard.interruptible(() => parseQuery(text))
  query = substituteParams(query, request.params)
  checkGrouping(query, text)
  if (request.limit !== undefined) query.limit = request.limit
  if (request.maxRows !== undefined && query.form === 'SELECT')
    query.limit = Math.min(query.limit ?? request.maxRows, request.maxRows)
  if (request.dataset) query.dataset = request.dataset
  // Oxigraph would sort the columns of `SELECT *` by name.
  const columns = query.form === 'SELECT' && !query.projection && query.groupBy.length === 0 ? projected(query) : []
  if (columns.length > 0) query.projection = columns.map((variable) => ({ variable }))
  return { query, usesGraphs: someElement(query, ({ type }) => type === 'graph') }
}
