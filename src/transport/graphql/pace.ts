// A second more than the minute, because the server counts a request when it arrives, not when it is sent.
const WINDOW_MS = 61_000

/** Keeps to a number of requests in any minute. Up to that number go out at once, so a small sync never waits. */
export class Pace {
  readonly #perMinute: number
  readonly #sent: number[] = []
  #heldUntil = 0

  constructor(perMinute: number) {
    this.#perMinute = perMinute
  }

  /** Counts a request and gives 0, or gives the milliseconds to wait before asking again. */
  take(now: number): number {
    while (this.#sent.length > 0 && this.#sent[0]! + WINDOW_MS <= now) this.#sent.shift()
    const freeAt = this.#sent.length < this.#perMinute ? now : this.#sent[0]! + WINDOW_MS
    const wait = Math.max(freeAt, this.#heldUntil) - now
    if (wait <= 0) this.#sent.push(now)
    return wait
  }

  /** Lets no request out before this time. */
  hold(until: number): void {
    this.#heldUntil = Math.max(this.#heldUntil, until)
  }
}
