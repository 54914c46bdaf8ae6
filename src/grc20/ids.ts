import { createHash } from 'node:crypto'
import { base58btc } from 'multiformats/bases/base58'
import { refuse } from '../errors.js'
import { option } from '../option-names.js'

/** 32 lower-case hex digits. Entities, properties, types, relations and spaces all have such an id. */
export type Id = string

const UUID = /^(?:0x)?([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i
const BASE58 = /^[1-9A-HJ-NP-Za-km-z]{1,22}$/
// A random id is never this short in base58, and most words are.
const SHORTEST_TYPED = 17

/** A UUID, with or without dashes, or the same number in base58, as the 2024 format writes it. */
export function parseId(text: string): Id | undefined {
  const parts = UUID.exec(text)
  if (parts) return parts.slice(1).join('').toLowerCase()
  if (!BASE58.test(text)) return undefined
  const hex = hexOf(base58btc.baseDecode(text)).replace(/^0+/, '')
  return hex.length <= 32 ? hex.padStart(32, '0') : undefined
}

/** An id that a person gave, where a word such as "Person" must not pass for base58. */
export function typedId(text: string): Id | undefined {
  const bare = text.trim().split(':').at(-1)!
  return bare.length >= SHORTEST_TYPED ? parseId(bare) : undefined
}

export function spaceId(given: string): Id {
  return (
    typedId(given) ??
    refuse(`${option('space')} takes a space's id, as a UUID or in base58, not ${JSON.stringify(given.slice(0, 80))}.`)
  )
}

/** The format's rule for a derived id: the start of a SHA-256, marked as a UUID of version 8. */
export function deriveId(...parts: (string | Uint8Array)[]): Id {
  const hash = createHash('sha256')
  for (const part of parts) hash.update(part)
  const bytes = hash.digest()
  bytes[6] = (bytes[6]! & 0x0f) | 0x80
  bytes[8] = (bytes[8]! & 0x3f) | 0x80
  return bytes.toString('hex', 0, 16)
}

/** The entity of a relation that names none. */
export function relationEntity(relation: Id): Id {
  return deriveId('grc20:relation-entity:', Buffer.from(relation, 'hex'))
}

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')
}
