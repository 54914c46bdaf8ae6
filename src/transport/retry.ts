import { setTimeout } from 'node:timers/promises'

/** A server that asks for a longer pause has run out of quota: waiting would look like a hang. */
export const MAX_RETRY_AFTER_MS = 120_000
const MAX_GROWTH = 60

/** The first pause after a failure: `STAKEGRAPH_RETRY_MS`, or half a second. */
export function firstRetryMs(): number {
  const given = Number(process.env.STAKEGRAPH_RETRY_MS)
  return given > 0 && given <= 60_000 ? given : 500
}

/** The pause after the nth failure in a row: doubling, with jitter so that parallel requests do not return at once. */
export function backoff(failures: number, firstMs: number): number {
  return firstMs * Math.min(2 ** (failures - 1), MAX_GROWTH) * (1 + Math.random() / 4)
}

/** The pause that a `Retry-After` header asks for, in milliseconds. It holds seconds or a date. */
export function retryAfter(headers: Headers | undefined): number | undefined {
  const value = headers?.get('retry-after')?.trim()
  if (!value) return undefined
  const ms = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()
  return Number.isNaN(ms) ? undefined : Math.max(0, ms)
}

/** Rejects with the signal's own reason, as `fetch` does. */
export async function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  if (ms > 0) await setTimeout(ms, undefined, { signal }).catch(() => {})
  signal?.throwIfAborted()
}
