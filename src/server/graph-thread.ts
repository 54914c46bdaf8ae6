import { Worker } from 'node:worker_threads'
import { type ErrorCode, StakegraphError } from '../errors.js'
import type { Status } from '../library/status.js'
import type { FollowOptions, ServeOptions } from './options.js'

type Listeners = Pick<ServeOptions, 'onChange' | 'onProgress' | 'onWarning'>

/** `null` stops the thread. */
export type Task = { status: true } | { follow: FollowOptions } | null

export type News =
  | { value: unknown }
  | { failure: { code: ErrorCode | undefined; message: string } }
  | { listener: keyof Listeners; argument: unknown }

// A worker cannot run TypeScript, so this names the built file from src/ and from dist/ alike.
const WORKER = new URL('../../dist/server/graph-worker.js', import.meta.url)

/** A thread with a graph of its own, for one call at a time that would keep the server's thread from its requests. */
export class GraphThread {
  readonly #worker: Worker
  readonly #exited: Promise<void>
  #failure: unknown = new StakegraphError('input', 'The server is stopping.')
  #gone = false
  #pending: { resolve(value: unknown): void; reject(error: unknown): void } | undefined

  constructor(directory: string, listeners: Listeners = {}) {
    this.#worker = new Worker(WORKER, { execArgv: [], workerData: directory })
    this.#worker.on('message', (news: News) => {
      if ('listener' in news) listeners[news.listener]?.(news.argument as never)
      else if ('value' in news) this.#pending?.resolve(news.value)
      else {
        const { code, message } = news.failure
        this.#pending?.reject(code ? new StakegraphError(code, message) : new Error(message))
      }
    })
    this.#worker.on('error', (error) => {
      this.#failure = error
    })
    this.#exited = new Promise((resolve) => this.#worker.once('exit', resolve)).then(() => {
      this.#gone = true
      this.#pending?.reject(this.#failure)
    })
  }

  get gone(): boolean {
    return this.#gone
  }

  status(): Promise<Status> {
    return this.#call({ status: true }) as Promise<Status>
  }

  /** Resolves when the sync has reached its last block, or was stopped. */
  async follow(options: FollowOptions): Promise<void> {
    await this.#call({ follow: options })
  }

  /** The thread is asked to stop, because ending it inside the SQLite driver can crash the process. */
  close(): Promise<void> {
    this.#worker.postMessage(null satisfies Task)
    return this.#exited
  }

  #call(task: Task): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject }
      this.#worker.postMessage(task)
    })
  }
}
