import { stat } from 'node:fs/promises'
import { resolve } from 'node:path'
import { refuse, StakegraphError } from '../../errors.js'
import type { SourceReport } from '../../feed.js'
import { prepend } from '../../files/bytes.js'
import { option } from '../../option-names.js'
import type { Protocol, ProtocolWriting, SyncInput } from '../../protocol.js'
import { isStoreFailure } from '../../store/failure.js'
import { END_OF_BLOCK, listSources } from '../../store/sources.js'
import { cancelRemoved, compareLogs, type Log } from '../../transport/logs/log.js'
import { logSource } from '../node/source.js'
import { isAfter, Recording } from '../recording.js'
import { type Run, reportOn } from '../run.js'
import { type FileRequest, readInOrder, scanFile } from './reading.js'
import { firstStored, readRemovals, refuseRemoval, undoRemoved } from './removals.js'

export interface FileTarget {
  kind: 'file'
  protocol: Protocol
  file: string
  chainId: number
  contract: string | undefined
  network: string | undefined
}

const COMMIT_MS = 5000
// A first sync with more events than this builds the read indexes at its end.
const BULK_EVENTS = 100_000
/** A reorg may reach the end of a file, so the blocks of its last logs each get a checkpoint. */
const UNSETTLED_LOGS = 2000

/** Syncs one contract from a file of logs. Undefined when the file adds no source. */
export async function syncFile(run: Run, target: FileTarget): Promise<SourceReport | undefined> {
  const writing = await target.protocol.writing()
  const { signal, onProgress } = run.options
  const { file, contract } = target
  const request = { file, contract, topics: writing.topics }
  const chunks = ofOneContract(readInOrder(request, { signal, onProgress }), file)
  try {
    const first = await chunks.next()
    if (first.done) return nothingFound(run, target)
    const recording = startRecording(run, target, writing, first.value[0]!.address)
    return await record(run, request, recording, prepend(first.value, chunks))
  } finally {
    await chunks.return(undefined)
  }
}

async function record(
  run: Run,
  request: FileRequest,
  recording: Recording,
  chunks: AsyncIterable<Log[]>,
): Promise<SourceReport> {
  const { signal, onProgress } = run.options
  const { file } = request
  const { source } = recording
  const start = source.cursor
  let untimed = 0

  /** Gives the log at which it had to stop, if any. */
  async function pass(from: AsyncIterable<Log[]>): Promise<Log | undefined> {
    const { toBlock = Number.POSITIVE_INFINITY } = run.options
    const fromBlock = source.settings.logsFromBlock ?? 0
    const isNew = source.cursor === undefined
    untimed = 0
    for await (const [chunk, isLast] of markLast(from)) {
      const live = chunk[0]?.removed ? chunk.filter((log) => !log.removed) : chunk
      const logs = live.filter((log) => log.block >= fromBlock && log.block <= toBlock)
      const misfit =
        firstStored(run, recording, chunk.slice(0, chunk.length - live.length), live) ??
        logs.find((log) => !isAfter(log, source.cursor) && !recording.recorder.has(log))
      if (misfit) return misfit
      const last = live.at(-1)
      if (!last) continue
      if (isNew && recording.applied < BULK_EVENTS && recording.applied + logs.length >= BULK_EVENTS)
        recording.recorder.beginBulk()
      for (const log of logs) if (log.time === undefined && isAfter(log, source.cursor)) untimed++
      const ended = last.block > toBlock
      const through = ended
        ? { block: toBlock, log: END_OF_BLOCK, hash: undefined }
        : { block: last.block, log: last.index, hash: last.blockHash }
      const settled = ended || isLast ? (logs.at(-UNSETTLED_LOGS)?.block ?? -1) : undefined
      await recording.apply({ logs, through, settled })
      if (ended) break
    }
    return undefined
  }

  try {
    await recording.run(async () => {
      let misfit = await pass(chunks)
      if (!misfit) return
      // Only the whole file tells which logs count, so it is read for that and then once more.
      const ofSource = { ...request, contract: source.contract }
      const found = await readRemovals(ofSource, signal)
      if (found.removed.size > 0) {
        undoRemoved(run, recording, file, found, start)
        const without = new Set(found.removed.keys())
        misfit = await pass(ofOneContract(readInOrder({ ...request, without }, { signal, onProgress }), file))
      }
      if (misfit?.removed) refuseRemoval(file, misfit)
      if (misfit) refuseGap(file, misfit, source.cursor!.block)
    })
  } catch (error) {
    // After a bad line or Ctrl-C the store should still be quick to query. After a failure of SQLite it cannot be written.
    if (recording.events > 0 && !isStoreFailure(error)) recording.recorder.buildIndexes()
    if (!(error instanceof StakegraphError) || error.code !== 'input' || recording.events === 0) throw error
    throw new StakegraphError('input', `${error.message} The ${recording.events} events before it are saved.`, {
      cause: error,
    })
  }
  recording.recorder.buildIndexes()
  if (untimed > 0) {
    run.warn(
      `${untimed} logs in ${file} have no blockTimestamp, so their records have no time and count in no day's ` +
        `activity. A sync over ${option('rpc')} into a new store gets the times.`,
    )
  }
  return reportOn(source, recording.events)
}

function startRecording(run: Run, target: FileTarget, writing: ProtocolWriting, contract: string): Recording {
  const source = logSource(run, target.protocol, target.chainId, contract)
  const { settings } = source
  const { fromBlock } = run.options
  settings.network ??= target.network
  const path = target.network === undefined ? resolve(target.file) : settings.logs
  // A backup has no path to compare with.
  settings.logsFromBlock = fromBlock ?? (path === (settings.logs ?? path) ? settings.logsFromBlock : undefined)
  settings.logs = path
  if (!source.cursor) settings.fromBlock = settings.logsFromBlock
  const input: SyncInput = {
    options: run.options,
    warn: run.warn,
    async *scan(topics, from) {
      // A second reader of a pipe would find nothing, or take logs away from the first.
      if (!(await stat(target.file)).isFile())
        refuse(`${target.file} is a pipe, and these logs must be read twice. Save them to a file, and sync that.`)
      const found: Log[] = []
      for await (const logs of scanFile({ file: target.file, topics: new Set(topics), contract }, run.options.signal))
        found.push(...logs.filter((log) => log.block >= from))
      yield cancelRemoved(found)
        .filter((log) => !log.removed)
        .sort(compareLogs)
    },
  }
  return new Recording(run, source, () => writing.open(run.writer, source, input), COMMIT_MS)
}

/** Each chunk, and whether none follows it. */
async function* markLast(chunks: AsyncIterable<Log[]>): AsyncGenerator<[Log[], boolean]> {
  let held: Log[] | undefined
  try {
    for await (const chunk of chunks) {
      if (held) yield [held, false]
      held = chunk
    }
  } catch (error) {
    if (held && error instanceof StakegraphError) yield [held, true]
    throw error
  }
  if (held) yield [held, true]
}

async function* ofOneContract(chunks: AsyncIterable<Log[]>, file: string): AsyncGenerator<Log[]> {
  let only: string | undefined
  for await (const logs of chunks) {
    only ??= logs[0]!.address
    const other = logs.find((log) => log.address !== only)
    if (other)
      refuse(
        `${file} has events of more than one contract (${only}, ${other.address}). Choose one with ${option('contract')}.`,
      )
    yield logs
  }
}

function nothingFound(run: Run, { file, protocol, contract }: FileTarget): undefined {
  const message = `${file} has no ${protocol.name} events${contract ? ` of ${contract}` : ''}.`
  if (listSources(run.writer.connection).length === 0)
    refuse(`${message} Check the file, ${option('contract')} and ${option('protocol')}.`)
  run.warn(message)
}

function refuseGap(file: string, log: Log, cursor: number): never {
  refuse(
    `${file} has a log that the store lacks (block ${log.block}, index ${log.index}), but the store is already at ` +
      `block ${cursor}. Either the logs are far out of order, or they are from another chain. Sort them by block ` +
      `and log index, join the files oldest first, and sync them into a new ${option('store')}. If an earlier sync skipped the ` +
      `log with ${option('fromBlock')}, give that again.`,
  )
}
