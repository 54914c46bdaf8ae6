import type { SyncInput } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { Log } from '../../transport/logs/log.js'
import { readLogRanges } from '../../transport/rpc/log-ranges.js'
import { TermKind } from '../records/schema.js'
import { v2Topic } from './events.js'

/** The logs with these topics in blocks that are behind the cursor. */
export async function* earlierLogs(
  topics: readonly string[],
  source: Source,
  input: SyncInput,
  from: number,
  to: number,
): AsyncGenerator<Log> {
  if (input.rpc) {
    const { contract: address, settings } = source
    for await (const { logs } of readLogRanges(input.rpc, { address, topics, from, to, maxRange: settings.maxRange }))
      yield* logs
    return
  }
  for await (const logs of input.scan(topics, from)) {
    yield* logs.filter(({ block }) => block >= from && block <= to)
    if (logs.some(({ block }) => block > to)) return
  }
}

/** The block of the source's first atom, if that is not after `last`. */
export function firstAtomBlock(connection: Connection, source: Source, last: number): number | undefined {
  const sql = `SELECT min(block) FROM term WHERE source = ? AND kind = ${TermKind.atom} AND block <= ?`
  return connection.value<number | null>(sql, source.id, last) ?? undefined
}

/** Whether the input has the source's oldest logs. A file of later ones, or a node that prunes in silence, lacks its first atom. */
export async function reachesBack(
  connection: Connection,
  source: Source,
  input: SyncInput,
  last: number,
): Promise<boolean> {
  const first = firstAtomBlock(connection, source, last)
  if (first === undefined) return true
  for await (const _ of earlierLogs([v2Topic('AtomCreated')], source, input, first, first)) return true
  return false
}
