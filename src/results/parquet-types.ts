import type { SchemaElement } from 'hyparquet-writer'
import { plainText, type Term } from '../rdf/terms.js'
import { PREFIXES } from '../rdf/vocabulary.js'

/** A value of a physical type. */
export type ParquetValue = Uint8Array | bigint | number | boolean

export interface ParquetType {
  /** As DuckDB calls it. */
  name: string
  element: Omit<SchemaElement, 'name'> & Required<Pick<SchemaElement, 'type'>>
  /** The value to store, or `undefined` unless this type holds the term exactly. */
  encode(term: Term): ParquetValue | undefined
}

/** Matches a literal of these XSD datatypes that is spelled so. Anyone can put any text under any datatype. */
function literal(spelling: RegExp, datatypes: string): RegExp {
  return new RegExp(`^"${spelling.source}"\\^\\^<${PREFIXES.xsd.replaceAll('.', '\\.')}(?:${datatypes})>$`)
}

const INTEGER_TERM = literal(/([+-]?0*\d{1,19})/, 'integer')
const DECIMAL_TERM = literal(/([+-]?)(?=\.?\d)0*(\d{0,20})(?:\.(\d{0,18})0*)?/, 'decimal|integer')
const DOUBLE_TERM = literal(/([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|[+-]?INF|NaN)/, 'double|float')
const BOOLEAN_TERM = literal(/(?:(true|1)|false|0)/, 'boolean')
const TIME_TERM = literal(/(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,6})0*)?(Z|[+-]\d\d:\d\d)?/, 'dateTime')
const DATE_TERM = literal(/(\d{4}-\d\d-\d\d)/, 'date')
const MILLISECONDS_A_DAY = 86_400_000

function integerOf(term: Term): bigint | undefined {
  const digits = INTEGER_TERM.exec(term)?.[1]
  return digits === undefined ? undefined : BigInt(digits)
}

function millisecondsOf(time: string): number | undefined {
  const milliseconds = Date.parse(time)
  // JavaScript would roll 30 February over into March.
  const day = Number(time.slice(8, 10))
  if (Number.isNaN(milliseconds) || (day > 28 && new Date(time.slice(0, 10)).getUTCDate() !== day)) return undefined
  return milliseconds
}

const BIGINT: ParquetType = {
  name: 'BIGINT',
  element: { type: 'INT64' },
  encode(term) {
    const value = integerOf(term)
    return value !== undefined && BigInt.asIntN(64, value) === value ? value : undefined
  },
}

const decimalBytes = new Uint8Array(16)
const decimalView = new DataView(decimalBytes.buffer)

const DECIMAL: ParquetType = {
  name: 'DECIMAL(38,18)',
  element: {
    type: 'FIXED_LEN_BYTE_ARRAY',
    type_length: 16,
    converted_type: 'DECIMAL',
    precision: 38,
    scale: 18,
    logical_type: { type: 'DECIMAL', precision: 38, scale: 18 },
  },
  encode(term) {
    const parts = DECIMAL_TERM.exec(term)
    if (!parts) return undefined
    const wei = BigInt(parts[1]! + parts[2]! + (parts[3] ?? '').padEnd(18, '0'))
    decimalView.setBigInt64(0, wei >> 64n)
    decimalView.setBigUint64(8, wei)
    return decimalBytes.slice()
  },
}

const DOUBLE: ParquetType = {
  name: 'DOUBLE',
  element: { type: 'DOUBLE' },
  encode(term) {
    const spelling = DOUBLE_TERM.exec(term)?.[1]
    if (spelling) return Number(spelling.replace('INF', 'Infinity'))
    const integer = Number(integerOf(term))
    return Number.isSafeInteger(integer) ? integer : undefined
  },
}

const BOOLEAN: ParquetType = {
  name: 'BOOLEAN',
  element: { type: 'BOOLEAN' },
  encode(term) {
    const parts = BOOLEAN_TERM.exec(term)
    return parts ? parts[1] !== undefined : undefined
  },
}

/** A time with a zone is an instant, and one without is a clock's reading. Parquet has a type for each. */
function timestamp(zoned: boolean): ParquetType {
  return {
    name: zoned ? 'TIMESTAMP WITH TIME ZONE' : 'TIMESTAMP',
    element: {
      type: 'INT64',
      ...(zoned && { converted_type: 'TIMESTAMP_MICROS' }),
      logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: zoned, unit: 'MICROS' },
    },
    encode(term) {
      const [, clock, fraction, zone] = TIME_TERM.exec(term) ?? []
      const milliseconds = clock && zoned === (zone !== undefined) ? millisecondsOf(clock + (zone ?? 'Z')) : undefined
      if (milliseconds === undefined) return undefined
      return BigInt(milliseconds) * 1000n + (fraction ? BigInt(fraction.padEnd(6, '0')) : 0n)
    },
  }
}

const TIMESTAMP = timestamp(true)

const DATE: ParquetType = {
  name: 'DATE',
  element: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  encode(term) {
    const day = DATE_TERM.exec(term)?.[1]
    const milliseconds = day ? millisecondsOf(day) : undefined
    return milliseconds === undefined ? undefined : milliseconds / MILLISECONDS_A_DAY
  },
}

/** Holds every term, as CSV writes it. */
export const TEXT: ParquetType = {
  name: 'VARCHAR',
  element: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  encode: (term) => Buffer.from(plainText(term)),
}

/** A column takes the first of these that holds all its values. */
export const PARQUET_TYPES = [BIGINT, DECIMAL, DOUBLE, BOOLEAN, TIMESTAMP, timestamp(false), DATE, TEXT]

const BY_DATATYPE = new Map(
  Object.entries({
    integer: BIGINT,
    decimal: DECIMAL,
    double: DOUBLE,
    float: DOUBLE,
    boolean: BOOLEAN,
    dateTime: TIMESTAMP,
    date: DATE,
  }).map(([name, type]) => [PREFIXES.xsd + name, type]),
)

/** The type for one of a `RowStream`'s `types`. Numbers of any kind are most often amounts. */
export function declaredType(type: string): ParquetType {
  return type === 'number' ? DECIMAL : (BY_DATATYPE.get(type) ?? TEXT)
}
