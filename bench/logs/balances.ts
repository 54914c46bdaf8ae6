/** Shares by account and vault, in typed arrays: a Map of millions of bigints would take several times the memory. */
export class Balances {
  /** Balances above zero. */
  open = 0
  readonly #keys: Float64Array
  readonly #high: BigUint64Array
  readonly #low: BigUint64Array
  #used = 0

  /** `capacity` bounds the positions that were ever opened. */
  constructor(capacity: number) {
    const slots = Math.ceil(capacity * 1.5)
    this.#keys = new Float64Array(slots)
    this.#high = new BigUint64Array(slots)
    this.#low = new BigUint64Array(slots)
  }

  get(account: number, vault: number): bigint {
    const slot = this.#slot(account, vault)
    return this.#keys[slot] === 0 ? 0n : (this.#high[slot]! << 64n) | this.#low[slot]!
  }

  set(account: number, vault: number, shares: bigint): void {
    const slot = this.#slot(account, vault)
    if (this.#keys[slot] === 0) {
      if (++this.#used === this.#keys.length) throw new Error('More positions than the capacity allows. Raise it.')
      this.#keys[slot] = keyOf(account, vault)
    } else if (this.#high[slot] || this.#low[slot]) this.open--
    if (shares > 0n) this.open++
    this.#high[slot] = shares >> 64n
    this.#low[slot] = shares
  }

  #slot(account: number, vault: number): number {
    const keys = this.#keys
    const key = keyOf(account, vault)
    const mixed = Math.imul(account, 0x9e3779b1) ^ Math.imul(vault, 0x85ebca6b)
    let slot = (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 0) % keys.length
    while (keys[slot] !== 0 && keys[slot] !== key) slot = (slot + 1) % keys.length
    return slot
  }
}

// Zero marks a free slot.
function keyOf(account: number, vault: number): number {
  return account * 2 ** 26 + vault + 1
}
