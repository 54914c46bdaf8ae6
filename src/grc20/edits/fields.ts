import { quoted } from '../../rdf/jsonld/diagnostics.js'
import { isObject, type Json } from '../../rdf/jsonld/json.js'
import { hexOf, type Id, parseId } from '../ids.js'
import { PINS, type RelationDetails } from './edit.js'

/** One op or a part of one, from a decoder or from JSON. */
export type Fields = Readonly<Record<string, unknown>>

/** An op that lacks what it needs. The message reads on from "op 12". */
export class BadOp extends Error {}

export function bad(name: string, expected: string, found: unknown): never {
  if (found == null) throw new BadOp(`has no "${name}"`)
  const shown = typeof found === 'object' ? '' : ` (${quoted(String(found))})`
  throw new BadOp(`has a "${name}" that is not ${expected}${shown}`)
}

export function isFields(value: unknown): value is Fields {
  return isObject(value as Json)
}

export function part(fields: Fields, name: string): Fields {
  const value = fields[name]
  return isFields(value) ? value : bad(name, 'an object', value)
}

export function optionalPart(fields: Fields, name: string): Fields {
  return fields[name] == null ? {} : part(fields, name)
}

/** A missing list is an empty one, as on the wire. */
export function list(fields: Fields, name: string): unknown[] {
  const value = fields[name] ?? []
  return Array.isArray(value) ? value : bad(name, 'a list', value)
}

export function parts(fields: Fields, name: string): Fields[] {
  return list(fields, name).map((item) => (isFields(item) ? item : bad(name, 'a list of objects', item ?? 'null')))
}

/** A missing string is an empty one, as on the wire. */
export function string(fields: Fields, name: string): string {
  const value = fields[name] ?? ''
  if (typeof value === 'string') return value
  // JSON.parse has already rounded a whole number past 2^53.
  const isExact = typeof value === 'number' && (!Number.isInteger(value) || Number.isSafeInteger(value))
  if (isExact || typeof value === 'bigint' || typeof value === 'boolean') return String(value)
  return bad(name, typeof value === 'number' ? 'exact in JSON: write it as a string' : 'text', value)
}

/** Bytes, also as `JSON.stringify` writes a `Uint8Array` or a `Buffer`, and as hex or base64. */
export function bytes(fields: Fields, name: string): Uint8Array {
  const value = fields[name]
  if (value instanceof Uint8Array) return value
  if (typeof value === 'string') {
    if (/^(0x)?[\da-f]*$/i.test(value) && value.length % 2 === 0) return Buffer.from(value.replace(/^0x/, ''), 'hex')
    if (/^[\w+/-]*={0,2}$/.test(value)) return Buffer.from(value, 'base64')
  } else if (typeof value === 'object' && value !== null) {
    const items: unknown[] = Object.values((value as Fields).data ?? value)
    if (items.every((item) => typeof item === 'number' && item === (item & 0xff)))
      return Uint8Array.from(items as number[])
  }
  return bad(name, 'bytes', value)
}

export function id(fields: Fields, name: string): Id {
  const value = fields[name]
  const text = typeof value === 'object' && value !== null ? hexOf(bytes(fields, name)) : undefined
  const found = typeof value === 'string' ? parseId(value.trim()) : text?.length === 32 ? text : undefined
  return found ?? bad(name, 'an id', value)
}

export function optionalId(fields: Fields, name: string): Id | null {
  return fields[name] == null || (fields[name] as string).length === 0 ? null : id(fields, name)
}

/** Those of a relation's position, pins and `verified` that are given. */
export function details(fields: Fields): Partial<RelationDetails> {
  const given: Partial<RelationDetails> = {}
  for (const pin of PINS) if (fields[pin] != null) given[pin] = optionalId(fields, pin)
  if (fields.position != null) given.position = string(fields, 'position') || null
  if (fields.verified != null) given.verified = Number(fields.verified === true)
  return given
}
