import { StakegraphError } from '../../errors.js'

/** What one document from an untrusted author may hold. */
export const LIMITS = {
  'levels of nesting': 32,
  values: 10_000,
  contexts: 32,
  'characters of inline context': 16_384,
  // `jsonld` copies the 3,000 terms of schema.org's context each time it applies a scoped context.
  'values under scoped contexts': 200,
  // Prefixes can make statements far longer than their source.
  'characters of statements': 8 * 1024 * 1024,
} as const

export function checkLimit(name: keyof typeof LIMITS, amount: number): void {
  if (amount <= LIMITS[name]) return
  throw new StakegraphError('limit', `The document has more than ${LIMITS[name].toLocaleString('en-US')} ${name}`)
}
