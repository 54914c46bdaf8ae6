import { iriOf, isIri, literalParts, type Term } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import type { SqlValue } from '../../store/connection.js'
import {
  DECIMAL,
  DOUBLE,
  type Encoding,
  INTEGER,
  iriEncoding,
  STRING,
  TERM,
  TIME,
  xsdEncoding,
} from '../../store/encoding.js'
import { numberOf } from './functions/numbers.js'
import { instantOf } from './functions/sort-key.js'

/** A variable's or an expression's term in one row, as SQL. */
export interface Value {
  encoding: Encoding
  keys: readonly string[]
  /** Whether it may be unbound, or an error. */
  optional?: boolean | undefined
  /** Set when it is this term in every row. */
  constant?: Term | undefined
  /** A variable whose term decides this one, so that grouping by both is grouping by that. */
  determinedBy?: string | undefined
}

/** The key is 0 or 1. */
export const TRUTH = xsdEncoding(
  'boolean',
  'truth',
  ([key]) => `CASE ${key} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`,
)
/** Text that is known to be ASCII, which SQLite's own functions cut as SPARQL's do. */
export const ASCII: Encoding = { ...STRING }
const ANY_IRI = iriEncoding('')

/** Any `Numeric`. Its second key is its SQL type, since SQLite takes 1 and 1.0 for equal. */
export const NUMBER: Encoding = { ...DOUBLE, name: 'number', type: 'number' }

/** A subject, predicate or graph of a statement. */
export const NODE: Encoding = {
  name: 'node',
  type: 'iri',
  prefix: '',
  text: ([id]) => `(SELECT substr(term, 2, length(term) - 2) FROM node WHERE id = ${id})`,
  term: ([id]) => `(SELECT term FROM node WHERE id = ${id})`,
  parse: (term) => [`(SELECT id FROM node WHERE term = ${term})`],
  size: '(SELECT max(id) FROM node)',
}

export const UNBOUND: Value = { encoding: TERM, keys: ['NULL'], optional: true }

export const termOf = ({ encoding, keys, optional }: Value): string =>
  optional && encoding !== TERM ? `iif(${keys[0]} IS NULL, NULL, ${encoding.term(keys)})` : encoding.term(keys)

export const isNumeric = ({ encoding }: Value): boolean => /^(integer|decimal|double|number)$/.test(encoding.type)

/** Whether a key costs nothing to repeat. */
export const isColumn = (key: string): boolean => /^(CAST\()?[:\w.]+( AS TEXT\))?$/.test(key)

/** The value with this key. */
export function keyed(encoding: Encoding, key: string, optional: boolean | undefined): Value {
  return { encoding, keys: encoding === NUMBER ? [key, `typeof(${key})`] : [key], optional }
}

/** `bind` gives the SQL for a parameter. */
export function constantValue(constant: Term, bind: (value: SqlValue) => string): Value {
  const held = (encoding: Encoding, key: SqlValue): Value => ({ encoding, keys: [bind(key)], constant })
  if (isIri(constant)) return held(ANY_IRI, iriOf(constant))
  const { value, datatype } = literalParts(constant)
  const type = datatype.startsWith(PREFIXES.xsd) ? datatype.slice(PREFIXES.xsd.length) : ''
  const number = numberOf(constant) ?? undefined
  if (number !== undefined) return held(type === 'integer' ? INTEGER : type === 'decimal' ? DECIMAL : DOUBLE, number)
  if (type === 'string') return held(/^[ -~]*$/.test(value) ? ASCII : STRING, value)
  if (type === 'boolean' && /^(true|false)$/.test(value)) return held(TRUTH, BigInt(value === 'true'))
  if (type === 'date' && /^\d{4}-\d\d-\d\d$/.test(value) && isReal(value)) return held(xsdEncoding('date'), value)
  const isTime = type === 'dateTime' && /^\d{4}-[^.]*Z$/.test(value) && isReal(value.slice(0, -1))
  return isTime ? held(TIME, BigInt(instantOf(value, type)!.seconds)) : held(TERM, constant)
}

function isReal(time: string): boolean {
  return new Date(time.length > 10 ? `${time}Z` : time).toJSON()?.startsWith(time) ?? false
}

/** Whether the two can never be the same term. */
export function areDisjoint(a: Value, b: Value): boolean {
  if (a.constant && b.constant) return a.constant !== b.constant
  const [x, y] = [a.encoding, b.encoding]
  if (x.type === 'term' || y.type === 'term') return false
  if (x.type !== y.type) return !((x === NUMBER && isNumeric(b)) || (y === NUMBER && isNumeric(a)))
  if (x.type !== 'iri') return false
  const [first, second] = [a.constant ? iriOf(a.constant) : x.prefix!, b.constant ? iriOf(b.constant) : y.prefix!]
  return !((!b.constant && first.startsWith(second)) || (!a.constant && second.startsWith(first)))
}

/** The value's keys in another encoding, which are NULL where that cannot hold it. Undefined if SQL cannot tell. */
export function keysIn(encoding: Encoding, value: Value): readonly string[] | undefined {
  if (encoding.name === value.encoding.name) return value.keys
  // The plus drops a column's affinity, which would turn a decimal's text into a number or back.
  if (encoding === NUMBER && isNumeric(value)) return keyed(NUMBER, `+${value.keys[0]}`, true).keys
  if (value.encoding !== NODE || encoding === TERM) return encoding.parse?.(termOf(value))
  // Parsing reads the term several times.
  return encoding.parse?.('node.term').map((key) => `(SELECT ${key} FROM node WHERE node.id = ${value.keys[0]})`)
}

/** An encoding that holds all of the values. */
export function commonEncoding(values: readonly Value[]): Encoding {
  const bound = values.filter((value) => value !== UNBOUND)
  const [first] = bound
  if (first && bound.every(({ encoding }) => encoding === first.encoding)) return first.encoding
  if (first && bound.every(({ encoding }) => encoding.type === 'decimal')) return DECIMAL
  if (first && bound.every(({ encoding }) => encoding.type === 'string'))
    return bound.every(({ encoding }) => encoding.name === 'hex') ? first.encoding : STRING
  if (first && bound.every(({ encoding }) => encoding.name === first.encoding.name)) return first.encoding
  return first && bound.every(isNumeric) ? NUMBER : TERM
}

/** The same keys for all, with NULLs for one that is never bound. */
export function alignedKeys(encoding: Encoding, values: readonly Value[]): (readonly string[])[] {
  const keys = values.map((value) => (value === UNBOUND ? undefined : keysIn(encoding, value)!))
  const nulls = encoding === NUMBER ? ['NULL', "'null'"] : (keys.find(Boolean) ?? ['']).map(() => 'NULL')
  return keys.map((own) => own ?? nulls)
}

/** The value whose keys `pick` chooses among those of `values`. */
export function choice(
  values: readonly Value[],
  pick: (keys: string[]) => string,
  optional: boolean | undefined,
): Value {
  if (values.every((value) => value === UNBOUND)) return UNBOUND
  const encoding = commonEncoding(values)
  const aligned = alignedKeys(encoding, values)
  const keys = aligned[0]!.map((_, i) => pick(aligned.map((own) => own[i]!)))
  return encoding === NUMBER ? keyed(NUMBER, keys[0]!, optional) : { encoding, keys, optional }
}

export function firstBound(values: readonly Value[]): Value {
  const bound = values.filter((value) => value !== UNBOUND)
  const last = bound.findIndex(({ optional }) => !optional)
  const reached = last < 0 ? bound : bound.slice(0, last + 1)
  return reached.length === 1 ? reached[0]! : choice(reached, (keys) => `coalesce(${keys.join(', ')})`, last < 0)
}

/** SQL that is 1 for the same term and 0 for another, where both are bound. */
export function sameTerm(a: Value, b: Value): string {
  if (areDisjoint(a, b)) return '0'
  if (a.constant && b.constant) return '1'
  // A constant is converted once, and not each row's value.
  const [row, other] = a.constant ? [b, a] : [a, b]
  const keys = other.constant || row.encoding.name === other.encoding.name ? keysIn(row.encoding, other) : undefined
  if (!keys) return `(${termOf(a)} = ${termOf(b)})`
  return `(${row.keys.map((key, i) => `+${key} IS +${keys[i]}`).join(' AND ')})`
}

/** SQL that is true where the two are the same term, or one is unbound. */
export function compatible(a: Value, b: Value): string {
  const unbound = [a, b].filter(({ optional }) => optional).map(({ keys }) => `${keys[0]} IS NULL`)
  return `(${[...unbound, sameTerm(a, b)].join(' OR ')})`
}

/** SQL that sorts as the term does. A decimal's key is the length of its whole part, and then its text. */
export function sortKeyOf(value: Value): string {
  const { encoding, keys } = value
  const [key] = keys
  if (encoding.type === 'decimal') {
    const of = (k: string): string =>
      `iif(${k} >= '0', char(128 + instr(${k} || '.', '.')) || ${k}, number_key(${k}) || ${k})`
    // SQLite would run a subquery, such as that of a derived value, once for each mention.
    return key!.includes('(SELECT ') ? `(SELECT ${of('k')} FROM (SELECT ${key} AS k))` : of(key!)
  }
  if (encoding === TERM || encoding === NUMBER) return `sort_key(${termOf(value)})`
  return encoding.type === 'iri' ? encoding.text(keys) : key!
}
