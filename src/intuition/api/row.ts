import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import { PRO_RATA } from '../chain/events.js'
import type { ApiTable, Dialect, Field } from './dialects.js'

export type RawRow = Readonly<Record<string, unknown>>

/** A value that is not what its column should hold. The message is a clause. */
export class MalformedRow extends Error {}

const WHOLE = /^(\d{1,78})(?:\.0+)?$/
const HASH = /^(?:0x|\\x)?([0-9a-f]{64})$/i
const BYTES = /^(?:0x|\\x)?((?:[0-9a-f]{2})*)$/i
const ADDRESS = /^0x([0-9a-f]{40})$/i
const EVENT_ID = /^.+-(\d{1,9})$/
const LAST_TIME = 253_402_300_799

/** A cell as text. `JSON.parse` has already rounded a large number, so no row of that API can be trusted. */
export function cellText(value: unknown, column: string): string | undefined {
  if (typeof value !== 'number') return typeof value === 'string' ? value : undefined
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value)
  refuse(
    `The API sends ${column} as a JSON number, which loses digits. ` +
      `Set HASURA_GRAPHQL_STRINGIFY_NUMERIC_TYPES=true on it, or sync from a node with ${option('rpc')}.`,
  )
}

/** Unix seconds, from either of the API's two forms. */
export function secondsOf(text: string): number | undefined {
  const zoned = /T[\d:.]+$/.test(text) ? `${text}Z` : text
  const seconds = /^\d+$/.test(text) ? Number(text) : Math.floor(Date.parse(zoned) / 1000)
  return seconds >= 0 && seconds <= LAST_TIME ? seconds : undefined
}

/** Reads one row's cells in the forms that a sync from the chain gives. Throws `MalformedRow`. */
export class Row {
  readonly #raw: RawRow
  readonly #table: ApiTable
  readonly #dialect: Dialect

  constructor(raw: RawRow, table: ApiTable, dialect: Dialect) {
    this.#raw = raw
    this.#table = table
    this.#dialect = dialect
  }

  /** Whether this version has such a column. */
  has(field: Field): boolean {
    return field in this.#table.columns
  }

  amount(field: Field): bigint {
    return BigInt(this.#match(field, WHOLE, 'a whole number'))
  }

  integer(field: Field): number {
    const value = Number(this.amount(field))
    return Number.isSafeInteger(value) ? value : this.#refuse(field, 'in range')
  }

  term(field: Field = 'term'): string {
    return this.#dialect.idType === 'numeric' ? this.amount(field).toString() : this.hash(field)
  }

  /** The 1.5 API calls the pro-rata vault curve 1. Every term has that vault, and few have the real curve 1. */
  curve(): number {
    if (!this.has('curve')) return PRO_RATA
    const curve = this.integer('curve')
    return curve === 1 && this.#dialect.generation === '1.5' ? PRO_RATA : curve
  }

  account(field: Field): string {
    return `0x${this.#match(field, ADDRESS, 'an address').toLowerCase()}`
  }

  hash(field: Field): string {
    return `0x${this.#match(field, HASH, '32 bytes of hex').toLowerCase()}`
  }

  time(): number {
    return secondsOf(this.#text('time') ?? '') ?? this.#refuse('time', 'a time')
  }

  logIndex(): number {
    return this.has('log') ? this.integer('log') : Number(this.#match('event', EVENT_ID, 'a hash and a log index'))
  }

  data(): Uint8Array {
    return this.has('bytes')
      ? Buffer.from(this.#match('bytes', BYTES, 'hex'), 'hex')
      : Buffer.from(this.#text('text') ?? '')
  }

  #text(field: Field): string | undefined {
    const column = this.#table.columns[field]!
    return cellText(this.#raw[column], `${this.#table.name}.${column}`)
  }

  #match(field: Field, pattern: RegExp, expected: string): string {
    const text = this.#text(field)
    return (text === undefined ? undefined : pattern.exec(text)?.[1]) ?? this.#refuse(field, expected)
  }

  #refuse(field: Field, expected: string): never {
    throw new MalformedRow(`its ${this.#table.columns[field]} is not ${expected}`)
  }
}
