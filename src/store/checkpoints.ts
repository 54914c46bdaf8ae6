import type { Connection } from './connection.js'

/** A block that a source can be rolled back to. */
export interface Checkpoint {
  block: number
  /** Empty when its logs came without one. */
  hash: string
  time: number | null
  /** The reducer's state after the block. */
  state: string
}

/** A difference deeper than this is taken for another chain with the same id, not for a reorg. */
export const MAX_REORG_DEPTH = 10_000

const KEPT = 1000

export function addCheckpoint(connection: Connection, source: number, { block, hash, time, state }: Checkpoint): void {
  connection.run('INSERT OR REPLACE INTO checkpoint VALUES (?, ?, ?, ?, ?)', source, block, hash, time, state)
}

/** The newest `count` at or before `block`, newest first. */
export function checkpointsUpTo(connection: Connection, source: number, block: number, count: number): Checkpoint[] {
  const sql =
    'SELECT block, hash, time, state FROM checkpoint WHERE source = ? AND block <= ? ORDER BY block DESC LIMIT ?'
  return connection.all<Checkpoint>(sql, source, block, count)
}

export function checkpointsAfter(connection: Connection, source: number, block: number): Checkpoint[] {
  return connection.all('SELECT block, hash, time, state FROM checkpoint WHERE source = ? AND block > ?', source, block)
}

export function dropCheckpointsAfter(connection: Connection, source: number, block: number): void {
  connection.run('DELETE FROM checkpoint WHERE source = ? AND block > ?', source, block)
}

/** Keeps the newest, and all that a reorg from block `cursor` may reach. */
export function pruneCheckpoints(connection: Connection, source: number, cursor: number): void {
  const oldest = `SELECT block FROM checkpoint WHERE source = ? ORDER BY block DESC LIMIT 1 OFFSET ${KEPT}`
  connection.run(
    `DELETE FROM checkpoint WHERE source = ? AND block <= min(?, (${oldest}))`,
    source,
    cursor - MAX_REORG_DEPTH,
    source,
  )
}
