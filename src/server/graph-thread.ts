import type { Status } from '../library/status.js'
import { Thread } from '../threads/thread.js'
import type { FollowOptions } from './options.js'

/** `open` ends when a store of an older format has been migrated. */
export type Task = 'open' | 'status' | { follow: FollowOptions }

/** A call of one of the sync's listeners. */
export interface News {
  listener: 'onChange' | 'onProgress' | 'onWarning'
  argument: unknown
}

/** A thread with a graph of its own, for a task that would keep the server's thread from its requests. */
export type GraphThread = Thread<Task, Status | undefined, News>

export function startGraphThread(directory: string): GraphThread {
  return new Thread('server/graph-worker.js', directory)
}
