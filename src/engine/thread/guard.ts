import { Phase } from './messages.js'

/** Unwinds a query that the engine has given up on. */
class Stopped extends Error {}

/** The worker's side of `Phase`. */
export class Guard {
  readonly #phase: Int32Array

  constructor(phase: Int32Array) {
    this.#phase = phase
  }

  check(): void {
    if (Atomics.load(this.#phase, 0) === Phase.stopped) throw new Stopped()
  }

  /** Runs a call that touches no SQLite, during which the thread may be ended. */
  interruptible<Result>(call: () => Result): Result {
    if (Atomics.compareExchange(this.#phase, 0, Phase.working, Phase.inOxigraph) === Phase.stopped) throw new Stopped()
    try {
      return call()
    } finally {
      // Stopped meanwhile: the thread is about to be ended, and must not enter the driver again.
      if (Atomics.compareExchange(this.#phase, 0, Phase.inOxigraph, Phase.working) === Phase.stopped) {
        Atomics.wait(this.#phase, 0, Phase.stopped)
      }
    }
  }
}
