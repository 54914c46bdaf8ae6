import { ONE_TOKEN, toTokens } from './amount.js'
import { type Term, typed } from './terms.js'
import { PREFIXES } from './vocabulary.js'

/** Gives the canonical spelling of a value, or undefined when Oxigraph would keep the text as it is. */
type Canonicaliser = (value: string) => string | undefined

// Oxigraph's integers have 64 bits; its decimals have 128, counted in units of 10^-18.
export const INTEGER_LIMIT: bigint = 2n ** 63n
export const DECIMAL_LIMIT: bigint = 2n ** 127n

export const within = (value: bigint, limit: bigint): boolean => value >= -limit && value < limit

function withoutTrailingZeros(digits: string): string {
  let end = digits.length
  while (digits[end - 1] === '0') end--
  return digits.slice(0, end)
}

function integer(value: string): string | undefined {
  if (!/^[+-]?0*\d{1,19}$/.test(value)) return undefined
  const number = BigInt(value)
  return within(number, INTEGER_LIMIT) ? String(number) : undefined
}

function toUnits(value: string): bigint | undefined {
  const parts = /^([+-]?)(?=\.?\d)0*(\d{0,21})(?:\.(\d*))?$/.exec(value)
  const fraction = withoutTrailingZeros(parts?.[3] ?? '')
  if (!parts || fraction.length > 18) return undefined
  const units = BigInt(`${parts[1]}${parts[2]}${fraction.padEnd(18, '0')}`)
  return within(units, DECIMAL_LIMIT) ? units : undefined
}

function decimal(value: string): string | undefined {
  const units = toUnits(value)
  return units === undefined ? undefined : toTokens(units)
}

/** Oxigraph prints the shortest digits that read back as the same number, and never an exponent. */
const floating =
  (round: (number: number) => number): Canonicaliser =>
  (value) => {
    if (/^[+-]?nan$/i.test(value)) return 'NaN'
    const sign = value.startsWith('-') ? '-' : ''
    if (/^[+-]?inf(inity)?$/i.test(value)) return `${sign}INF`
    if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(value)) return undefined
    const number = round(Math.abs(Number(value)))
    if (number === Infinity) return `${sign}INF`
    let places = 0
    while (round(Number(number.toExponential(places))) !== number) places++
    const [mantissa = '', exponent] = number.toExponential(places).split('e')
    const digits = mantissa.replace('.', '')
    const point = Number(exponent) + 1
    if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${digits}`
    if (point >= digits.length) return sign + digits.padEnd(point, '0')
    return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`
  }

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28
}

const FIELDS: Record<string, string> = {
  Y: '(?<Y>-?(?:\\d{4}|[1-9]\\d{4,11}))',
  M: '(?<M>0[1-9]|1[0-2])',
  D: '(?<D>0[1-9]|[12]\\d|3[01])',
  t: '(?<clock>(?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d|24:00:00)(?:\\.(?<fraction>\\d+))?',
}
const ZONE = '(?<zone>Z|[+-](?:(?:0\\d|1[0-3]):[0-5]\\d|14:00))?'

/** A date or time type, from its layout: `Y`, `M`, `D` and `t` stand for year, month, day and time of day. */
function calendar(layout: string): Canonicaliser {
  const pattern = new RegExp(`^${layout.replace(/[YMDt]/g, (field) => FIELDS[field]!)}${ZONE}$`)
  const pad = (number: number, width: number): string =>
    (number < 0 ? '-' : '') + String(Math.abs(number)).padStart(width, '0')
  return (value) => {
    const found = pattern.exec(value)?.groups
    if (!found) return undefined
    // Oxigraph places a day that has no year in a common year.
    let [year, month, day] = [Number(found.Y ?? 1971), Number(found.M ?? 1), Number(found.D ?? 1)]
    const fraction = withoutTrailingZeros(found.fraction ?? '')
    const endOfDay = found.clock === '24:00:00'
    if (day > daysIn(year, month) || fraction.length > (endOfDay ? 0 : 18)) return undefined
    if (endOfDay && ++day > daysIn(year, month)) {
      day = 1
      month = (month % 12) + 1
      if (month === 1) year++
    }
    const time = endOfDay ? '00:00:00' : `${found.clock}${fraction && '.'}${fraction}`
    const fields: Record<string, string> = { Y: pad(year, 4), M: pad(month, 2), D: pad(day, 2), t: time }
    return layout.replace(/[YMDt]/g, (field) => fields[field]!) + (found.zone ?? '').replace(/[+-]00:00/, 'Z')
  }
}

const COUNT = '(\\d{1,40})'
const DURATION = new RegExp(
  `^(-?)P(?=.*\\d)(?:${COUNT}Y)?(?:${COUNT}M)?(?:${COUNT}D)?(?:T(?:${COUNT}H)?(?:${COUNT}M)?(?:([\\d.]+)S)?)?$`,
)

/** `allowed` says which fields the type may have; `zero` is how it spells no time at all. */
const duration =
  (allowed: RegExp, zero: string): Canonicaliser =>
  (value) => {
    const parts = DURATION.exec(value)
    const units = toUnits(parts?.[7] ?? '0')
    if (!parts || units === undefined || !allowed.test(value)) return undefined
    const count = (index: number): bigint => BigInt(parts[index] ?? 0)
    const months = count(2) * 12n + count(3)
    const wholeMinutes = (count(4) * 24n + count(5)) * 60n + count(6)
    const minutes = wholeMinutes + units / (60n * ONE_TOKEN)
    const seconds = units % (60n * ONE_TOKEN)
    if (!within(months, INTEGER_LIMIT) || !within(wholeMinutes * 60n * ONE_TOKEN + units, DECIMAL_LIMIT))
      return undefined
    const field = (amount: bigint, letter: string): string => (amount ? `${amount}${letter}` : '')
    const date = field(months / 12n, 'Y') + field(months % 12n, 'M') + field(minutes / 1440n, 'D')
    const time =
      field((minutes / 60n) % 24n, 'H') + field(minutes % 60n, 'M') + (seconds ? `${toTokens(seconds)}S` : '')
    return date || time ? `${parts[1]}P${date}${time && 'T'}${time}` : zero
  }

const TYPES = new Map<string, Canonicaliser>([
  ['boolean', (value) => (/^(true|1)$/.test(value) ? 'true' : /^(false|0)$/.test(value) ? 'false' : undefined)],
  ['integer', integer],
  ['decimal', decimal],
  ['double', floating((number) => number)],
  ['float', floating(Math.fround)],
  ['dateTime', calendar('Y-M-DTt')],
  ['date', calendar('Y-M-D')],
  ['time', calendar('t')],
  ['gYear', calendar('Y')],
  ['gYearMonth', calendar('Y-M')],
  ['gMonth', calendar('--M')],
  ['gMonthDay', calendar('--M-D')],
  ['gDay', calendar('---D')],
  ['duration', duration(/^/, 'PT0S')],
  ['dayTimeDuration', duration(/^-?P(\d+D|T)/, 'PT0S')],
  ['yearMonthDuration', duration(/^[^DT]*T?$/, 'P0M')],
])

/** Oxigraph stores these as their base type, without checking their narrower range. */
const BASE_TYPES = new Map<string, string>([
  ...['long', 'int', 'short', 'byte', 'unsignedLong', 'unsignedInt', 'unsignedShort', 'unsignedByte']
    .concat('positiveInteger', 'negativeInteger', 'nonPositiveInteger', 'nonNegativeInteger')
    .map((name) => [name, 'integer'] as const),
  ['dateTimeStamp', 'dateTime'],
])

/** The canonical literal, or undefined when the value is not one that Oxigraph can compute with under this datatype. */
export function wellTypedLiteral(value: string, datatype: string): Term | undefined {
  if (!datatype.startsWith(PREFIXES.xsd)) return undefined
  const name = datatype.slice(PREFIXES.xsd.length)
  const base = BASE_TYPES.get(name) ?? name
  const canonical = TYPES.get(base)?.(value)
  return canonical === undefined ? undefined : typed(canonical, PREFIXES.xsd + base)
}

/** Whether it is a valid integer or decimal that is too large or too fine for Oxigraph, which takes it for no number. */
export function isOversizedNumber(value: string, datatype: string): boolean {
  if (value.length < 19 || !datatype.startsWith(PREFIXES.xsd)) return false
  const name = datatype.slice(PREFIXES.xsd.length)
  if (name === 'decimal') return /^[+-]?(?=\.?\d)\d*(\.\d*)?$/.test(value) && toUnits(value) === undefined
  return (BASE_TYPES.get(name) ?? name) === 'integer' && /^[+-]?\d+$/.test(value) && integer(value) === undefined
}

/**
 * The literal as Oxigraph gives it back, since it stores numbers, dates and durations by value: `1.50` is `1.5`.
 * Storing this form makes exports and queries agree. Ill-typed values and other datatypes are unchanged.
 */
export function canonicalLiteral(value: string, datatype: string): Term {
  return wellTypedLiteral(value, datatype) ?? typed(value, datatype)
}
