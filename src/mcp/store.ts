import { existsSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { Pool } from '../engine/pool.js'
import { StakegraphError } from '../errors.js'
import { startGraphThread } from '../server/graph-thread.js'
import { StatusCache } from '../server/status.js'
import { storeFile } from '../store/open.js'

export interface Readers {
  pool: Pool
  status: StatusCache
}

// A model makes a few calls at once, and a slow one must not hold up the others.
const WORKERS = 3
const MAX_QUEUE = 64

/** A store that may come, go or be replaced while a client runs. It is opened at the first call, and never created. */
export class ServedStore {
  readonly directory: string
  readonly #maxQuads: number
  #opened: { inode: bigint; readers: Promise<Readers> } | undefined
  #openings = 0

  constructor(folder: string, maxQuads: number) {
    this.directory = resolve(folder)
    this.#maxQuads = maxQuads
  }

  get exists(): boolean {
    return existsSync(storeFile(this.directory))
  }

  get opening(): boolean {
    return this.#openings > 0
  }

  readers(): Promise<Readers> {
    const inode = this.exists ? statSync(storeFile(this.directory), { bigint: true }).ino : undefined
    // A reader would go on answering from a file that has been deleted.
    if (inode !== this.#opened?.inode) void this.close()
    if (inode === undefined) {
      throw new StakegraphError(
        'store',
        'There is no store in the folder that this server was started with. Ask the user to sync one there ' +
          '(`stakegraph sync sample` needs no network) and then call again, or to put the absolute path of their ' +
          "store in the MCP client's configuration. The server's log names the folder.",
      )
    }
    if (!this.#opened) {
      const opened = { inode, readers: this.#open() }
      this.#opened = opened
      opened.readers.catch(() => {
        if (this.#opened === opened) this.#opened = undefined
      })
    }
    return this.#opened.readers
  }

  async close(): Promise<void> {
    const opened = this.#opened
    this.#opened = undefined
    const readers = await opened?.readers.catch(() => undefined)
    await Promise.all([readers?.pool.close(), readers?.status.close()])
  }

  async #open(): Promise<Readers> {
    const { directory } = this
    // In this thread, a migration would keep every call from ending on time.
    const thread = startGraphThread(directory)
    this.#openings++
    await thread.call('open').finally(() => {
      this.#openings--
      void thread.stop()
    })
    return {
      pool: new Pool({ directory, maxQuads: this.#maxQuads, workers: WORKERS, maxQueue: MAX_QUEUE }),
      status: new StatusCache(directory),
    }
  }
}
