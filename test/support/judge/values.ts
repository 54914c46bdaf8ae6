// The values of literals. A term is an N3.js id. Integers and decimals are BigInts of 10^-18, and so exact.
import { termFromId } from 'n3'

export const XSD = 'http://www.w3.org/2001/XMLSchema#'
export const ONE = 10n ** 18n
/** In the order of promotion. */
export const NUMERIC = ['integer', 'decimal', 'float', 'double']

export const literal = (text, type) => `"${text}"^^${XSD}${type}`
export const [TRUE, FALSE] = [literal(true, 'boolean'), literal(false, 'boolean')]

/** An expression's error, which the specification turns into an unbound variable or a dropped row. */
export const ERROR = Symbol('expression error')
export function fail(): never {
  throw ERROR
}

/** The specification allows several answers. */
export class Undetermined extends Error {}

function scaled(text) {
  const [whole, fraction = ''] = text.split('.')
  if (/[1-9]/.test(fraction.slice(18))) throw new Undetermined(`${text} has more than 18 places`)
  return BigInt(whole + fraction.slice(0, 18).padEnd(18, '0'))
}

function read(id) {
  const { termType, value: text, language, datatype } = termFromId(id)
  if (termType !== 'Literal') return { kind: 'iri', text, value: text }
  const known = (kind, value, type = kind) => ({ kind, type, text, value, language, datatype: datatype.value })
  const type = datatype.value.replace(XSD, '')
  if (language) return known(`@${language}`, text)
  if (type === 'string') return known(type, text)
  if (type === 'boolean') return known(type, text === 'true' || text === '1')
  if (/^(integer|int|long)$/.test(type)) return known('number', scaled(text), 'integer')
  if (type === 'decimal') return known('number', scaled(text), type)
  if (type === 'double' || type === 'float') return known('number', Number(text), type)
  // The implicit time zone is UTC.
  if (type === 'dateTime') return known(type, Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`))
  return type === 'date' ? known(type, Date.parse(text)) : known('other', id)
}

const seen = new Map()
export const meaning = (id) => seen.get(id) ?? seen.set(id, read(id)).get(id)

/** A number's text as XPath casts it to a string. */
export function numberText(value) {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value)
  const size = value < 0n ? -value : value
  const fraction = `.${String(size % ONE).padStart(18, '0')}`.replace(/\.?0*$/, '')
  return `${value < 0n ? '-' : ''}${size / ONE}${fraction}`
}

/** Two numbers as their common type. */
export function promoted(a, b) {
  const type = NUMERIC[Math.max(NUMERIC.indexOf(a.type), NUMERIC.indexOf(b.type))]
  const round = type === 'float' ? Math.fround : Number
  const cast = ({ value, text }) => (type === 'float' || type === 'double' ? round(Number(text)) : value)
  return [cast(a), cast(b), type]
}

/** Negative, zero or positive, or NaN for values of different kinds. */
export function compare(a, b) {
  if (a.kind !== b.kind || (a.kind === 'other' && a !== b)) return Number.NaN
  const [x, y] = a.kind === 'number' ? promoted(a, b) : [a.value, b.value]
  // A departure that the manual names: a long decimal may become the double next to the nearest one.
  const long = [a, b].some(({ type, text }) => type === 'decimal' && text.replace(/^[-0.]+|\./g, '').length > 15)
  if (long && typeof x === 'number' && Math.abs(x - y) <= 2 * Number.EPSILON * Math.abs(x))
    throw new Undetermined('a decimal and a double that differ in the last bit at most')
  return x < y ? -1 : x > y ? 1 : 0
}

/** The order of §15.1 on lists of sort keys. NaN where it leaves the order open, as between a number and a string. */
export function order(left, right, descending = []) {
  const rank = (id) => (id === undefined ? 0 : meaning(id).kind === 'iri' ? 1 : 2)
  for (const [i, a] of left.entries()) {
    const b = right[i]
    if (a === b) continue
    const sign = rank(a) - rank(b) || compare(meaning(a), meaning(b))
    if (sign !== 0) return descending[i] ? -sign : sign
  }
  return 0
}
