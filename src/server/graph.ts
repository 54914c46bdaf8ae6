import { LocalGraph } from '../library/graph.js'
import { checkOptions, type GraphOptions } from '../library/options.js'
import type { ServeOptions, Server } from './serve.js'

/** The library's graph with the one method that needs the server, so that the library itself need not import it. */
export class Graph extends LocalGraph {
  /** Starts the SPARQL endpoint and the workbench. They stop when the graph closes. */
  serve(options: ServeOptions = {}): Promise<Server> {
    return this.attach(async (store) =>
      (await import('./serve.js')).startServer(this, store, checkOptions('serve', options)),
    )
  }
}

export async function openGraph(options: GraphOptions = {}): Promise<Graph> {
  return Graph.ready(new Graph(checkOptions('openGraph', options)))
}
