import { MAX_RETRY_AFTER_MS } from '../http/retry.js'
import { rateReset } from './failure.js'

const DAY_MS = 86_400_000
/** Queries a day, for hosts that are known to allow no more. */
const DAILY: Readonly<Record<string, number>> = { 'api.studio.thegraph.com': 3000 }

/** An allowance of queries over hours or days, as the host is known to have or its headers state. */
export class Quota {
  readonly #daily: number | undefined
  #stated: { left: number; resetsAt: number } | undefined

  constructor(hostname: string) {
    this.#daily = Object.hasOwn(DAILY, hostname) ? DAILY[hostname] : undefined
  }

  /** The most queries that can still be made, or undefined when no quota is known. */
  get left(): number | undefined {
    return this.#current()?.left ?? this.#daily
  }

  /** Until the stated quota starts anew. */
  get resetsInMs(): number | undefined {
    const stated = this.#current()
    return stated && stated.resetsAt - Date.now()
  }

  /** The seconds to leave between rounds of this many queries, so that the quota lasts. 0 when none is known. */
  interval(queries: number): number {
    const { left, resetsInMs = DAY_MS } = this
    return left === undefined ? 0 : (resetsInMs / 1000) * Math.min(1, queries / left)
  }

  /** A window that ends within minutes is a rate limit, which waiting cures. */
  note(headers: Headers): void {
    const [left, resetsInMs] = [rateLeft(headers), rateReset(headers) ?? 0]
    if (left !== undefined && resetsInMs > MAX_RETRY_AFTER_MS)
      this.#stated = { left, resetsAt: Date.now() + resetsInMs }
  }

  #current(): { left: number; resetsAt: number } | undefined {
    return this.#stated && this.#stated.resetsAt > Date.now() ? this.#stated : undefined
  }
}

/** How many more requests the server takes in its present window. */
export function rateLeft(headers: Headers): number | undefined {
  const value = headers.get('ratelimit-remaining') ?? headers.get('x-ratelimit-remaining') ?? ''
  return /^\d+$/.test(value) ? Number(value) : undefined
}
