import { on } from 'node:events'
import { stat } from 'node:fs/promises'
import { availableParallelism } from 'node:os'
import { setImmediate } from 'node:timers/promises'
import { Worker } from 'node:worker_threads'
import { type ErrorCode, refuse, StakegraphError } from '../../errors.js'
import type { LongCall, Progress } from '../../progress.js'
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
export type FileNews =
  | { packed: PackedLogs }
  | { progress: Progress }
  | { ended: true }
  | { code: ErrorCode; message: string }
  | { bug: unknown }

// A worker cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
const WORKER = new URL('../../../dist/sync/file-worker.js', import.meta.url)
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

export async function* readOnThread(request: FileRequest, { signal, onProgress }: LongCall): AsyncGenerator<Log[]> {
  const worker = new Worker(WORKER, { execArgv: [], workerData: request })
  try {
    for await (const [news] of on(worker, 'message') as AsyncIterable<[FileNews]>) {
      // Node hands over up to 1,000 waiting messages in one go, and would hear no Ctrl-C meanwhile.
      await setImmediate()
      signal?.throwIfAborted()
      if ('ended' in news) return
      if ('bug' in news) throw news.bug
      if ('code' in news) throw new StakegraphError(news.code, news.message)
      if ('progress' in news) onProgress?.(news.progress)
      else {
        worker.postMessage('taken')
        yield unpackLogs(news.packed)
      }
    }
  } finally {
    await worker.terminate()
  }
}
