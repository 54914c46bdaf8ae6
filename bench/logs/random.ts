const BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'))

/** A seeded source of numbers (sfc32, whose 128 bits of state keep millions of made-up hashes distinct). */
export class Random {
  #a = 0x9e3779b9
  #b = 0x243f6a88
  #c = 0xb7e15162
  #d: number

  constructor(seed: number) {
    this.#d = seed
    for (let i = 0; i < 15; i++) this.#word()
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    return this.#word() / 2 ** 32
  }

  chance(probability: number): boolean {
    return this.next() < probability
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit)
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!
  }

  /** Favours the first items: of n, the first is chosen with probability n^(-1/skew). */
  popular<Item>(items: readonly Item[], skew: number): Item {
    return items[Math.floor(items.length * this.next() ** skew)]!
  }

  /** One of the rows, whose shares add up to 1. */
  weighted<Row extends { share: number }>(rows: readonly Row[]): Row {
    let left = this.next()
    for (const row of rows) {
      left -= row.share
      if (left < 0) return row
    }
    return rows[0]!
  }

  /** `0x` and this many bytes. */
  hex(bytes: number): string {
    const digits = ['0x']
    for (let i = 0; i < bytes; i++) digits.push(BYTES[this.#word() & 255]!)
    return digits.join('')
  }

  #word(): number {
    const sum = (this.#a + this.#b + this.#d) | 0
    this.#d = (this.#d + 1) | 0
    this.#a = this.#b ^ (this.#b >>> 9)
    this.#b = (this.#c + (this.#c << 3)) | 0
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + sum) | 0
    return sum >>> 0
  }
}
