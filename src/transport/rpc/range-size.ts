import type { Diagnosis } from './provider-errors.js'

const FIRST_BLOCKS = 2000
const MAX_BLOCKS = 2_000_000
/** Half of the most common limit, so that a range usually fits even when activity rises. */
const TARGET_LOGS = 5000
/** How many ranges must succeed after a refusal before we try a larger one: at first, and at most. */
const MIN_PATIENCE = 4
const MAX_PATIENCE = 256

/** Decides how many blocks to ask for: as many as the provider takes and as give a moderate number of logs. */
export class RangeSize {
  blocks: number
  readonly #max: number
  /** The smallest size known to be refused, until a range that large succeeds. */
  #ceiling = Number.POSITIVE_INFINITY
  #patience = MIN_PATIENCE
  #wait = 0
  #largestTaken = 0

  constructor(maxRange: number | undefined) {
    this.#max = maxRange ?? MAX_BLOCKS
    this.blocks = Math.min(FIRST_BLOCKS, this.#max)
  }

  /** Whether the provider has answered a range of the present size. */
  get proven(): boolean {
    return this.blocks <= this.#largestTaken
  }

  succeeded(blocks: number, logs: number): void {
    this.#largestTaken = Math.max(this.#largestTaken, blocks)
    if (logs > TARGET_LOGS) {
      this.blocks = Math.min(this.blocks, Math.ceil((blocks * TARGET_LOGS) / logs))
      return
    }
    // A range that was cut before the last change says nothing about the present size.
    if (blocks !== this.blocks || logs > TARGET_LOGS / 2) return
    if (blocks >= this.#ceiling) {
      this.#ceiling = Number.POSITIVE_INFINITY
      this.#patience = MIN_PATIENCE
    }
    const sparse = logs < TARGET_LOGS / 20 && this.#ceiling === Number.POSITIVE_INFINITY
    const larger = Math.min(this.#max, blocks * (sparse ? 5 : 2))
    if (larger < this.#ceiling || this.#wait-- <= 0) this.blocks = larger
  }

  refused(blocks: number, { kind, blocks: suggested }: Diagnosis): void {
    const usable = suggested !== undefined && suggested >= 1 && suggested < blocks
    // A time-out is slow to find out, so step down further.
    const smaller = usable ? suggested : Math.ceil(blocks / (kind === 'unclear' ? 4 : 2))
    this.#largestTaken = Math.min(this.#largestTaken, blocks - 1)
    if (smaller >= this.blocks) return
    const grewInVain = this.#wait < 0 && this.blocks >= this.#ceiling
    if (grewInVain) this.#patience = Math.min(MAX_PATIENCE, this.#patience * 2)
    // Even a stated limit is tested now and then: plans change, and so does the URL in use.
    this.#wait = kind === 'range' && usable ? MAX_PATIENCE : this.#patience
    this.#ceiling = usable ? suggested + 1 : Math.min(this.#ceiling, blocks)
    this.blocks = smaller
  }
}
