import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import type { Connection } from './connection.js'

// A worker cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
const WORKER = new URL('../../dist/store/wal-drain-worker.js', import.meta.url)

/** Past this many pages a commit moves the log itself, in case the thread falls behind or has failed. */
const BACKSTOP_PAGES = 8192

/**
 * Moves the write-ahead log into the main file on a thread of its own, until the returned function is called. SQLite
 * would do it inside every tenth commit or so, and that block would wait for the disk before anyone heard of it.
 */
export function drainInBackground(connection: Connection): () => Promise<void> {
  const worker = new Worker(WORKER, { execArgv: [], workerData: connection.file })
  // What makes it fail, such as a full disk, also fails the writer, which reports it.
  const ended = once(worker, 'exit').catch(() => {})
  connection.exec(`PRAGMA wal_autocheckpoint = ${BACKSTOP_PAGES}`)
  return async () => {
    worker.postMessage('stop')
    await ended
  }
}
