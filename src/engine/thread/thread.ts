import type { Worker } from 'node:worker_threads'
import { messageOf, StakegraphError } from '../../errors.js'
import type { LongCall } from '../../progress.js'
import { QuerySyntaxError } from '../../sparql/syntax-error.js'
import {
  type Answer,
  type EngineSetup,
  type Failure,
  MAX_UNREAD,
  type PartReader,
  Phase,
  type QueryRequest,
  type Reply,
  type WorkerSetup,
} from './messages.js'
import { takeWorker } from './spawn.js'

interface Pending {
  resolve(answer: Answer): void
  reject(error: unknown): void
  onProgress: LongCall['onProgress']
  onPart: PartReader
  /** The parts that the reader has been given and has not finished. */
  unread: number
}

/** One worker, answering one query at a time. It keeps the process alive only while it works. */
export class Thread {
  /** Settles when the worker is gone. */
  readonly exited: Promise<void>
  readonly #worker: Worker
  readonly #phase = new Int32Array(new SharedArrayBuffer(4))
  readonly #unread = new Int32Array(new SharedArrayBuffer(4))
  #pending: Pending | undefined
  #usable = true

  constructor(setup: EngineSetup) {
    this.#worker = takeWorker()
    this.#worker.postMessage({ ...setup, phase: this.#phase, unread: this.#unread } satisfies WorkerSetup)
    this.#worker.on('message', (reply: Reply) => this.#receive(reply))
    this.#worker.on('error', (error) => this.retire(crash(messageOf(error))))
    this.exited = new Promise((resolve) => this.#worker.once('exit', () => resolve(this.retire(crash('it stopped')))))
    this.#worker.unref()
  }

  get usable(): boolean {
    return this.#usable
  }

  ask(request: QueryRequest, onProgress: LongCall['onProgress'], onPart: PartReader): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.#pending = { resolve, reject, onProgress, onPart, unread: 0 }
      Atomics.store(this.#unread, 0, 0)
      this.#worker.ref()
      this.#worker.postMessage(request)
    })
  }

  /** Stops the worker, and fails the query that it is running with `reason`. */
  retire(reason: unknown): void {
    this.#take()?.reject(reason)
    if (!this.#usable) return
    this.#usable = false
    this.#worker.ref()
    if (Atomics.exchange(this.#phase, 0, Phase.retired) === Phase.inOxigraph) void this.#worker.terminate()
    else this.#worker.postMessage(null)
    // It may be waiting for its reader.
    Atomics.store(this.#unread, 0, 0)
    Atomics.notify(this.#unread, 0)
  }

  #receive(reply: Reply): void {
    if (!this.#usable) return
    if ('loaded' in reply) {
      this.#pending?.onProgress?.({ phase: 'loading', unit: 'quads', done: reply.loaded, total: reply.total })
    } else if ('part' in reply) {
      this.#hand(reply.part, this.#pending!).catch((error) => this.retire(error))
    } else if ('failure' in reply && !reply.failure.code) {
      this.retire(crash(reply.failure.message, reply.failure.outOfMemory))
    } else {
      this.#worker.unref()
      if ('answer' in reply) this.#take()?.resolve(reply.answer)
      else this.#take()?.reject(errorOf(reply.failure))
    }
  }

  async #hand(part: Answer, pending: Pending): Promise<void> {
    const reading = pending.onPart(part)
    // A reader that never comes back must not keep the process alive.
    if (++pending.unread === MAX_UNREAD && this.#usable) this.#worker.unref()
    await reading
    if (this.#pending !== pending) return
    pending.unread--
    this.#worker.ref()
    Atomics.sub(this.#unread, 0, 1)
    Atomics.notify(this.#unread, 0)
  }

  #take(): Pending | undefined {
    const pending = this.#pending
    this.#pending = undefined
    return pending
  }
}

function errorOf({ code, message, position }: Failure): StakegraphError {
  return position ? new QuerySyntaxError(message, position.line, position.column) : new StakegraphError(code!, message)
}

// How Node says that the worker's heap, or one string, is full.
const NODE_LIMITS = /memory limit|out of memory|string longer than|Invalid string length|allocation failed/i

function crash(cause: string, outOfMemory = NODE_LIMITS.test(cause)): StakegraphError {
  const advice = outOfMemory
    ? 'The query made more rows than fit in its 4 GB: add a LIMIT, and check that all its patterns share variables.'
    : 'This is a fault in the engine, not a lack of memory: try another form of the query, and report this one.'
  return new StakegraphError(
    'limit',
    `The query engine failed (${cause}). ${advice} The next query starts a new engine.`,
  )
}
