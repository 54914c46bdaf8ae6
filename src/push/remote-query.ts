import type { RunOptions } from '../engine/engine.js'
import type { QueryRequest } from '../engine/messages.js'
import type { RawResult } from '../results/raw.js'

export interface EndpointOptions {
  /** Runs the query on this SPARQL endpoint, not on the store. */
  endpoint?: string | undefined
}

export async function queryEndpoint(
  _request: QueryRequest,
  _options: EndpointOptions & RunOptions,
): Promise<RawResult> {
  throw new Error('not written yet')
}
