import { StakegraphError } from '../errors.js'
import { Engine } from './engine.js'
import type { Answer, PartReader, QueryRequest, Rows, WrittenRequest } from './thread/messages.js'

export interface PoolSetup {
  directory: string
  /** The most that one query may load, and the most that the workers keep between them. */
  maxQuads: number
  workers: number
  /** How many queries may wait for a worker. */
  maxQueue: number
}

/** The query was not run, and may be sent again. */
export class Busy extends StakegraphError {
  constructor(message: string) {
    super('limit', message)
  }
}

interface Job {
  request: QueryRequest
  /** Whether it would still rather wait for a worker that has quads loaded than take one that has none. */
  patient: boolean
  slow: boolean
  onPart: PartReader
  /** Whether its client has had a part, after which it cannot start again. */
  sending: boolean
  /** Each hands over a part that was held back. */
  withheld: (() => void)[]
  resolve(answer: Answer): void
  reject(error: unknown): void
}

interface Slot {
  engine: Engine
  answered: number
  /** The most quads that it has held. WebAssembly never gives memory back. */
  held: number
  job: Job | undefined
  since: number
}

const PATIENCE_MS = 30
const SLOW_MS = 2000
// A worker's first query also waits for it to start and load. Stopping it for that would keep every worker cold.
const FIRST_SLOW_MS = 6000
// Stopping a query loses all that its worker has loaded, so one that nobody waits for still gets this long in all.
const ABANDONED_MS = 250

/** Runs queries side by side, on as few workers as will do. Slow queries never keep the last worker from others. */
export class Pool {
  readonly #setup: PoolSetup
  readonly #slots = new Set<Slot>()
  readonly #exiting = new Set<Promise<void>>()
  readonly #queue: Job[] = []
  #closed = false

  constructor(setup: PoolSetup) {
    this.#setup = setup
    this.#add()
  }

  /** Resolves with the last part. `timeout` is in seconds, and includes the waits for a worker and for `onPart`. */
  run(
    request: WrittenRequest,
    timeout: number,
    signal: AbortSignal,
    onPart: PartReader<Uint8Array>,
  ): Promise<Answer<Uint8Array>>
  run(request: QueryRequest, timeout: number, signal: AbortSignal, onPart: PartReader<Rows>): Promise<Answer<Rows>>
  async run(request: QueryRequest, timeout: number, signal: AbortSignal, reader: PartReader<never>): Promise<Answer> {
    const onPart = reader as PartReader
    signal.throwIfAborted()
    const { workers, maxQueue } = this.#setup
    if (this.#closed) throw stopping()
    if (this.#running().length + this.#queue.length >= workers + maxQueue) {
      throw new Busy(`Every worker is busy and the queue, of ${maxQueue}, is full. Try again shortly.`)
    }
    let job: Job
    const abandon = (): void => this.#cancel(job, signal.reason, ABANDONED_MS)
    signal.addEventListener('abort', abandon)
    const deadline = setTimeout(() => this.#cancel(job, this.#overdue(job, timeout), 0), timeout * 1000)
    const patience = setTimeout(() => {
      job.patient = false
      this.#dispatch()
    }, PATIENCE_MS)
    try {
      return await new Promise((resolve, reject) => {
        job = { request, patient: true, slow: false, onPart, sending: false, withheld: [], resolve, reject }
        this.#queue.push(job)
        this.#dispatch()
      })
    } finally {
      signal.removeEventListener('abort', abandon)
      clearTimeout(deadline)
      clearTimeout(patience)
    }
  }

  async close(): Promise<void> {
    this.#closed = true
    for (const job of this.#queue.splice(0)) job.reject(stopping())
    for (const slot of this.#slots) {
      slot.job?.reject(stopping())
      this.#drop(slot)
    }
    await Promise.all(this.#exiting)
  }

  #dispatch(): void {
    if (this.#closed) return
    const { workers } = this.#setup
    for (const { job } of this.#running()) if (job!.withheld.length > 0 && this.#maySend()) release(job!)
    const slow = (): Slot[] => this.#running().filter(({ job }) => job!.slow)
    if (workers > 1 && slow().length === workers && this.#queue.some((job) => !job.slow)) {
      // The one that has done the least gives way, and starts again when another slow one has ended.
      const youngest = slow()
        .filter(({ job }) => !job!.sending)
        .reduce((a, b) => (a.since > b.since ? a : b))
      this.#queue.unshift(youngest.job!)
      this.#drop(youngest)
    }
    for (const job of [...this.#queue]) {
      if (job.slow && slow().length >= workers - 1) continue
      const slot = this.#idle().at(-1) ?? this.#add()
      if (!slot) break
      if (job.patient && slot.answered === 0 && this.#running().some(({ answered }) => answered > 0)) break
      this.#queue.splice(this.#queue.indexOf(job), 1)
      void this.#start(slot, job)
    }
    // A spare gets ready before it is needed.
    if (this.#idle().length === 0) this.#add()
  }

  async #start(slot: Slot, job: Job): Promise<void> {
    Object.assign(slot, { job, since: performance.now() })
    job.withheld = []
    const slowAfter = slot.answered > 0 ? SLOW_MS : FIRST_SLOW_MS
    const timer = setTimeout(() => {
      job.slow = true
      this.#dispatch()
    }, slowAfter)
    try {
      const answer = await slot.engine.run(
        job.request,
        { onProgress: ({ total = 0 }) => this.#holds(slot, total) },
        (part) => this.#hand(job, part),
      )
      slot.answered++
      this.#holds(slot, answer.held)
      if (slot.job === job) {
        release(job)
        job.resolve(answer)
      }
    } catch (error) {
      if (slot.job === job) job.reject(error)
    }
    clearTimeout(timer)
    slot.job = undefined
    if (!slot.engine.started) this.#drop(slot)
    this.#dispatch()
  }

  #hand(job: Job, part: Answer): Promise<void> {
    return new Promise((resolve) => {
      job.withheld.push(() => resolve(job.onPart(part)))
      if (job.sending || this.#maySend()) release(job)
    })
  }

  /** An answer that has begun cannot give way, so one worker is kept free of those. */
  #maySend(): boolean {
    return this.#running().filter(({ job }) => job!.sending).length < Math.max(1, this.#setup.workers - 1)
  }

  /** Ends idle workers, the least used first, until all together are within the budget. */
  #holds(slot: Slot, quads: number): void {
    slot.held = Math.max(slot.held, quads)
    for (const other of this.#idle()) {
      if ([...this.#slots].reduce((sum, { held }) => sum + held, 0) <= this.#setup.maxQuads) return
      if (other.held > 0) this.#drop(other)
    }
  }

  #cancel(job: Job, reason: unknown, graceMs: number): void {
    job.reject(reason)
    if (this.#queue.includes(job)) this.#queue.splice(this.#queue.indexOf(job), 1)
    const slot = this.#running().find((running) => running.job === job)
    if (!slot) return
    const stop = (): void => {
      if (slot.job === job) this.#drop(slot)
    }
    const left = slot.since + graceMs - performance.now()
    if (left > 0) setTimeout(stop, left).unref()
    else stop()
  }

  #overdue(job: Job, seconds: number): StakegraphError {
    return (this.#queue.includes(job) && !job.slow) || job.withheld.length > 0
      ? new Busy(`No worker came free within ${seconds} s. Try again shortly.`)
      : new StakegraphError('timeout', `The query was stopped at its limit of ${seconds} s. Narrow it, or allow more.`)
  }

  #add(): Slot | undefined {
    const { directory, maxQuads, workers } = this.#setup
    // A stopped worker may take a while to go, and clients that keep disconnecting must not pile them up.
    if (this.#slots.size >= workers || this.#exiting.size > workers) return undefined
    const slot: Slot = { engine: new Engine({ directory, maxQuads }), answered: 0, held: 0, job: undefined, since: 0 }
    slot.engine.start()
    this.#slots.add(slot)
    return slot
  }

  #drop(slot: Slot): void {
    if (!this.#slots.delete(slot)) return
    slot.job = undefined
    const exited = slot.engine.close().then(() => {
      this.#exiting.delete(exited)
      this.#dispatch()
    })
    this.#exiting.add(exited)
  }

  #running(): Slot[] {
    return [...this.#slots].filter(({ job }) => job)
  }

  /** The one that has answered the most, and so is likeliest to hold what a query needs, comes last. */
  #idle(): Slot[] {
    return [...this.#slots].filter(({ job }) => !job).sort((a, b) => a.answered - b.answered)
  }
}

function release(job: Job): void {
  job.sending = true
  for (const hand of job.withheld.splice(0)) hand()
}

function stopping(): Busy {
  return new Busy('The server is stopping.')
}
