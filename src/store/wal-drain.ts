import { Thread } from '../threads/thread.js'
import type { Connection } from './connection.js'

/** Past this many pages a commit moves the log itself, in case the thread falls behind or has failed. */
const BACKSTOP_PAGES = 8192

/**
 * Moves the write-ahead log into the main file on a thread of its own, until the returned function is called. SQLite
 * would do it inside every tenth commit or so, and that block would wait for the disk before anyone heard of it.
 */
export function drainInBackground(connection: Connection): () => Promise<void> {
  // What makes it fail, such as a full disk, also fails the writer, which reports it.
  const thread = new Thread('store/wal-drain-worker.js', connection.file)
  connection.exec(`PRAGMA wal_autocheckpoint = ${BACKSTOP_PAGES}`)
  return () => thread.stop()
}
