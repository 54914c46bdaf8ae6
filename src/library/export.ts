import { setImmediate } from 'node:timers/promises'
import { StakegraphError } from '../errors.js'
import { connect, readQuads } from '../graph/snapshot.js'
import type { LongCall } from '../progress.js'
import { iri, iriOf, type Quad, type Term } from '../rdf/terms.js'
import { createWriter, type RdfFormat } from '../rdf/write.js'
import { explainFailure } from '../store/failure.js'
import type { QuadReader } from '../store/quad-reader.js'
import { graphIri } from './graph-iri.js'

export interface ExportOptions extends LongCall {
  /** N-Quads by default. */
  format?: RdfFormat | undefined
  /** Only these named graphs. */
  graph?: string | readonly string[] | undefined
}

const BATCH = 1000

/** The text of one snapshot of the store, read from disk as the consumer asks for it. */
export async function* exportText(directory: string, options: ExportOptions): AsyncGenerator<string> {
  const { format = 'nquads', signal, onProgress } = options
  const writer = createWriter(format)
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    const reader = readQuads(connection)
    let batch: Quad[] = []
    let done = 0
    for (const quad of reader.all(chosenGraphs(reader, options.graph), format === 'turtle' || format === 'ntriples')) {
      if (batch.push(quad) < BATCH) continue
      signal?.throwIfAborted()
      yield writer.write(batch)
      batch = []
      done += BATCH
      onProgress?.({ phase: 'exporting', unit: 'quads', done })
      // A consumer that never waits, such as a file on stdout, must not keep signals and timers from running.
      await setImmediate()
    }
    signal?.throwIfAborted()
    yield writer.write(batch) + writer.end()
    onProgress?.({ phase: 'exporting', unit: 'quads', done: done + batch.length, total: done + batch.length })
  } catch (error) {
    throw explainFailure(error, connection.file)
  } finally {
    connection.close()
  }
}

function chosenGraphs(reader: QuadReader, given: ExportOptions['graph']): Set<Term> | undefined {
  const chosen = [given ?? []].flat().map((name) => iri(graphIri(name)))
  if (chosen.length === 0) return undefined
  const known = reader.graphs()
  const missing = chosen.find((graph) => !known.includes(graph))
  if (!missing) return new Set(chosen)
  const names = known.slice(0, 20).map((graph) => `\n  ${iriOf(graph)}`)
  throw new StakegraphError('input', `The store has no graph ${iriOf(missing)}. It has${names.join('') || ' none.'}`)
}
