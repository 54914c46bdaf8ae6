import { refuse } from '../errors.js'
import type { Snapshot } from '../exporter.js'
import { connect, readQuads, warnOfView } from '../graph/snapshot.js'
import { viewOfGraphs } from '../graph/view.js'
import { graphIri } from '../rdf/graph-iri.js'
import { iri, iriOf, type Term } from '../rdf/terms.js'
import { explainFailure } from '../store/failure.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import type { ExportFormat, ExportOptions } from './options.js'

/** Holds one snapshot of the store open for as long as `write` yields. */
export async function* fromSnapshot<Item>(
  directory: string,
  options: ExportOptions<ExportFormat>,
  write: (snapshot: Snapshot) => AsyncIterable<Item>,
): AsyncGenerator<Item> {
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    const chosen = [options.graph ?? []].flat().map((name) => iri(graphIri(name)))
    const view = viewOfGraphs(options, chosen)
    const reader = readQuads(connection, view)
    const warnOfRest = warnOfView(connection, view, options.onWarning)
    const graphs = chosenGraphs(reader, chosen)
    yield* write({ connection, reader, graphs, isPast: Boolean(view.asOf) })
    warnOfRest()
  } catch (error) {
    throw explainFailure(error, connection.file)
  } finally {
    connection.close()
  }
}

function chosenGraphs(reader: QuadReader, chosen: Term[]): Set<Term> | undefined {
  if (chosen.length === 0) return undefined
  const known = reader.graphs()
  const missing = chosen.find((graph) => !known.includes(graph))
  if (!missing) return new Set(chosen)
  const names = known.slice(0, 20).map((graph) => `\n  ${iriOf(graph)}`)
  return refuse(`The store has no graph ${iriOf(missing)}. It has${names.join('') || ' none.'}`)
}
