import { batches } from '../../results/batches.js'
import { type Formatter, loadFormatter } from '../../results/format.js'
import { bytesOf, joinBytes, type Piece } from '../../results/pieces.js'
import type { RawResult, RowStream } from '../../results/raw.js'
import type { NameOf } from '../../results/table.js'
import type { Guard } from './guard.js'
import type { Part, WrittenRequest } from './messages.js'

/** Cuts an answer into parts. It gives all but the last to `send`, and returns the last. */
export type Chunker = (result: RawResult | RowStream, send: (part: Part) => void, nameOf: NameOf) => Part

// An answer of one part is sent whole or not at all, and frees its worker at once. So the first part may be large.
const FIRST_BYTES = 4 << 20
const PART_BYTES = 256 << 10
// When rows come slowly, a part goes after this long with less in it.
const WAIT_MS = 250
const LEAST_FIRST_BYTES = 64 << 10

export const inRows: Chunker = (result, send) => {
  if (result.type !== 'rows') return result
  const { type, form, variables } = result
  const groups = batches(result.rows)
  for (;;) {
    const { done, value: rows } = groups.next()
    if (done) return { type, form, variables, rows }
    send({ type, form, variables, rows })
  }
}

export async function inBytes({ format, width }: WrittenRequest, guard: Guard): Promise<Chunker> {
  const write: Formatter =
    format === 'rdfxml'
      ? (await import('../oxigraph/rdfxml.js')).rdfXmlFormatter(guard)
      : await loadFormatter(format, { width })
  return (result, send, nameOf) => cut(write(result, nameOf), send, guard)
}

function cut(pieces: Iterable<Piece>, send: (part: Uint8Array) => void, guard: Guard): Uint8Array {
  let waiting: Uint8Array[] = []
  let size = 0
  let [least, most] = [LEAST_FIRST_BYTES, FIRST_BYTES]
  let due = performance.now() + WAIT_MS
  const flush = (): void => {
    send(joinBytes(waiting))
    waiting = []
    size = 0
    least = 1
    most = PART_BYTES
    due = performance.now() + WAIT_MS
  }
  for (const piece of pieces) {
    guard.check()
    let bytes = bytesOf(piece)
    while (size + bytes.length > most) {
      const room = most - size
      waiting.push(bytes.subarray(0, room))
      bytes = bytes.subarray(room)
      flush()
    }
    waiting.push(bytes)
    size += bytes.length
    if (size >= least && performance.now() >= due) flush()
  }
  return joinBytes(waiting)
}
