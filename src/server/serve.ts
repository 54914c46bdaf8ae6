import type { Graph } from '../library/graph.js'

export interface ServeOptions {
  port?: number | undefined
}

export interface Server {
  url: string
  close(): Promise<void>
}

/** `store` is the graph's folder. `closing` aborts when the graph closes. */
export async function startServer(
  _graph: Graph,
  _store: { directory: string; maxQuads: number; closing: AbortSignal },
  _options: ServeOptions,
): Promise<Server> {
  throw new Error('not written yet')
}
