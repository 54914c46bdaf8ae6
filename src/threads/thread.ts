import type { Worker } from 'node:worker_threads'
import { type ErrorClasses, errorOf, type Reply, type Start } from './messages.js'
import { spawn, type WorkerFile } from './spawn.js'

export interface ThreadOptions {
  /** How many parts the worker may be ahead of their reader. */
  maxUnread?: number
  /** Subclasses of `StakegraphError` that keep their class, by name. */
  errors?: ErrorClasses
  /** What a call fails with when the worker dies, or throws anything but a `StakegraphError`. It is not used again. */
  explainFault?(fault: Error): Error
  /** Whether to end it by force. Otherwise it is asked: ending it inside the SQLite driver can crash the process. */
  mayTerminate?(): boolean
}

interface Call<Result, News> {
  resolve(result: Result): void
  reject(error: unknown): void
  /** A part counts as unread until the promise for it resolves. */
  onNews(news: News): Promise<void> | void
  unread: number
}

/** A worker that runs `serve`, and takes one call at a time. It keeps the process alive only while it works. */
export class Thread<Request = never, Result = void, News = never> {
  /** Resolves when the worker is gone. */
  readonly exited: Promise<void>
  readonly #worker: Worker
  readonly #options: ThreadOptions
  readonly #unread = new Int32Array(new SharedArrayBuffer(4))
  #call: Call<Result, News> | undefined
  #usable = true

  constructor(file: WorkerFile, setup: unknown, options: ThreadOptions = {}) {
    this.#options = options
    this.#worker = spawn(file)
    this.#worker.postMessage({
      setup,
      unread: this.#unread,
      maxUnread: options.maxUnread ?? 1,
    } satisfies Start<unknown>)
    this.#worker.on('message', (reply) => this.#receive(reply))
    this.#worker.on('error', (error) => this.#fault(error))
    this.exited = new Promise((resolve) =>
      this.#worker.once('exit', () => resolve(this.#fault(new Error('its thread stopped')))),
    )
    this.#worker.unref()
  }

  get usable(): boolean {
    return this.#usable
  }

  call(request: Request, onNews: Call<Result, News>['onNews'] = () => {}): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#call = { resolve, reject, onNews, unread: 0 }
      Atomics.store(this.#unread, 0, 0)
      this.#worker.ref()
      this.#worker.postMessage(request)
    })
  }

  /** Stops the worker, which may still finish its call. */
  stop(): Promise<void> {
    if (!this.#usable) return this.exited
    this.#usable = false
    this.#worker.ref()
    if (this.#options.mayTerminate?.()) void this.#worker.terminate()
    else this.#worker.postMessage(null)
    // It may be waiting for its reader.
    Atomics.store(this.#unread, 0, 0)
    Atomics.notify(this.#unread, 0)
    return this.exited
  }

  /** Fails the call at once, and stops the worker. */
  abort(reason: unknown): void {
    this.#take()?.reject(reason)
    void this.stop()
  }

  #receive(reply: Reply<Result, News>): void {
    if (!this.#call) return
    if ('news' in reply) {
      this.#hand(reply.news, reply.isPart, this.#call).catch((error) => this.abort(error))
    } else if ('failure' in reply && !reply.failure.expected) {
      this.#fault(errorOf(reply.failure))
    } else {
      if (this.#usable) this.#worker.unref()
      if ('result' in reply) this.#take()!.resolve(reply.result)
      else this.#take()!.reject(errorOf(reply.failure, this.#options.errors))
    }
  }

  async #hand(news: News, isPart: boolean, call: Call<Result, News>): Promise<void> {
    const reading = call.onNews(news)
    if (!isPart) return
    // A reader that never comes back must not keep the process alive.
    if (++call.unread === this.#options.maxUnread && this.#usable) this.#worker.unref()
    await reading
    if (this.#call !== call) return
    call.unread--
    this.#worker.ref()
    Atomics.sub(this.#unread, 0, 1)
    Atomics.notify(this.#unread, 0)
  }

  #fault(fault: Error): void {
    this.abort(this.#options.explainFault?.(fault) ?? fault)
  }

  #take(): Call<Result, News> | undefined {
    const call = this.#call
    this.#call = undefined
    return call
  }
}
