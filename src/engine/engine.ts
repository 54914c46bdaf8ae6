import { StakegraphError } from '../errors.js'
import type { LongCall } from '../progress.js'
import type { Answer, AnyAnswer, QueryRequest, WorkerSetup, WrittenRequest } from './messages.js'
import { Thread } from './thread.js'

export interface RunOptions extends LongCall {
  /** In seconds, from when the query's turn comes. */
  timeout?: number | undefined
}

interface Job extends RunOptions {
  request: QueryRequest
  resolve(answer: AnyAnswer): void
  reject(error: unknown): void
}

// The longest delay that setTimeout can hold.
const MAX_DELAY = 2 ** 31 - 1

/** Runs queries in turn in a worker, and replaces the worker when one has to be stopped. */
export class Engine {
  readonly #setup: Omit<WorkerSetup, 'phase'>
  readonly #threads = new Set<Thread>()
  readonly #queue: Job[] = []
  #thread: Thread | undefined
  #running: Job | undefined

  constructor(setup: Omit<WorkerSetup, 'phase'>) {
    this.#setup = setup
  }

  /** Starts the worker, so that it gets ready while the caller does other things. */
  start(): Thread {
    if (this.#thread?.usable) return this.#thread
    const thread = new Thread(this.#setup)
    this.#threads.add(thread)
    void thread.exited.then(() => this.#threads.delete(thread))
    this.#thread = thread
    return thread
  }

  /** False once the worker has been stopped or has failed, and so holds nothing. */
  get started(): boolean {
    return this.#thread?.usable ?? false
  }

  run(request: WrittenRequest, options: RunOptions): Promise<Answer<Uint8Array>>
  run(request: QueryRequest, options: RunOptions): Promise<Answer>
  async run(request: QueryRequest, options: RunOptions): Promise<AnyAnswer> {
    const { signal } = options
    signal?.throwIfAborted()
    let job: Job
    const abort = (): void => this.#stop(job, signal?.reason)
    signal?.addEventListener('abort', abort)
    try {
      return await new Promise<AnyAnswer>((resolve, reject) => {
        job = { ...options, request, resolve, reject }
        this.#queue.push(job)
        void this.#work()
      })
    } finally {
      signal?.removeEventListener('abort', abort)
    }
  }

  async close(): Promise<void> {
    const closed = new StakegraphError('input', 'The graph was closed while the query ran.')
    for (const job of this.#queue.splice(0)) job.reject(closed)
    this.#thread?.retire(closed)
    await Promise.all([...this.#threads].map((thread) => thread.exited))
  }

  async #work(): Promise<void> {
    while (!this.#running && this.#queue.length > 0) {
      const job = this.#queue.shift()!
      this.#running = job
      const timer =
        job.timeout &&
        setTimeout(() => this.#stop(job, timedOut(job.timeout!)), Math.min(job.timeout * 1000, MAX_DELAY))
      await this.start().ask(job.request, job.onProgress).then(job.resolve, job.reject)
      if (timer) clearTimeout(timer)
      this.#running = undefined
    }
  }

  #stop(job: Job, reason: unknown): void {
    const waiting = this.#queue.indexOf(job)
    if (waiting >= 0) this.#queue.splice(waiting, 1)[0]!.reject(reason)
    else if (this.#running === job) this.#thread?.retire(reason)
  }
}

function timedOut(seconds: number): StakegraphError {
  return new StakegraphError(
    'timeout',
    `The query timed out after ${seconds} s. Narrow it, or allow more with --timeout.`,
  )
}
