import { wellTypedLiteral } from '../../rdf/canonical.js'
import { literalParts, type Term } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'

/** A set of the bits in `Kind`: what a value may be. A repair is left out where the kinds rule its fault out. */
export type Kinds = number

export const Kind = {
  /** An IRI or a blank node. */
  node: 1 << 0,
  triple: 1 << 1,
  /** An integer or a decimal below 10^10. */
  small: 1 << 2,
  /** Any other integer or decimal. A sum of these may overflow. */
  large: 1 << 3,
  double: 1 << 4,
  float: 1 << 5,
  string: 1 << 6,
  boolean: 1 << 7,
  /** A string with a language, an unknown datatype, or a value that Oxigraph cannot compute with. */
  text: 1 << 8,
  duration: 1 << 9,
  zonedDateTime: 1 << 10,
  localDateTime: 1 << 11,
  localDate: 1 << 12,
  /** Any other date, time or part of a date, with a zone or without. */
  calendar: 1 << 13,
} as const

export const ANY: Kinds = (1 << 14) - 1
export const EXACT: Kinds = Kind.small | Kind.large
export const NUMBER: Kinds = EXACT | Kind.double | Kind.float
export const TEXT: Kinds = Kind.string | Kind.boolean | Kind.text
export const ZONED: Kinds = Kind.zonedDateTime | Kind.calendar
export const LOCAL: Kinds = Kind.localDateTime | Kind.localDate | Kind.calendar
export const TIME: Kinds = ZONED | LOCAL

export const only = (kinds: Kinds, allowed: Kinds): boolean => (kinds & ~allowed) === 0
export const some = (kinds: Kinds, wanted: Kinds): boolean => (kinds & wanted) !== 0

/** By the name of an XSD datatype. */
export const DATATYPE_KINDS: Readonly<Record<string, Kinds>> = {
  string: Kind.string,
  boolean: Kind.boolean,
  integer: EXACT,
  decimal: EXACT,
  double: Kind.double,
  float: Kind.float,
  dateTime: Kind.zonedDateTime | Kind.localDateTime,
  date: Kind.localDate | Kind.calendar,
  duration: Kind.duration,
  dayTimeDuration: Kind.duration,
  yearMonthDuration: Kind.duration,
}

// Every loaded quad is looked at, so the common literals are told without parsing them.
const SMALL =
  /^"-?\d{1,10}(?:"\^\^<http:\/\/www\.w3\.org\/2001\/XMLSchema#integer|(?:\.\d{1,18})?"\^\^<http:\/\/www\.w3\.org\/2001\/XMLSchema#decimal)>$/
const UTC =
  /^"\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\dZ"\^\^<http:\/\/www\.w3\.org\/2001\/XMLSchema#dateTime>$/

export function kindOf(term: Term): Kinds {
  if (term[0] !== '"') return term[1] === '<' ? Kind.triple : Kind.node
  if (term.endsWith('"')) return Kind.string
  if (SMALL.test(term)) return Kind.small
  if (UTC.test(term)) return Kind.zonedDateTime
  const written = literalParts(term)
  const canonical = wellTypedLiteral(written.value, written.datatype)
  if (!canonical) return Kind.text
  const { value, datatype } = literalParts(canonical)
  const type = datatype.slice(PREFIXES.xsd.length)
  const zoned = /(Z|[+-]\d\d:\d\d)$/.test(value)
  if (type === 'dateTime') return zoned ? Kind.zonedDateTime : Kind.localDateTime
  if (type === 'date') return zoned ? Kind.calendar : Kind.localDate
  if (type === 'integer' || type === 'decimal') return SMALL.test(canonical) ? Kind.small : Kind.large
  return DATATYPE_KINDS[type] ?? Kind.calendar
}

/** The kinds of object that each predicate has in one Oxigraph store. They only grow. */
export class HeldKinds {
  /** Changes whenever a repair made before may have become too little. */
  version = 0
  readonly #byPredicate = new Map<Term, Kinds>()
  #all: Kinds = 0

  note(predicate: Term, object: Term): void {
    const before = this.#byPredicate.get(predicate) ?? 0
    const after = before | kindOf(object)
    if (after === before) return
    this.#byPredicate.set(predicate, after)
    this.#all |= after
    this.version++
  }

  /** With no predicate, those of them all. */
  of(predicate?: Term): Kinds {
    return predicate === undefined ? this.#all : (this.#byPredicate.get(predicate) ?? 0)
  }
}
