import type { Connection } from './connection.js'

/** A block that a source can be rolled back to. */
export interface Checkpoint {
  block: number
  hash: string
  time: number | null
  /** The reducer's state after the block. */
  state: string
}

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

export function dropCheckpointsAfter(connection: Connection, source: number, block: number): void {
  connection.run('DELETE FROM checkpoint WHERE source = ? AND block > ?', source, block)
}

export function pruneCheckpoints(connection: Connection, source: number): void {
  const oldest = `SELECT block FROM checkpoint WHERE source = ? ORDER BY block DESC LIMIT 1 OFFSET ${KEPT}`
  connection.run(`DELETE FROM checkpoint WHERE source = ? AND block <= (${oldest})`, source, source)
}
