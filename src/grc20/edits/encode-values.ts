import { type Id as BinaryId, type Value as BinaryValue, type PropertyValue, validateValue } from '@geoprotocol/grc-20'
import { literalParts } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import type { Id } from '../ids.js'
import { languageId } from '../rdf/languages.js'
import { coordinates, termOf } from '../rdf/literals.js'
import type { Value } from './edit.js'
import { EMBEDDING_TYPES } from './format-2026.js'

export function binaryId(id: Id): BinaryId {
  return Buffer.from(id, 'hex') as Uint8Array as BinaryId
}

export function optionalBinaryId(id: Id | null): BinaryId | undefined {
  return id ? binaryId(id) : undefined
}

export function binaryLanguage(tag: string): BinaryId | undefined {
  return tag ? binaryId(languageId(tag)) : undefined
}

/** A value for the reference encoder. One that the 2026 format has no type for, such as a duration, is text. */
export function binaryValue(value: Value): PropertyValue {
  const typed = withType(value)
  const isValid = typed !== undefined && validateValue(typed) === undefined
  return {
    property: binaryId(value.property),
    value: isValid ? typed : { type: 'text', value: value.value, language: binaryLanguage(value.language) },
  }
}

const TIMES = { date: 'date', time: 'time', dateTime: 'datetime' } as const

const fits = (number: bigint): boolean => BigInt.asIntN(64, number) === number

function withType(given: Value): BinaryValue | undefined {
  const { type, value } = given
  const unit = optionalBinaryId(given.unit)
  switch (type) {
    case 'boolean':
      return { type, value: value === 'true' || value === '1' }
    case 'integer':
      return fits(BigInt(value)) ? { type, value: BigInt(value), unit } : { ...decimal(value), unit }
    case 'float':
      return { type, value: Number(value.replace(/inf(inity)?/i, 'Infinity')), unit }
    case 'decimal':
      return { ...decimal(value), unit }
    case 'bytes':
      return { type, value: Buffer.from(value, 'base64') }
    case 'schedule':
      return { type, value }
    case 'point': {
      const [lat, lon, alt] = coordinates(value) as [number, number, number?]
      return { type, lat, lon, alt }
    }
    case 'rect': {
      const [minLat, minLon, maxLat, maxLon] = coordinates(value) as [number, number, number, number]
      return { type, minLat, minLon, maxLat, maxLon }
    }
    case 'embedding': {
      const [kind, dims, , data] = value.split(/[[\] ]/) as [string, string, string, string]
      const subType = EMBEDDING_TYPES.indexOf(kind)
      return subType < 0 ? undefined : { type, subType, dims: Number(dims), data: Buffer.from(data, 'base64') }
    }
    case 'date':
    case 'time':
    case 'datetime':
    case 'temporal': {
      const literal = literalParts(termOf(given))
      const kind = TIMES[literal.datatype.slice(PREFIXES.xsd.length) as keyof typeof TIMES]
      // The encoder would put a year below 100 in the 20th century.
      return kind && !/^00\d\d-/.test(literal.value) ? { type: kind, value: literal.value } : undefined
    }
    default:
      return undefined
  }
}

/** With no zeros at the end of its mantissa, as the format asks. */
function decimal(text: string): BinaryValue & { type: 'decimal' } {
  const [whole = '', fraction = ''] = text.split('.')
  const digits = `${whole}${fraction}`.replace(/(?<!0)0+$/, '')
  const value = /\d/.test(digits) ? BigInt(digits) : 0n
  const exponent = value === 0n ? 0 : whole.length - digits.length
  if (fits(value)) return { type: 'decimal', exponent, mantissa: { type: 'i64', value } }
  const width = Math.ceil(((value < 0n ? ~value : value).toString(2).length + 1) / 8)
  const bytes = Buffer.from(
    BigInt.asUintN(8 * width, value)
      .toString(16)
      .padStart(2 * width, '0'),
    'hex',
  )
  return { type: 'decimal', exponent, mantissa: { type: 'big', bytes } }
}
