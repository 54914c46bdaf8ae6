import type { RunOptions } from '../engine/engine.js'
import type { Explanation } from '../engine/explanation.js'
import type { QueryRequest } from '../engine/thread/messages.js'
import { refuse } from '../errors.js'
import { type ViewOptions, viewOf } from '../graph/view.js'
import { bindParams, type ParamValue } from '../queries/params.js'
import { shippedQueries, shippedQuery } from '../queries/shipped.js'
import type { EndpointOptions } from '../remote/query.js'

export interface QueryOptions extends RunOptions, ViewOptions, EndpointOptions {
  /** Values for the query's variables, bound as terms. */
  params?: Record<string, ParamValue> | undefined
  /** Replaces the query's outer `LIMIT`. */
  limit?: number | undefined
  /** `all` loads the whole graph and reorders nothing. */
  load?: 'all' | 'demand' | undefined
  /** Gets what was loaded, the query as run, and where the time went. */
  onExplain?: ((explanation: Explanation) => void) | undefined
}

/** `query` is SPARQL, or the name of a shipped query. */
export function requestFor(query: string, options: QueryOptions): QueryRequest {
  const { limit, load = 'demand' } = options
  if (typeof query !== 'string') refuse('A query is a string: SPARQL, or the name of a shipped query.')
  const isName = /^[\w-]+$/.test(query)
  const shipped = isName ? shippedQuery(query) : undefined
  if (isName && !shipped) {
    refuse(
      `There is no shipped query "${query}". Choose from: ${shippedQueries()
        .map(({ name }) => name)
        .join(', ')}.`,
    )
  }
  return {
    text: shipped?.text ?? query,
    params: bindParams(options.params ?? {}, shipped),
    limit,
    load,
    view: viewOf(options),
    explain: options.onExplain !== undefined,
  }
}
