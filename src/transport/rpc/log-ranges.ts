import { setMaxListeners } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import { refuse, StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import { linkAbort } from '../http/linked-abort.js'
import { type Log, orderLogs } from '../logs/log.js'
import { BlockTimes } from './block-times.js'
import type { LogFilter, RpcClient } from './client.js'
import { RpcFailure } from './node.js'
import { RangeSize } from './range-size.js'
import { FIRST_RANGES, RangeWindow } from './range-window.js'

export interface LogRangeOptions extends LogFilter {
  /** The most blocks to ask for at once. */
  maxRange?: number | undefined
  signal?: AbortSignal | undefined
}

export interface LogRange {
  logs: Log[]
  /** The last block of the range. */
  to: number
}

interface Range {
  from: number
  to: number
  /** How often it was cut after a failure that may have had nothing to do with its size. */
  guesses: number
  maxBytes?: number | undefined
  fetching?: Promise<void> | undefined
  outcome?: { logs: Log[] } | { error: unknown }
}

const MAX_GUESSES = 6
const MAX_REORGS = 3
/** For ranges far ahead, which are expected to be small. It bounds memory when a quiet chain turns busy. */
const AHEAD_BYTES = 8 << 20
/** An answer of exactly this many logs may have been cut at a provider's limit without an error. */
const ROUND_COUNTS = new Set([1000, 5000, 10_000, 20_000, 50_000])

/**
 * Reads blocks `from` to `to` as consecutive ranges, in order. The logs of each are sorted, free of duplicates and have
 * a time. A failure is thrown only after every range before it was yielded.
 */
export async function* readLogRanges(client: RpcClient, options: LogRangeOptions): AsyncGenerator<LogRange> {
  const { from, to, maxRange } = options
  if (maxRange !== undefined && !(Number.isSafeInteger(maxRange) && maxRange >= 1)) {
    refuse(`${option('maxRange')} must be a whole number of blocks, 1 or more, not ${maxRange}.`)
  }
  const { controller, release } = linkAbort(options.signal)
  const { signal } = controller
  // Each range in flight may rest on it.
  setMaxListeners(100, signal)
  const size = new RangeSize(maxRange)
  const window = new RangeWindow()
  const times = new BlockTimes(client, to, signal)
  let setbacks = client.setbacks
  // Everything not yet yielded, in order. A refused range stays in its place and is cut again.
  const ranges: Range[] = from <= to ? [{ from, to, guesses: 0 }] : []

  async function fetchRange(range: Range): Promise<void> {
    const blocks = range.to - range.from + 1
    const started = performance.now()
    try {
      const logs = await readRange(client, options, range, times, signal)
      size.succeeded(blocks, logs.length)
      window.succeeded(logs.length, performance.now() - started)
      range.outcome = { logs }
    } catch (error) {
      if (error instanceof RpcFailure) {
        size.refused(blocks, error)
        // An abort during the rest is noticed by the main loop.
        if (error.kind === 'unclear') await client.rest(++range.guesses, signal).catch(() => {})
      } else range.outcome = { error }
    }
    range.fetching = undefined
  }

  function startFetching(): void {
    if (client.setbacks > setbacks) window.setBack()
    setbacks = client.setbacks
    // A new size is tried on a few ranges, so that a refusal wastes few requests.
    const open = size.proven ? window.ranges : Math.min(window.ranges, FIRST_RANGES)
    for (let i = 0; i < Math.min(open, ranges.length); i++) {
      const range = ranges[i]!
      if (range.fetching || range.outcome) continue
      const end = range.from + size.blocks - 1
      if (end < range.to) {
        ranges.splice(i + 1, 0, { from: end + 1, to: range.to, guesses: 0 })
        range.to = end
      }
      range.maxBytes = i >= FIRST_RANGES && range.from < range.to ? AHEAD_BYTES : undefined
      range.fetching = fetchRange(range)
    }
  }

  try {
    for (let first = ranges[0]; first; first = ranges[0]) {
      signal.throwIfAborted()
      startFetching()
      if (!first.outcome) await Promise.race(ranges.flatMap((range) => range.fetching ?? []))
      else if ('error' in first.outcome) throw first.outcome.error
      else {
        ranges.shift()
        startFetching()
        // Lets the new requests leave before the caller takes the thread to store these logs.
        if (ranges.length > 0) await setImmediate()
        yield { logs: first.outcome.logs, to: first.to }
      }
    }
  } finally {
    release()
    controller.abort()
  }
}

/** Throws an `RpcFailure` when the range should be cut. */
async function readRange(
  client: RpcClient,
  wanted: LogFilter,
  range: Range,
  times: BlockTimes,
  signal: AbortSignal,
): Promise<Log[]> {
  const { from, to, maxBytes } = range
  const addresses = [wanted.address].flat().map((address) => address.toLowerCase())
  const topics = wanted.topics.map((topic) => topic.toLowerCase())
  const isWanted = (log: Log): boolean =>
    log.block >= from &&
    log.block <= to &&
    addresses.includes(log.address) &&
    (topics.length === 0 || topics.includes(log.topics[0] ?? ''))
  const handles = ({ kind }: RpcFailure): boolean =>
    from < to && (kind === 'range' || kind === 'size' || (kind === 'unclear' && range.guesses < MAX_GUESSES))

  for (let reorgs = 0; reorgs <= MAX_REORGS; reorgs++) {
    const answer = await client.logs({ address: wanted.address, topics, from, to }, { handles, maxBytes, signal })
    if (from < to && ROUND_COUNTS.has(answer.length)) throw new RpcFailure('perhaps cut short', { kind: 'size' })
    const logs = orderLogs(answer.filter(isWanted))
    if (await times.fill(logs)) return logs
    await client.rest(reorgs + 1, signal)
  }
  throw new StakegraphError(
    'network',
    `The node's logs and blocks between ${from} and ${to} keep coming from different forks. ` +
      `Run the command again with more ${option('confirmations')}, or give another node with ${option('rpc')}.`,
  )
}
