import type { Status } from '../library/status.js'
import { type GraphThread, startGraphThread } from './graph-thread.js'

const MIN_AGE_MS = 1000
// Counting a large store takes a while. However often clients ask, it gets a tenth of one core.
const AGE_PER_COST = 10

/** The store's status without its path, counted in another thread and shared by all who ask. */
export class StatusCache {
  readonly #directory: string
  #thread: GraphThread | undefined
  #status: Promise<Status> | undefined
  #staleAt = 0

  constructor(directory: string) {
    this.#directory = directory
  }

  get(): Promise<Status> {
    if (!this.#status || performance.now() >= this.#staleAt) this.#status = this.#read()
    return this.#status
  }

  async close(): Promise<void> {
    await this.#thread?.stop()
  }

  async #read(): Promise<Status> {
    const running = this.#thread?.usable
    if (!running) this.#thread = startGraphThread(this.#directory)
    const start = performance.now()
    this.#staleAt = Number.POSITIVE_INFINITY
    try {
      return { ...(await this.#thread!.call('status'))!, store: undefined }
    } finally {
      // The start of the thread is no part of what the next count will cost.
      const cost = running ? performance.now() - start : 0
      this.#staleAt = performance.now() + Math.max(MIN_AGE_MS, AGE_PER_COST * cost)
    }
  }
}
