/** What a sync starts with, and the most that are allowed large answers. */
export const FIRST_RANGES = 4
const FEWEST_RANGES = 2
const MOST_RANGES = 16
/** The window is widened only as far as its ranges hold about this many logs together. */
const WINDOW_LOGS = 20_000
const SLOW_MS = 5000
const MAX_PATIENCE = 64

/** Decides how many ranges are fetched, or wait to be taken, at once: more while answers are small and quick. */
export class RangeWindow {
  ranges: number = FIRST_RANGES
  /** How many ranges must succeed for one more. Every setback doubles it, so that a limit is seldom hit again. */
  #patience = 1
  #succeeded = 0

  succeeded(logs: number, ms: number): void {
    const fitting = Math.min(MOST_RANGES, Math.max(FIRST_RANGES, Math.floor(WINDOW_LOGS / logs)))
    if (this.ranges > fitting) this.ranges = fitting
    else if (ms > SLOW_MS) {
      if (this.ranges > FIRST_RANGES) this.ranges--
    } else if (++this.#succeeded >= this.#patience) {
      this.#succeeded = 0
      if (this.ranges < fitting) this.ranges++
      else this.#patience = Math.ceil(this.#patience / 2)
    }
  }

  /** The node limited our rate, failed or dropped a connection. */
  setBack(): void {
    this.ranges = Math.max(FEWEST_RANGES, Math.floor(this.ranges / 2))
    this.#patience = Math.min(MAX_PATIENCE, this.#patience * 2)
    this.#succeeded = 0
  }
}
