import { pipeline } from 'node:stream/promises'
import { connect, derivedWarnings, readQuads, viewWarnings } from '../graph/snapshot.js'
import { type ViewOptions, viewOfGraphs } from '../graph/view.js'
import type { LocalGraph } from '../library/graph.js'
import { withOptionsAs } from '../option-names.js'
import { iri } from '../rdf/terms.js'
import type { RdfFormat } from '../rdf/write/write.js'
import type { Exchange } from './exchange.js'
import { negotiate } from './media-types.js'
import { begin, quoted, Refusal, TRY_AGAIN, warningHeaders } from './responses.js'

// Each holds a snapshot of the store, and takes turns with requests on the server's own thread.
const MAX_READS = 4
const OF_TRIPLES: readonly RdfFormat[] = ['turtle', 'ntriples']
const OF_QUADS: readonly RdfFormat[] = ['nquads', 'trig', 'jsonld']

/** The reads of the Graph Store Protocol: one graph, the default graph, or with neither named the whole dataset. */
export class GraphStore {
  readonly #graph: LocalGraph
  readonly #directory: string
  readonly #reads = new Set<Promise<unknown>>()

  constructor(graph: LocalGraph, directory: string) {
    this.#graph = graph
    this.#directory = directory
  }

  async read({ request, response, parameters }: Exchange): Promise<void> {
    const graphs = parameters.iris('graph')
    const chosen = graphs.length + Number(parameters.has('default'))
    if (chosen > 1 || (parameters.has('graph') && graphs.length === 0)) {
      throw new Refusal(400, 'Give one ?graph=IRI, or ?default, or neither for the whole dataset.')
    }
    const lists = chosen > 0 ? [OF_TRIPLES, OF_QUADS] : [OF_QUADS, OF_TRIPLES]
    const { format, type } = negotiate(request, parameters, ...lists)
    if (this.#reads.size >= MAX_READS) {
      throw new Refusal(503, `${MAX_READS} graphs are being read already. Try again shortly.`, TRY_AGAIN)
    }
    const view = parameters.view()
    begin(response, 200, type, warningHeaders(this.#check(graphs[0], view)))
    if (request.method === 'HEAD') return void response.end()
    const source = this.#graph.export({ ...view, format, graph: graphs })
    const closed: Promise<unknown> = new Promise((resolve) => source.once('close', resolve)).then(() =>
      this.#reads.delete(closed),
    )
    this.#reads.add(closed)
    await pipeline(source, response)
  }

  /** Resolves when no read has the store open. */
  async idle(): Promise<void> {
    await Promise.all(this.#reads)
  }

  /** Fails while a status can still be sent, and gives the warnings. */
  #check(graph: string | undefined, options: ViewOptions): string[] {
    const view = withOptionsAs('parameters', () => viewOfGraphs(options, graph === undefined ? [] : [iri(graph)]))
    return connect(this.#directory).closeAfter((connection) => {
      const reader = readQuads(connection, view)
      if (graph !== undefined && !reader.graphs().includes(iri(graph))) {
        const why = derivedWarnings(connection, view).join(' ') || 'The description at /sparql lists them.'
        throw new Refusal(404, `The store has no graph ${quoted(graph)}. ${why}`)
      }
      return viewWarnings(connection, view)
    })
  }
}
