import { isUtf8 } from 'node:buffer'
import { hexOf } from '../records/records.js'
import type { AbiType, Tuple } from './schema-string.js'

/** Tuples and arrays are lists. Addresses, bytes, and a string that is not UTF-8 are lower-case hex. */
export type AbiValue = bigint | boolean | string | AbiValue[]

export interface Payload {
  values: AbiValue[]
  /** `flat` is `abi.encode(a, b)` and `wrapped` is `abi.encode(struct)`. With only static fields they are the same. */
  layout: 'static' | 'flat' | 'wrapped'
}

const WORD = 32
const MISMATCH = Symbol('mismatch')

/**
 * The values whose encoding is exactly these bytes, in either layout. A general decoder follows any offset, so a few
 * kilobytes can unfold into gigabytes before they could be encoded again. This one reads each byte once, and checks
 * as it goes that an encoder would have written it.
 */
export function decodePayload(schema: Tuple, data: Buffer): Payload | undefined {
  if (!isDynamic(schema)) return attempt(schema, data, 'static')
  // When both fit, the flat reading is the coincidence: every wrapped array of 31 words is also a flat one of 32.
  return attempt(schema, data, 'wrapped') ?? attempt(schema, data, 'flat')
}

function attempt(schema: Tuple, data: Buffer, layout: Payload['layout']): Payload | undefined {
  const reader = new StrictReader(data)
  try {
    if (layout === 'wrapped') check(reader.number() === WORD)
    const values = reader.value(schema) as AbiValue[]
    return reader.finished ? { values, layout } : undefined
  } catch (error) {
    if (error === MISMATCH) return undefined
    throw error
  }
}

function check(holds: boolean): void {
  if (!holds) throw MISMATCH
}

function isDynamic(type: AbiType): boolean {
  if (type.kind === 'tuple') return type.fields.some((field) => isDynamic(field.type))
  if (type.kind === 'array') return type.length === undefined || isDynamic(type.item)
  return type.kind === 'string' || type.kind === 'bytes'
}

class StrictReader {
  readonly #data: Buffer
  #at = 0

  constructor(data: Buffer) {
    this.#data = data
  }

  get finished(): boolean {
    return this.#at === this.#data.length
  }

  /** A length or an offset. Neither can be larger than the data. */
  number(): number {
    const value = this.#word()
    check(value <= this.#data.length)
    return Number(value)
  }

  value(type: AbiType): AbiValue {
    switch (type.kind) {
      case 'tuple':
        return this.#sequence(type.fields.map((field) => field.type))
      case 'array': {
        const length = type.length ?? this.number()
        check(length * WORD <= this.#data.length - this.#at)
        return this.#sequence(Array<AbiType>(length).fill(type.item))
      }
      case 'string': {
        const bytes = this.#padded(this.number())
        return isUtf8(bytes) ? bytes.toString() : hexOf(bytes)
      }
      case 'bytes':
        return hexOf(this.#padded(this.number()))
      case 'fixed bytes':
        return hexOf(this.#padded(type.size))
      case 'bool':
        return this.#unsigned(1) === 1n
      case 'address':
        return `0x${this.#unsigned(160).toString(16).padStart(40, '0')}`
      case 'uint':
        return this.#unsigned(type.bits)
      case 'int': {
        const value = BigInt.asIntN(256, this.#word())
        check(value === BigInt.asIntN(type.bits, value))
        return value
      }
    }
  }

  /** Static values and the offsets of dynamic ones, then the dynamic ones with no gap between them. */
  #sequence(types: readonly AbiType[]): AbiValue[] {
    const start = this.#at
    const heads = types.map((type) => (isDynamic(type) ? this.number() : this.value(type)))
    return heads.map((head, i) => {
      if (typeof head !== 'number') return head
      check(start + head === this.#at)
      return this.value(types[i]!)
    })
  }

  #unsigned(bits: number): bigint {
    const value = this.#word()
    check(value === BigInt.asUintN(bits, value))
    return value
  }

  #word(): bigint {
    return BigInt(hexOf(this.#take(WORD)))
  }

  #padded(length: number): Buffer {
    const bytes = this.#take(length)
    check(this.#take((WORD - (length % WORD)) % WORD).every((byte) => byte === 0))
    return bytes
  }

  #take(length: number): Buffer {
    check(this.#at + length <= this.#data.length)
    this.#at += length
    return this.#data.subarray(this.#at - length, this.#at)
  }
}
