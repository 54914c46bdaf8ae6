import type { Quad } from '../rdf/terms.js'

export const MODULUS = 2 ** 48

/**
 * Adds a quad to the fingerprint of its subject in its graph. It is a sum, because a subject's quads come from several
 * tables in no fixed order. The hash is not cryptographic: that would take most of a comparison's time.
 */
export function withQuad(sum: number, [, predicate, object]: Quad): number {
  let a = 0x811c9dc5
  let b = 0x2545f491
  for (const term of [predicate, object]) {
    for (let i = 0; i < term.length; i++) {
      const code = term.charCodeAt(i)
      a = Math.imul(a ^ code, 0x9e3779b1)
      b = Math.imul(b ^ code, 0x85ebca77)
      a ^= a >>> 15
      b ^= b >>> 13
    }
  }
  a = Math.imul(a, 0xc2b2ae3d)
  return (sum + (a >>> 16) * 2 ** 32 + (b >>> 0)) % MODULUS
}
