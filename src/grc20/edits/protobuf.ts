import { isUtf8 } from 'node:buffer'
import { reader } from 'protons-runtime'
import type { Fields } from './fields.js'

/** A field's type: a scalar, the names of an enum by number, or a message. */
type Type = 'string' | 'bytes' | 'bool' | readonly string[] | Message

/** Field number → its name and type. */
export interface Message {
  readonly [field: number]: readonly [name: string, type: Type, repeated?: 'repeated']
}

const VARINT = 0
const DELIMITED = 2
const GROUP = 3

/** Decodes a message into the object that JSON would give for it. A field that is not on the wire is left out. */
export function decodeMessage(bytes: Uint8Array, message: Message): Fields {
  const input = reader(bytes)
  const fields: Record<string, unknown> = {}
  while (input.pos < input.len) {
    const tag = input.uint32()
    const [number, wire] = [tag >>> 3, tag & 7]
    const [name, type, repeated] = message[number] ?? []
    if (number === 0 || wire === GROUP) throw new Error('it has a field that no edit has')
    if (name === undefined || type === undefined) {
      input.skipType(wire)
      continue
    }
    if (wire !== (type === 'bool' || Array.isArray(type) ? VARINT : DELIMITED))
      throw new Error(`its field "${name}" has the wrong type`)
    const value = wire === VARINT ? fromNumber(input.uint32(), type) : fromBytes(input.bytes(), type, name)
    if (!repeated) fields[name] = value
    else if (fields[name]) (fields[name] as unknown[]).push(value)
    else fields[name] = [value]
  }
  return fields
}

function fromNumber(number: number, type: Type): unknown {
  return type === 'bool' ? number !== 0 : (type as readonly string[])[number] || `number ${number}`
}

function fromBytes(bytes: Uint8Array, type: Type, name: string): unknown {
  if (type === 'bytes') return bytes
  if (type !== 'string') return decodeMessage(bytes, type as Message)
  if (!isUtf8(bytes)) throw new Error(`its field "${name}" is not UTF-8`)
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString()
}
