import { setImmediate } from 'node:timers/promises'
import { refuse } from '../errors.js'
import type { Snapshot } from '../exporter.js'
import { annotations } from '../graph/annotations.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import type { Quad } from '../rdf/terms.js'
import { createWriter, type RdfFormat } from '../rdf/write/write.js'
import type { RdfWriter } from '../rdf/write/writer.js'
import { refuseRdf12 } from './rdf12.js'

const BATCH = 1000
const CHUNK_BYTES = 1 << 20

type Chunk = [content: string | Uint8Array, quads: number]

/** A snapshot in one RDF format, read from disk as the consumer asks for it. */
export async function* writeRdf(
  snapshot: Snapshot,
  {
    format = 'nquads',
    rdf12,
    signal,
    onProgress,
  }: LongCall & { format?: RdfFormat | undefined; rdf12?: boolean | undefined },
): AsyncGenerator<string | Uint8Array> {
  const { reader, graphs, isPast } = snapshot
  const writer = createWriter(format)
  if (rdf12 && format === 'jsonld')
    refuse(
      `JSON-LD cannot hold the triple terms of ${option('rdf12')}. Use ${option('format', 'nquads')}, ntriples, turtle or trig.`,
    )
  if (format === 'jsonld') refuseRdf12(snapshot, 'JSON-LD')
  const merged = format === 'turtle' || format === 'ntriples'
  const counted = onProgress && !isPast && !rdf12
  const total = counted ? reader.count({ g: graphs }, Number.POSITIVE_INFINITY) : undefined
  const byLine = format === 'nquads' || format === 'ntriples'
  function* chunks(): Generator<Chunk> {
    yield* byLine ? packed(reader.lines(graphs, merged)) : written(reader.all(graphs, merged), writer)
    if (rdf12) yield* written(annotations(snapshot, merged), writer)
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
