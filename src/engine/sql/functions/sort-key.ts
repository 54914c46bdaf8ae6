import { wellTypedLiteral } from '../../../rdf/canonical.js'
import { iriOf, isIri, isTripleTerm, literalParts, type Term } from '../../../rdf/terms.js'
import { PREFIXES } from '../../../rdf/vocabulary.js'
import { OutOfRange } from './numbers.js'

const NUMBERS = new Set(['integer', 'decimal', 'double', 'float'])
const SPECIAL: Readonly<Record<string, string>> = { '-INF': 'a', INF: 'y', NaN: 'z' }

const COMPLETIONS: Readonly<Record<string, (text: string) => string>> = {
  dateTime: (text) => text,
  date: (text) => text.replace(/^-?\d+-\d\d-\d\d/, '$&T00:00:00'),
  time: (text) => `1972-12-31T${text}`,
  gYear: (text) => `${text}-01-01T00:00:00`,
  gYearMonth: (text) => `${text}-01T00:00:00`,
}
const DATE_TIME = /^(-?\d+)-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(\.\d+)?(?:Z|([+-])(\d\d):(\d\d))?$/
const DURATION = /^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/

/** Text whose bytes sort as the term does in the order that `repairs/ordering.ts` lays down. */
export function sortKey(term: Term | null): string | null {
  if (term === null) return null
  if (isIri(term)) return `2${iriOf(term)}`
  if (isTripleTerm(term)) throw new OutOfRange()
  const { value, datatype, language } = literalParts(term)
  const type = term.endsWith('>') && wellTypedLiteral(value, datatype) ? datatype.slice(PREFIXES.xsd.length) : ''
  if (NUMBERS.has(type)) return `3${numberKey(value)}`
  const instant = instantOf(value, type)
  if (instant) return `4${numberKey(String(instant.seconds + 1e13) + instant.fraction)}`
  if (/duration$/i.test(type)) return `5${numberKey(String(endOf(value)))}`
  return `6${value}\0${datatype}\0${language}`
}

/** For a number that is written without an exponent. */
export function numberKey(text: string): string {
  if (Object.hasOwn(SPECIAL, text)) return SPECIAL[text]!
  const digits = text.replace('-', '')
  const key = String(`${digits}.`.indexOf('.')).padStart(3, '0') + digits.replace('.', '')
  return text[0] === '-' && digits !== '0' ? `m${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `p${key}`
}

/** A time's first instant in Unix seconds, with no zone meaning UTC. `fraction` is empty or starts with the point. */
export function instantOf(value: string, type: string): { seconds: number; fraction: string } | undefined {
  const parts = Object.hasOwn(COMPLETIONS, type) && DATE_TIME.exec(COMPLETIONS[type]!(value))
  if (!parts) return undefined
  const at = (index: number): number => Number(parts[index] ?? 0)
  const offset = (parts[8] === '-' ? -60 : 60) * (60 * at(9) + at(10))
  const seconds =
    new Date(0).setUTCFullYear(at(1), at(2) - 1, at(3)) / 1000 + 3600 * at(4) + 60 * at(5) + at(6) - offset
  if (Number.isNaN(seconds)) throw new OutOfRange()
  return { seconds, fraction: parts[7] ?? '' }
}

function endOf(duration: string): number {
  const parts = DURATION.exec(duration)!
  const at = (index: number): number => (parts[1] ? -1 : 1) * Number(parts[index] ?? 0)
  const seconds = Date.UTC(2000, 12 * at(2) + at(3)) / 1000 + 86_400 * at(4) + 3600 * at(5) + 60 * at(6) + at(7)
  if (!(Math.abs(seconds) < 1e15)) throw new OutOfRange()
  return seconds
}
