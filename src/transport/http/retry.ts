import { setTimeout } from 'node:timers/promises'

/** A server that asks for a longer pause has run out of quota: waiting would look like a hang. */
export const MAX_RETRY_AFTER_MS = 120_000
/** How Infura, QuickNode, Alchemy and The Graph's gateway say that an allowance by the day or the month is used up. */
export const SPENT_QUOTA: RegExp =
  /(daily|monthly) [\w ]{0,30}(limit|quota|count|capacity)|(requests|queries|credits)( per | a |\/)(day|month)|\d\/(day|month)|payment required/i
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

/** The pause that a server asks for tells a rate limit from a spent quota better than its words do. */
export function limitKind<Kind>(said: Kind, waitMs: number | undefined): Kind | 'rate' | 'quota' {
  if (waitMs === undefined || (said !== 'rate' && said !== 'quota')) return said
  return waitMs > MAX_RETRY_AFTER_MS ? 'quota' : 'rate'
}

/** Rejects with the signal's own reason, as `fetch` does. */
export async function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  if (ms > 0) await setTimeout(ms, undefined, { signal }).catch(() => {})
  signal?.throwIfAborted()
}
