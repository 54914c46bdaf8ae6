import { constants } from 'node:buffer'
import { Readable } from 'node:stream'
import { getHeapStatistics } from 'node:v8'
import type { Engine } from '../engine/engine.js'
import type { Answer, Rows } from '../engine/thread/messages.js'
import { StakegraphError } from '../errors.js'
import { type AnswerFormat, checkFormat, type FormatOptions, loadFormatter } from '../results/format.js'
import { bytesOf, joinBytes } from '../results/pieces.js'
import type { RawResult } from '../results/raw.js'
import { type Row, type RowOptions, toRows } from '../results/rows.js'
import { type QueryResult, toResult } from '../results/terms.js'
import { type QueryOptions, requestFor } from './query.js'

/** What a graph answers queries with. */
export interface Asked {
  engine: Engine
  /** Aborts when the graph closes. */
  closing: AbortSignal
}

/** Runs a query, and resolves with its last part. `onPart` gets the others, and holds the query up with a promise. */
export type Ask<Part> = (onPart: (part: Part) => Promise<void> | undefined, signal?: AbortSignal) => Promise<Part>

const MAX_BYTES = 2 ** 31 - 1
// The heap's limit counts the young generation, where nothing can be kept.
const YOUNG_BYTES = 48 << 20

export function askRows({ engine, closing }: Asked, query: string, options: QueryOptions): Ask<Rows> {
  closing.throwIfAborted()
  return async (onPart, signal = options.signal) => {
    if (options.endpoint !== undefined) return askEndpoint(closing, query, { ...options, signal })
    engine.start()
    const request = requestFor(query, options)
    return report(await engine.run(request, { ...options, signal }, (part) => onPart(report(part, options))), options)
  }
}

export function askBytes(
  { engine, closing }: Asked,
  query: string,
  options: QueryOptions & FormatOptions & { format: AnswerFormat },
): Ask<Uint8Array> {
  const { format, width } = options
  checkFormat(format)
  closing.throwIfAborted()
  return async (onPart, signal = options.signal) => {
    if (options.endpoint !== undefined) {
      const write = await loadFormatter(format, options)
      return joinBytes(Array.from(write(await askEndpoint(closing, query, { ...options, signal })), bytesOf))
    }
    engine.start()
    const request = { ...requestFor(query, options), format, width }
    return report(await engine.run(request, { ...options, signal }, (part) => onPart(report(part, options))), options)
  }
}

async function askEndpoint(closing: AbortSignal, query: string, options: QueryOptions): Promise<RawResult> {
  const { queryEndpoint } = await import('../remote/query.js')
  const signal = options.signal ? AbortSignal.any([options.signal, closing]) : closing
  return queryEndpoint(requestFor(query, options), { ...options, signal })
}

/** Tells the caller of a part's warnings and explanation, and gives what it holds. */
function report<Part>({ result, warnings, explanation }: Answer<Part>, options: QueryOptions): Part {
  for (const warning of warnings) options.onWarning?.(warning)
  if (explanation) options.onExplain?.(explanation)
  return result
}

export async function collectRows(ask: Ask<Rows>, options: RowOptions): Promise<Row[]> {
  return joined(await collect(ask, (part) => toRows(part, options), checkHeap))
}

export async function collectResult(ask: Ask<Rows>): Promise<QueryResult> {
  const parts = await collect(ask, toResult, checkHeap)
  const first = parts[0]!
  if (first.type === 'ask') return first
  return first.type === 'select'
    ? { ...first, bindings: joined(parts.map((part) => (part as typeof first).bindings)) }
    : { ...first, quads: joined(parts.map((part) => (part as typeof first).quads)) }
}

export async function collectBytes(ask: Ask<Uint8Array>, most = MAX_BYTES): Promise<Uint8Array> {
  let size = 0
  const parts = await collect(ask, (part) => {
    size += part.length
    if (size > most) throw tooLarge(`is over ${Math.floor(most / 1e6)} MB`, 'streamQuery')
    return part
  })
  return parts.length === 1 ? parts[0]! : joinBytes(parts)
}

export async function collectText(ask: Ask<Uint8Array>): Promise<string> {
  const { buffer, byteOffset, length } = await collectBytes(ask, constants.MAX_STRING_LENGTH)
  return Buffer.from(buffer, byteOffset, length).toString()
}

/** The query starts at the first read, goes at the reader's pace, and stops when the stream is destroyed. */
export function streamParts<Part>(ask: Ask<Part>, objectMode: boolean, signal: AbortSignal | undefined): Readable {
  const stopping = new AbortController()
  const unread: (() => void)[] = []
  const abort = (): void => void stream.destroy(signal!.reason)
  const onPart = (part: Part): Promise<void> =>
    new Promise((resolve) => {
      unread.push(resolve)
      stream.push(part)
    })
  let started = false
  const stream = new Readable({
    objectMode,
    highWaterMark: 1,
    read() {
      for (const resolve of unread.splice(0)) resolve()
      if (started) return
      started = true
      if (signal?.aborted) return abort()
      signal?.addEventListener('abort', abort)
      ask(onPart, stopping.signal).then(
        (last) => {
          stream.push(last)
          stream.push(null)
        },
        (error) => stream.destroy(error),
      )
    },
    destroy(error, done) {
      signal?.removeEventListener('abort', abort)
      stopping.abort()
      done(error)
    },
  })
  return stream
}

async function collect<Part, Kept>(ask: Ask<Part>, keep: (part: Part) => Kept, check?: () => void): Promise<Kept[]> {
  const kept: Kept[] = []
  const last = await ask((part) => {
    check?.()
    return void kept.push(keep(part))
  })
  kept.push(keep(last))
  return kept
}

function joined<Item>(lists: Item[][]): Item[] {
  return lists.length === 1 ? lists[0]! : lists.flat()
}

/** A full heap would end the whole process, with no error to catch. */
function checkHeap(): void {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics()
  if (used > 0.75 * (limit - YOUNG_BYTES)) throw tooLarge("does not fit in this process's memory", 'streamRows')
}

function tooLarge(problem: string, method: string): StakegraphError {
  return new StakegraphError('limit', `The answer ${problem}. Read it as it comes with ${method}, or add a LIMIT.`)
}
