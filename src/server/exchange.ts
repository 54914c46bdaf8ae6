import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Parameters } from './parameters.js'

/** One request that has been let in, and its response. */
export interface Exchange {
  request: IncomingMessage
  response: ServerResponse
  parameters: Parameters
  /** Aborts when the client has gone. */
  signal: AbortSignal
}
