import { setImmediate } from 'node:timers/promises'
import { StakegraphError } from '../errors.js'
import { annotations } from '../graph/annotations.js'
import { connect, readQuads, viewWarnings } from '../graph/snapshot.js'
import type { LongCall } from '../progress.js'
import { iri, iriOf, type Quad, type Term } from '../rdf/terms.js'
import { createWriter, type RdfFormat, type RdfWriter } from '../rdf/write.js'
import { explainFailure } from '../store/failure.js'
import type { QuadReader } from '../store/quad-reader.js'
import { graphIri } from './graph-iri.js'
import { type ViewOptions, viewOf } from './view.js'

export interface ExportOptions extends LongCall, ViewOptions {
  /** N-Quads by default. */
  format?: RdfFormat | undefined
  /** Only these named graphs. */
  graph?: string | readonly string[] | undefined
  /** Makes each triple the RDF 1.2 reifier of its edges, which then carry its support and opposition. */
  rdf12?: boolean | undefined
}

const BATCH = 1000
const CHUNK_BYTES = 1 << 20

type Chunk = [content: string | Uint8Array, quads: number]

/** One snapshot of the store, read from disk as the consumer asks for it. */
export async function* exportText(directory: string, options: ExportOptions): AsyncGenerator<string | Uint8Array> {
  const { format = 'nquads', rdf12, signal, onProgress } = options
  const writer = createWriter(format)
  if (rdf12 && format === 'jsonld') {
    throw new StakegraphError(
      'input',
      'JSON-LD cannot hold the triple terms of --rdf12. Use --format nquads, ntriples, turtle or trig.',
    )
  }
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    const view = viewOf(options)
    const reader = readQuads(connection, view)
    for (const warning of viewWarnings(connection, view)) options.onWarning?.(warning)
    const graphs = chosenGraphs(reader, options.graph)
    const merged = format === 'turtle' || format === 'ntriples'
    const counted = onProgress && !view.asOf && !rdf12
    const total = counted ? reader.count({ g: graphs }, Number.POSITIVE_INFINITY) : undefined
    const byLine = format === 'nquads' || format === 'ntriples'
    function* chunks(): Generator<Chunk> {
      yield* byLine ? packed(reader.lines(graphs, merged)) : written(reader.all(graphs, merged), writer)
      if (rdf12) yield* written(annotations(connection, reader, view, graphs, merged), writer)
      yield [writer.end(), 0]
    }
    let done = 0
    for (const [content, quads] of chunks()) {
      signal?.throwIfAborted()
      if (content.length > 0) yield content
      done += quads
      onProgress?.({ phase: 'exporting', unit: 'quads', done, total })
      // A consumer that never waits, such as a file on stdout, must not keep signals and timers from running.
      await setImmediate()
    }
    onProgress?.({ phase: 'exporting', unit: 'quads', done, total: done })
  } catch (error) {
    throw explainFailure(error, connection.file)
  } finally {
    connection.close()
  }
}

function* written(quads: Iterable<Quad>, writer: RdfWriter): Generator<Chunk> {
  let batch: Quad[] = []
  for (const quad of quads) {
    if (batch.push(quad) < BATCH) continue
    yield [writer.write(batch), BATCH]
    batch = []
  }
  yield [writer.write(batch), batch.length]
}

/** Encodes each run of lines straight into a buffer, which saves joining them into one string first. */
function* packed(runs: Iterable<[text: string, lines: number]>): Generator<Chunk> {
  let buffer = Buffer.allocUnsafe(0)
  let [used, quads] = [0, 0]
  for (const [text, lines] of runs) {
    // A UTF-16 code unit takes at most three bytes.
    if (used + 3 * text.length > buffer.length) {
      if (used > 0) yield [buffer.subarray(0, used), quads]
      buffer = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, 3 * text.length))
      used = quads = 0
    }
    used += buffer.write(text, used)
    quads += lines
  }
  yield [buffer.subarray(0, used), quads]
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
