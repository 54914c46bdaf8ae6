import { resolve } from 'node:path'
import { refuse, StakegraphError } from '../errors.js'
import { prepend } from '../files/bytes.js'
import type { Protocol, ProtocolWriting, SyncInput } from '../protocol.js'
import { isStoreFailure } from '../store/failure.js'
import { END_OF_BLOCK, listSources } from '../store/sources.js'
import { type Log, orderLogs } from '../transport/log.js'
import { readLogFile } from '../transport/log-file.js'
import { readInOrder } from './file-reading.js'
import { logSource } from './node-source.js'
import { isAfter, Recording } from './recording.js'
import { type Run, reportOn, type SourceReport } from './run.js'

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

/** Syncs one contract from a file of logs. Undefined when the file adds no source. */
export async function syncFile(run: Run, target: FileTarget): Promise<SourceReport | undefined> {
  const writing = await target.protocol.writing()
  const { signal, onProgress } = run.options
  const { file, contract } = target
  const chunks = ofOneContract(readInOrder({ file, contract, topics: writing.topics }, { signal, onProgress }), file)
  try {
    const first = await chunks.next()
    if (first.done) return nothingFound(run, target)
    const recording = startRecording(run, target, writing, first.value[0]!.address)
    return await record(run, target, recording, prepend(first.value, chunks))
  } finally {
    await chunks.return(undefined)
  }
}

async function record(
  run: Run,
  target: FileTarget,
  recording: Recording,
  chunks: AsyncIterable<Log[]>,
): Promise<SourceReport> {
  const { fromBlock = 0, toBlock = Number.POSITIVE_INFINITY } = run.options
  const { source, recorder } = recording
  const isNew = source.cursor === undefined
  let untimed = 0
  try {
    await recording.run(async () => {
      for await (const chunk of chunks) {
        const last = chunk.at(-1)!
        const logs = chunk.filter((log) => log.block >= fromBlock && log.block <= toBlock)
        const lost = logs.find((log) => !isAfter(log, source.cursor) && !recorder.has(log))
        if (lost) refuseGap(target.file, lost, source.cursor!.block)
        if (isNew && recording.applied < BULK_EVENTS && recording.applied + logs.length >= BULK_EVENTS)
          recorder.beginBulk()
        for (const log of logs) if (log.time === undefined && isAfter(log, source.cursor)) untimed++
        const ended = last.block > toBlock
        const through = ended
          ? { block: toBlock, log: END_OF_BLOCK, hash: undefined }
          : { block: last.block, log: last.index, hash: last.blockHash }
        await recording.apply({ logs, through })
        if (ended) break
      }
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
      `${untimed} logs in ${target.file} have no blockTimestamp, so their records have no time and count in no day's ` +
        'activity. A sync over --rpc into a new store gets the times.',
    )
  }
  return reportOn(source, recording.events)
}

function startRecording(run: Run, target: FileTarget, writing: ProtocolWriting, contract: string): Recording {
  const source = logSource(run, target.protocol, target.chainId, contract)
  source.settings.network ??= target.network
  if (target.network === undefined) source.settings.logs = resolve(target.file)
  const input: SyncInput = {
    tripleBonus: run.options.tripleBonus,
    warn: run.warn,
    async *scan(topics, from) {
      const found: Log[] = []
      try {
        for await (const logs of readLogFile(target.file, { topics: new Set(topics), signal: run.options.signal })) {
          found.push(...logs.filter((log) => log.address === contract && log.block >= from))
        }
      } catch (error) {
        // The main pass reports a bad line when it gets there.
        if (!(error instanceof StakegraphError)) throw error
      }
      yield orderLogs(found)
    },
  }
  return new Recording(run, source, () => writing.open(run.writer, source, input), COMMIT_MS)
}

async function* ofOneContract(chunks: AsyncIterable<Log[]>, file: string): AsyncGenerator<Log[]> {
  let only: string | undefined
  for await (const logs of chunks) {
    only ??= logs[0]!.address
    const other = logs.find((log) => log.address !== only)
    if (other)
      refuse(`${file} has events of more than one contract (${only}, ${other.address}). Choose one with --contract.`)
    yield logs
  }
}

function nothingFound(run: Run, { file, protocol, contract }: FileTarget): undefined {
  const message = `${file} has no ${protocol.name} events${contract ? ` of ${contract}` : ''}.`
  if (listSources(run.writer.connection).length === 0) refuse(`${message} Check the file, --contract and --protocol.`)
  run.warn(message)
}

function refuseGap(file: string, log: Log, cursor: number): never {
  refuse(
    `${file} has a log that the store lacks (block ${log.block}, index ${log.index}), but the store is already at ` +
      `block ${cursor}. Either the logs are far out of order, or they are from another chain. Sort them by block ` +
      'and log index, oldest file first, and sync them into a new --store.',
  )
}
