import { stat } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { PassThrough } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { refuse, StakegraphError } from '../../errors.js'
import type { LongCall, Progress } from '../../progress.js'
import { Thread } from '../../threads/thread.js'
import { ConflictingLogs, type Log, logId } from '../../transport/logs/log.js'
import { readLogFile } from '../../transport/logs/log-file.js'
import { type PackedLogs, unpackLogs } from '../../transport/logs/packed-logs.js'
import { inChainOrder } from './order.js'

export interface FileRequest {
  file: string
  topics: ReadonlySet<string>
  contract: string | undefined
  /** The `logId`s of logs to leave out. */
  without?: ReadonlySet<string> | undefined
}

/** What the reading thread sends, in the order in which it happened. */
export type FileNews = PackedLogs | Progress

/** Enough to read on through a short commit, and few enough to bound memory. */
const CHUNKS_AHEAD = 16
/** From this size on, a thread saves more time than it takes to start. */
const THREAD_BYTES = 16 << 20

/** A file's logs in chain order. A large one is read on a second thread while the caller stores them. */
export async function* readInOrder(request: FileRequest, call: LongCall): AsyncGenerator<Log[]> {
  // The reader says what is wrong with a path.
  const stats = await stat(request.file).catch(() => undefined)
  const isLarge = stats?.isFile() && stats.size >= THREAD_BYTES
  yield* isLarge && availableParallelism() > 1 ? readOnThread(request, call) : readHere(request, call)
}

export async function* readHere(
  { file, topics, contract, without }: FileRequest,
  call: LongCall,
): AsyncGenerator<Log[]> {
  async function* wanted(): AsyncGenerator<Log[]> {
    for await (const logs of readLogFile(file, { ...call, topics }))
      yield without ? logs.filter((log) => !without.has(logId(log))) : logs
  }
  try {
    yield* inChainOrder(wanted(), contract)
  } catch (error) {
    if (!(error instanceof ConflictingLogs)) throw error
    refuse(`${file} has ${error.conflict}. Fetch that block's logs again and put them in place of these.`)
  }
}

/** The contract's logs in file order, for a side pass. It ends at a bad line, which the main pass reports. */
export async function* scanFile({ file, topics, contract }: FileRequest, signal?: AbortSignal): AsyncGenerator<Log[]> {
  try {
    for await (const logs of readLogFile(file, { topics, signal })) yield logs.filter((log) => log.address === contract)
  } catch (error) {
    if (!(error instanceof StakegraphError)) throw error
  }
}

export async function* readOnThread(request: FileRequest, { signal, onProgress }: LongCall): AsyncGenerator<Log[]> {
  const options = { maxUnread: CHUNKS_AHEAD, mayTerminate: () => true }
  const thread = new Thread<FileRequest, void, FileNews>('sync/file-worker.js', undefined, options)
  const queue = new PassThrough({ objectMode: true, highWaterMark: 1 })
  const reading = thread.call(request, (news) => new Promise((taken) => queue.write(news, () => taken())))
  // A failure waits its turn, so that the logs before it are stored.
  void Promise.allSettled([reading]).then(() => queue.end())
  try {
    for await (const news of queue as AsyncIterable<FileNews>) {
      // Node hands over up to 1,000 waiting messages in one go, and would hear no Ctrl-C meanwhile.
      await setImmediate()
      signal?.throwIfAborted()
      if ('numbers' in news) yield unpackLogs(news)
      else onProgress?.(news)
    }
    await reading
  } finally {
    await thread.stop()
  }
}
