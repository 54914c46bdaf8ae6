import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import { afterSeconds, type LongCall } from '../progress.js'
import type { Answer, EngineSetup, PartReader, QueryRequest, Rows, WrittenRequest } from './thread/messages.js'
import { type QueryThread, startThread } from './thread/thread.js'

export interface RunOptions extends LongCall {
  /** In seconds, from when the query's turn comes. */
  timeout?: number | undefined
}

interface Job extends RunOptions {
  request: QueryRequest
  onPart: PartReader
  thread?: QueryThread
  resolve(answer: Answer): void
  reject(error: unknown): void
}

// Each holds a worker and a snapshot.
const MAX_PACED = 8

/**
 * Runs queries in turn in a worker, and replaces the worker when one has to be stopped. An answer that goes at its
 * reader's pace keeps its worker and gives up its turn, because that reader may be waiting for another query.
 */
export class Engine {
  readonly #setup: EngineSetup
  readonly #threads = new Set<QueryThread>()
  readonly #queue: Job[] = []
  readonly #paced = new Set<Job>()
  #thread: QueryThread | undefined
  #running: Job | undefined

  constructor(setup: EngineSetup) {
    this.#setup = setup
  }

  /** Starts the worker, so that it gets ready while the caller does other things. */
  start(): QueryThread {
    if (this.#thread?.usable) return this.#thread
    const thread = startThread(this.#setup)
    this.#threads.add(thread)
    void thread.exited.then(() => this.#threads.delete(thread))
    this.#thread = thread
    return thread
  }

  /** False once the worker has been stopped or has failed, and so holds nothing. */
  get started(): boolean {
    return this.#thread?.usable ?? false
  }

  /** Resolves with the answer's last part, after `onPart` has been given the others. */
  run(request: WrittenRequest, options: RunOptions, onPart: PartReader<Uint8Array>): Promise<Answer<Uint8Array>>
  run(request: QueryRequest, options: RunOptions, onPart: PartReader<Rows>): Promise<Answer<Rows>>
  async run(request: QueryRequest, options: RunOptions, onPart: PartReader<never>): Promise<Answer> {
    const { signal } = options
    signal?.throwIfAborted()
    let job: Job
    const abort = (): void => this.#stop(job, signal?.reason)
    signal?.addEventListener('abort', abort)
    try {
      return await new Promise<Answer>((resolve, reject) => {
        job = { ...options, request, onPart: onPart as PartReader, resolve, reject }
        this.#queue.push(job)
        this.#next()
      })
    } finally {
      signal?.removeEventListener('abort', abort)
    }
  }

  async close(): Promise<void> {
    const closed = new StakegraphError('input', 'The graph was closed while the query ran.')
    for (const job of this.#queue.splice(0)) job.reject(closed)
    for (const thread of this.#threads) thread.abort(closed)
    await Promise.all([...this.#threads].map((thread) => thread.exited))
  }

  #next(): void {
    if (this.#queue.length === 0) return
    if (this.#running) {
      if (!this.#paced.has(this.#running)) return
      this.#thread = undefined
    }
    this.#running = this.#queue.shift()!
    void this.#work(this.#running)
  }

  async #work(job: Job): Promise<void> {
    const timer = job.timeout && afterSeconds(job.timeout, () => this.#stop(job, timedOut(job.timeout!)))
    const thread = this.start()
    job.thread = thread
    await thread
      .call(job.request, (news) => ('result' in news ? this.#hand(job, news) : job.onProgress?.(news)))
      .then(job.resolve, job.reject)
    if (timer) clearTimeout(timer)
    delete job.thread
    this.#paced.delete(job)
    if (this.#running !== job) return thread.stop()
    this.#running = undefined
    this.#next()
  }

  #hand(job: Job, part: Answer): Promise<void> | undefined {
    const reading = job.onPart(part)
    if (!reading || this.#paced.has(job)) return reading
    if (this.#paced.size === MAX_PACED) {
      throw new StakegraphError('limit', `${MAX_PACED} large answers are being read already. Finish or stop one first.`)
    }
    this.#paced.add(job)
    this.#next()
    return reading
  }

  #stop(job: Job, reason: unknown): void {
    const waiting = this.#queue.indexOf(job)
    if (waiting >= 0) this.#queue.splice(waiting, 1)[0]!.reject(reason)
    else job.thread?.abort(reason)
  }
}

function timedOut(seconds: number): StakegraphError {
  return new StakegraphError(
    'timeout',
    `The query timed out after ${seconds} s. Narrow it, or allow more with ${option('timeout')}.`,
  )
}
