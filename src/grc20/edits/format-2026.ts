import { hexOf, relationEntity } from '../ids.js'
import { languageTag } from '../rdf/languages.js'
import { orText } from '../rdf/literals.js'
import { NO_DETAILS, type Op, type Report, type Unset, type Value, type ValueType } from './edit.js'
import { bad, bytes, details, type Fields, id, isFields, list, optionalId, part, parts, string } from './fields.js'

export const EMBEDDING_TYPES = ['float32', 'int8', 'binary']

// A few bytes can name a number of a billion digits. Past these it is kept as it was written.
const MAX_EXPONENT = 1000
const MAX_MANTISSA_BYTES = 1024

/** An op as the reference decoder gives it, or as JSON has it with ids in hex. */
export function readOp2026(op: Fields, report: Report): Op {
  const values = (name: string): Value[] => parts(op, name).map((value) => orText(readValue(value), report))
  const { type } = op
  switch (type) {
    case 'createEntity':
      return { type, id: id(op, 'id'), set: values('values'), unset: [] }
    case 'updateEntity':
      return { type, id: id(op, 'id'), set: values('set'), unset: parts(op, 'unset').map(readUnset) }
    case 'deleteEntity':
    case 'restoreEntity':
    case 'deleteRelation':
    case 'restoreRelation':
      return { type, id: id(op, 'id') }
    case 'createRelation': {
      const own = id(op, 'id')
      const ends = { type: id(op, 'relationType'), from: id(op, 'from'), to: id(op, 'to') }
      const entity = optionalId(op, 'entity') ?? relationEntity(own)
      return { type, relation: { ...NO_DETAILS, ...details(op), ...ends, id: own, entity } }
    }
    case 'updateRelation': {
      const unset = list(op, 'unset').map((field) =>
        typeof field === 'string' && Object.hasOwn(NO_DETAILS, field) ? [field, null] : bad('unset', 'a field', field),
      )
      return { type, id: id(op, 'id'), changes: { ...Object.fromEntries(unset), ...details(op) } }
    }
    case 'createValueRef': {
      const slot = { entity: id(op, 'entity'), property: id(op, 'property'), language: language(op) }
      return { type, ref: { id: id(op, 'id'), ...slot, pin: optionalId(op, 'space') ?? '' } }
    }
    default:
      return bad('type', 'an op of the 2026 format', type)
  }
}

function language(fields: Fields): string {
  const given = fields.language
  return languageTag(typeof given === 'string' ? given : (optionalId(fields, 'language') ?? ''))
}

function readUnset(given: Fields): Unset {
  const which = isFields(given.language) ? given.language : { type: given.language ?? 'all' }
  if (!['all', 'english', 'specific'].includes(which.type as string))
    bad('language', 'all, english or specific', which.type)
  return { property: id(given, 'property'), language: which.type === 'all' ? undefined : language(which) }
}

const plain = (given: Fields): string => (given.value == null ? bad('value', 'text', null) : string(given, 'value'))
// The decoder writes the year 800 with three digits.
const dated = (given: Fields): string => plain(given).replace(/(?<=^-?)\d{1,3}(?=-)/, (year) => year.padStart(4, '0'))
const base64 = (data: Uint8Array): string => Buffer.from(data).toString('base64')

function double(given: Fields, name: string): string {
  const value = given[name]
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value)
  return typeof value === 'string' ? value : bad(name, 'a number', value)
}

const doubles = (given: Fields, names: string[]): string => names.map((name) => double(given, name)).join()

function decimal(given: Fields): string {
  const mantissa = part(given, 'mantissa')
  const big = mantissa.type === 'big' ? bytes(mantissa, 'bytes') : undefined
  const exponent = Number(double(given, 'exponent'))
  if (big && big.length > MAX_MANTISSA_BYTES) return `0x${hexOf(big)}e${exponent}`
  const whole = big ? String(BigInt.asIntN(8 * big.length, BigInt(`0x0${hexOf(big)}`))) : plain(mantissa)
  const [, sign, digits] = /^(-?)(\d+)$/.exec(whole) ?? []
  if (!digits || !Number.isInteger(exponent) || Math.abs(exponent) > MAX_EXPONENT) return `${whole}e${exponent}`
  if (exponent >= 0) return `${sign}${digits}${'0'.repeat(exponent)}`
  const padded = digits.padStart(1 - exponent, '0')
  return `${sign}${padded.slice(0, exponent)}.${padded.slice(exponent)}`.replace(/(?<!0)0+$/, '').replace(/\.$/, '')
}

const READERS: Readonly<Partial<Record<ValueType, (given: Fields) => string>>> = {
  boolean: plain,
  integer: plain,
  float: (given) => double(given, 'value'),
  decimal,
  text: plain,
  bytes: (given) => base64(bytes(given, 'value')),
  date: dated,
  time: plain,
  datetime: dated,
  schedule: plain,
  point: (given) => doubles(given, given.alt == null ? ['lat', 'lon'] : ['lat', 'lon', 'alt']),
  rect: (given) => doubles(given, ['minLat', 'minLon', 'maxLat', 'maxLon']),
  embedding(given) {
    const kind = EMBEDDING_TYPES[Number(double(given, 'subType'))] ?? bad('subType', '0, 1 or 2', given.subType)
    return `${kind}[${double(given, 'dims')}] ${base64(bytes(given, 'data'))}`
  },
}

function readValue(assignment: Fields): Value {
  const given = part(assignment, 'value')
  const type = string(given, 'type').trim().toLowerCase() as ValueType
  const read = Object.hasOwn(READERS, type) ? READERS[type]! : bad('type', 'a data type', given.type)
  return {
    property: id(assignment, 'property'),
    language: type === 'text' ? language(given) : '',
    type,
    value: read(given),
    unit: optionalId(given, 'unit'),
  }
}
