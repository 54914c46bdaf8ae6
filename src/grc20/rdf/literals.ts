import { wellTypedLiteral } from '../../rdf/canonical.js'
import { quoted } from '../../rdf/jsonld/diagnostics.js'
import { dateLiteral, referenceTerm } from '../../rdf/jsonld/values.js'
import { type Term, tagged, text, typed } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import type { Report, Value, ValueType } from '../edits/edit.js'
import { type Id, parseId } from '../ids.js'
import { resource } from './iris.js'

const WKT = 'http://www.opengis.net/ont/geosparql#wktLiteral'
const NUMBER = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?$/i

type Literal = (value: string) => Term | undefined

const xsd =
  (name: string): Literal =>
  (value) =>
    wellTypedLiteral(value, PREFIXES.xsd + name)

/** A number past Oxigraph's range keeps its digits and its type, although a query cannot compute with it. */
const exact =
  (name: string, form: RegExp): Literal =>
  (value) =>
    xsd(name)(value) ?? (form.test(value) ? typed(value, PREFIXES.xsd + name) : undefined)

const base64: Literal = (value) =>
  Buffer.from(value, 'base64').toString('base64') === value ? typed(value, `${PREFIXES.xsd}base64Binary`) : undefined

/** The numbers of a point or a rect, if its latitudes and longitudes are on Earth. */
export function coordinates(value: string): number[] | undefined {
  const parts = value.split(',', 5).map((part) => part.trim())
  const numbers = parts.map((part) => (NUMBER.test(part) ? Number(part) : Number.NaN))
  const limits = [90, 180, numbers.length === 3 ? Number.MAX_VALUE : 90, 180]
  return numbers.every((number, i) => Math.abs(number) <= limits[i]!) ? numbers : undefined
}

function point(value: string): Term | undefined {
  const [lat, lon, alt, more] = coordinates(value) ?? []
  if (lon === undefined || more !== undefined) return undefined
  return typed(alt === undefined ? `POINT(${lon} ${lat})` : `POINT Z(${lon} ${lat} ${alt})`, WKT)
}

function rect(value: string): Term | undefined {
  const [south, west, north, east] = coordinates(value) ?? []
  if (west === undefined || east === undefined) return undefined
  const ring = (left: number, right: number): string =>
    `((${left} ${south}, ${right} ${south}, ${right} ${north}, ${left} ${north}, ${left} ${south}))`
  // With its west past its east, it lies across the 180th meridian.
  return typed(
    west <= east ? `POLYGON${ring(west, east)}` : `MULTIPOLYGON(${ring(west, 180)}, ${ring(-180, east)})`,
    WKT,
  )
}

/** The entity that a 2024 link, `graph://ID`, names. */
export function linkedId(url: string): Id | undefined {
  return parseId(/^graph:\/\/([\w-]+)(?:\?|$)/.exec(url)?.[1] ?? '')
}

const LITERALS: Readonly<Record<ValueType, Literal>> = {
  boolean: xsd('boolean'),
  integer: exact('integer', /^-?\d+$/),
  float: (value) => (/nan/i.test(value) ? undefined : xsd('double')(value)),
  decimal: exact('decimal', /^-?\d+(\.\d+)?$/),
  text,
  bytes: base64,
  date: xsd('date'),
  time: xsd('time'),
  datetime: xsd('dateTime'),
  schedule: text,
  point,
  rect,
  embedding: (value) => base64(/^\w+\[\d+\] (.*)$/.exec(value)?.[1] ?? '?'),
  url(value) {
    const id = linkedId(value)
    return id ? resource(id) : referenceTerm(value.trim(), [])
  },
  temporal: (value) => dateLiteral(value) ?? xsd('duration')(value) ?? xsd('time')(value),
  untyped: text,
}

/** The RDF term for a value that is valid. */
export function termOf({ type, value, language }: Value): Term {
  return language ? tagged(value, language) : (LITERALS[type](value) ?? text(value))
}

export function isValid({ type, value }: Value): boolean {
  return type === 'text' || LITERALS[type](value) !== undefined
}

/** The value, or its text when it is not one of its type. */
export function orText(value: Value, report: Report): Value {
  if (isValid(value)) return value
  if (value.value !== '') report(`has the ${value.type} ${quoted(value.value)}, which is not valid and is kept as text`)
  return { ...value, type: 'text' }
}

/** The older formats' data types, by every name that they have had. */
const OLDER_TYPES: Readonly<Record<string, ValueType>> = {
  TEXT: 'text',
  STRING: 'text',
  NUMBER: 'decimal',
  CHECKBOX: 'boolean',
  BOOLEAN: 'boolean',
  URL: 'url',
  TIME: 'temporal',
  POINT: 'point',
  RELATION: 'text',
}

export function olderType(given: string): ValueType | undefined {
  const name = given.trim().toUpperCase()
  return Object.hasOwn(OLDER_TYPES, name) ? OLDER_TYPES[name] : undefined
}

/** In the older formats every value is a string. This gives it its data type. */
export function withOlderType(value: Value, type: ValueType): Value {
  if (type === 'text') return { ...value, type }
  const trimmed = value.value.trim()
  return {
    ...value,
    language: '',
    // An exponent comes from printing a JavaScript number.
    type: type === 'decimal' && NUMBER.exec(trimmed)?.[2] ? 'float' : type,
    value: type === 'boolean' ? trimmed.toLowerCase() : trimmed,
  }
}
