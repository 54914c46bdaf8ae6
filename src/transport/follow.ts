import { StakegraphError } from '../errors.js'
import { linkAbort } from './http/linked-abort.js'
import { pause } from './http/retry.js'

const MAX_PAUSE_MS = 60_000

/** Something that is kept up to date, one step at a time. */
export interface Followed {
  name(): string
  /** Seconds from the start of one step to the start of the next. */
  interval(): number
  /** Runs before each step, and beside the steps of others. */
  prepare?(afterFailure: boolean): Promise<void>
  step(): Promise<void>
  /** After each step, with false if the network failed it. */
  onOutcome?(ok: boolean): void
  /** Any other failure ends it. With this the others go on; without, the failure is thrown. */
  onGivenUp?(error: unknown): void
}

export interface Following {
  signal: AbortSignal | undefined
  warn(message: string): void
  isDone?(): boolean
  /** Other work, for the time between steps. `rest` resolves when the next one is due, but not before `leastMs`. */
  between?(rest: (leastMs: number) => Promise<void>): Promise<void>
}

interface Turn {
  followed: Followed
  dueAt: number
  outage: Outage
  /** Set once its preparation has ended, well or not. */
  prepared?: { outcome: Promise<void>; startedAt: number } | undefined
}

/** Steps each in turn until the signal aborts, which is thrown. A failure of the network only pauses one, ever longer. */
export async function follow(all: readonly Followed[], { signal, warn, isDone, between }: Following): Promise<void> {
  let turns = all.map((followed): Turn => ({ followed, dueAt: 0, outage: new Outage(warn) }))
  let alarm: AbortController | undefined

  function prepare(turn: Turn): void {
    const startedAt = performance.now()
    const outcome = turn.followed.prepare?.(turn.outage.failures > 0) ?? Promise.resolve()
    const ended = (): void => {
      turn.prepared = { outcome, startedAt }
      turn.dueAt = 0
      alarm?.abort()
    }
    turn.dueAt = Number.POSITIVE_INFINITY
    outcome.then(ended, ended)
  }

  async function step(turn: Turn): Promise<void> {
    const { followed, outage } = turn
    const { outcome, startedAt } = turn.prepared!
    turn.prepared = undefined
    try {
      await outage.attempt(followed.name(), () => outcome.then(() => followed.step()))
      followed.onOutcome?.(outage.failures === 0)
    } catch (error) {
      if (!followed.onGivenUp) throw error
      turns = turns.filter((other) => other !== turn)
      return followed.onGivenUp(error)
    }
    const interval = 1000 * followed.interval()
    turn.dueAt = outage.failures
      ? performance.now() + Math.min(interval * 2 ** outage.failures, MAX_PAUSE_MS)
      : startedAt + interval
  }

  async function rest(leastMs: number): Promise<void> {
    const wait = Math.min(MAX_PAUSE_MS, ...turns.map(({ dueAt }) => dueAt - performance.now()))
    const { controller, release } = linkAbort(signal)
    alarm = controller
    await pause(Math.max(wait, leastMs), controller.signal).then(release, release)
  }

  while (!isDone?.()) {
    for (const turn of turns.filter(({ dueAt }) => dueAt <= performance.now())) {
      if (turn.prepared) await step(turn)
      else prepare(turn)
    }
    if (turns.length === 0) return
    await (between ? between(rest) : rest(1))
    signal?.throwIfAborted()
  }
}

/** Tells when a followed service goes down and when it is back, once each for every outage. */
export class Outage {
  /** In a row. */
  failures = 0
  readonly #warn: Following['warn']
  #since = ''

  constructor(warn: Following['warn']) {
    this.#warn = warn
  }

  /** Counts a failure of the network, and throws any other. */
  async attempt(name: string, work: () => Promise<void>): Promise<void> {
    try {
      await work()
    } catch (error) {
      if (!(error instanceof StakegraphError) || error.code !== 'network') throw error
      if (this.failures++ > 0) return
      this.#since = new Date().toISOString().replace(/\.\d+/, '')
      return this.#warn(`${name}: ${error.message} Still following: it is tried again shortly.`)
    }
    if (this.failures > 0) this.#warn(`${name}: following again, after an outage that began at ${this.#since}.`)
    this.failures = 0
  }
}
