import { stat } from 'node:fs/promises'
import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import { checkpointsAfter, checkpointsUpTo } from '../../store/checkpoints.js'
import { type Cursor, sourceName } from '../../store/sources.js'
import { type Log, logId } from '../../transport/logs/log.js'
import { isAfter, type Recording } from '../recording.js'
import type { Run } from '../run.js'
import { type FileRequest, scanFile } from './reading.js'

/** What a whole file says about reorgs. */
export interface Removals {
  /** By `logId`, the logs whose last copy is marked removed. */
  removed: Map<string, Log>
  /** Those of them whose transaction was mined again in the same place. */
  remined: Log[]
  /** Each block that the file has a log of. */
  blocks: Set<number>
}

const placeOf = (log: Log): string => logId({ ...log, blockHash: undefined })

/** A pass of its own, for the rare file whose removals come after their logs were stored. */
export async function readRemovals(request: FileRequest, signal?: AbortSignal): Promise<Removals> {
  const found: Removals = { removed: new Map(), remined: [], blocks: new Set() }
  const places = new Set<string>()
  // A pipe cannot be read twice.
  if (!(await stat(request.file)).isFile()) return found
  for await (const logs of scanFile(request, signal)) {
    for (const log of logs) {
      found.blocks.add(log.block)
      if (log.removed) {
        found.removed.set(logId(log), log)
        places.add(placeOf(log))
      } else if (places.size > 0 && places.has(placeOf(log))) {
        found.removed.delete(logId(log))
        found.remined.push(log)
      }
    }
  }
  return found
}

/** The oldest of these removed logs that the store holds. `live` may have the logs that replaced them. */
export function firstStored(
  { writer }: Run,
  { source, recorder }: Recording,
  removed: readonly Log[],
  live: readonly Log[],
): Log | undefined {
  const behind = removed.filter((log) => !isAfter(log, source.cursor)).sort((a, b) => a.block - b.block)
  if (behind.length === 0) return undefined
  const replaced = new Set(live.map(placeOf))
  // `has` knows a creation by its term, which may have been created again. The transaction's other logs tell.
  const transactionOf = (log: Log): string => `${log.block} ${log.transaction}`
  const absent = new Set(behind.filter((log) => !recorder.has(log)).map(transactionOf))
  return behind.find((log) => {
    const [checkpoint] = checkpointsUpTo(writer.connection, source.id, log.block, 1)
    if (checkpoint?.block === log.block && checkpoint.hash && log.blockHash) {
      if (checkpoint.hash !== log.blockHash) return false
      // A block is replaced whole, so one that the file takes away whole is known by its hash alone.
      if (!live.some(({ blockHash }) => blockHash === log.blockHash)) return true
    }
    return !absent.has(transactionOf(log)) && !replaced.has(placeOf(log))
  })
}

/**
 * Rolls back to before the first removed log that the store holds, if the file has all that this undoes.
 * `start` is where the source stood before the file was read.
 */
export function undoRemoved(
  run: Run,
  recording: Recording,
  file: string,
  found: Removals,
  start: Cursor | undefined,
): void {
  const { connection } = run.writer
  const { source } = recording
  const older = found.remined.filter((log) => !isAfter(log, start))
  const log = firstStored(run, recording, [...found.removed.values()], older)
  if (!log) return
  const [last] = checkpointsUpTo(connection, source.id, log.block - 1, 1)
  if (start) {
    const undone = checkpointsAfter(connection, source.id, last?.block ?? -1)
    const reachesBack =
      last && (last.block >= start.block || [...found.blocks].some((block) => block <= last.block + 1))
    if (!reachesBack || !undone.every(({ block }) => found.blocks.has(block))) refuseRemoval(file, log)
    run.warn(
      `${sourceName(source)}: ${file} marks logs of block ${log.block} as removed. Rolling back to block ${last.block}.`,
    )
  }
  recording.rollBack(last)
}

export function refuseRemoval(file: string, log: Log): never {
  refuse(
    `${file} marks a log as "removed" that the store already holds (block ${log.block}, index ${log.index}), and ` +
      `lacks the logs around it that undoing it needs. The store still counts it. Go on with ${option('rpc')}, or join the ` +
      `files, oldest first, and sync them into a new ${option('store')}.`,
  )
}
