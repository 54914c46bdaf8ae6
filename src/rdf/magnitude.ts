import { literalParts, type Term } from './terms.js'
import { PREFIXES } from './vocabulary.js'

export type Scale = 'number' | 'time'

const EXACT_NUMBER = /^[+-]?(\d{1,18}(\.\d{0,18})?|\.\d{1,18})$/
const ZONED_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/

/**
 * A literal as a JavaScript number, to narrow what is read and never as a value. A time is Unix seconds. Undefined
 * unless it is plain how the literal compares: a float, an ill-typed literal or a time with no zone has none.
 */
export function magnitude(term: Term): { scale: Scale; value: number } | undefined {
  if (term[0] !== '"') return undefined
  const { value: text, datatype } = literalParts(term)
  const type = datatype.startsWith(PREFIXES.xsd) ? datatype.slice(PREFIXES.xsd.length) : ''
  const isNumber =
    (type === 'integer' && /^[+-]?\d{1,18}$/.test(text)) ||
    (type === 'decimal' && EXACT_NUMBER.test(text)) ||
    (type === 'double' && /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text))
  const isTime = type === 'dateTime' && ZONED_TIME.test(text)
  const value = isNumber ? Number(text) : isTime ? Date.parse(text) / 1000 : Number.NaN
  return Number.isFinite(value) ? { scale: isNumber ? 'number' : 'time', value } : undefined
}

/** A little above `value`, or below for a negative `direction`: well past any rounding on its way to a number. */
export function nudge(value: number, direction: number): number {
  return value + direction * (Math.abs(value) * 1e-9 + 1e-17)
}
