import { PREFIXES } from '../../src/rdf/vocabulary.js'

/** One cell, as SPARQL's JSON results have it. */
export interface Value {
  type: 'uri' | 'literal' | 'bnode' | 'triple'
  value: string
  datatype?: string
  'xml:lang'?: string
  'its:dir'?: string
}

/** The language, with the direction if there is one: `@ar--rtl`. */
export function languageOf({ 'xml:lang': language, 'its:dir': direction }: Value): string {
  return language ? `@${language}${direction ? `--${direction}` : ''}` : ''
}

/** The exact value as text. A triple term, whose `value` holds its parts, is written as in SPARQL. */
export function exactText(value: Value): string {
  if (value.type !== 'triple') return value.value
  const { subject, predicate, object } = value.value as unknown as Record<'subject' | 'predicate' | 'object', Value>
  return `<<( ${[subject, predicate, object].map(written).join(' ')} )>>`
}

function written(part: Value): string {
  if (part.type === 'triple') return exactText(part)
  if (part.type === 'bnode') return `_:${part.value}`
  if (part.type === 'uri') return prefixed(part.value) ?? `<${part.value}>`
  const datatype = part.datatype && part.datatype !== `${PREFIXES.xsd}string` ? part.datatype : undefined
  const suffix = languageOf(part) || (datatype ? `^^${written({ type: 'uri', value: datatype })}` : '')
  return JSON.stringify(part.value) + suffix
}

export type Kind = 'integer' | 'amount' | 'time' | 'iri' | 'text'

const KINDS: Record<string, Kind> = {
  integer: 'integer',
  int: 'integer',
  long: 'integer',
  nonNegativeInteger: 'integer',
  decimal: 'amount',
  double: 'amount',
  float: 'amount',
  date: 'time',
  dateTime: 'time',
}
const KIND_OF_DATATYPE = new Map(Object.entries(KINDS).map(([name, kind]) => [PREFIXES.xsd + name, kind]))

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i
const WRITABLE_IRI = /^[a-z][a-z0-9+.-]*:[^\0- <>"{}|\\^`]*$/i

export const HASH: RegExp = /^0x[0-9a-f]{64}$/i
export const ADDRESS: RegExp = /^(?:ethereum:)?(0x[0-9a-f]{40})$/i
export const SOURCE_IRI: RegExp = /^(urn:stakegraph:\d+:0x[0-9a-f]{40}):/
export const TERM_IRI: RegExp = /^(urn:stakegraph:\d+:0x[0-9a-f]{40}):term:(\w+)$/

// The ways in which IRIs, atoms and wallets write an account.
const ACCOUNT = /^(?:ethereum:|(?:did:pkh:|(?:int:)?caip10:)?eip155:\d+:)?(0x[0-9a-f]{40})$/i

/** The address that a text stands for, in lower case. */
export function addressIn(text: string): string | undefined {
  return ACCOUNT.exec(text.trim())?.[1]?.toLowerCase()
}

/** An atom may give any text any datatype, so a number or a time must also read as one. */
export function kindOf({ type, value, datatype }: Value): Kind {
  if (type === 'uri') return 'iri'
  const kind = KIND_OF_DATATYPE.get(datatype ?? '') ?? 'text'
  const reads = kind === 'time' ? !Number.isNaN(Date.parse(value)) : NUMBER.test(value) && Number.isFinite(+value)
  return reads ? kind : 'text'
}

export function isNumber(kind: Kind | undefined): boolean {
  return kind === 'integer' || kind === 'amount'
}

/** A number, or a time in milliseconds, to draw or sort by. NaN for anything else. */
export function magnitude(value: Value | undefined): number {
  const kind = value && kindOf(value)
  return kind === 'time' ? Date.parse(value!.value) : isNumber(kind) ? Number(value!.value) : Number.NaN
}

/** Whether the IRI can stand between angle brackets in a query. */
export function isWritable(iri: string): boolean {
  return WRITABLE_IRI.test(iri)
}

export function prefixed(iri: string): string | undefined {
  const found = Object.entries(PREFIXES).find(([, namespace]) => iri.startsWith(namespace))
  return found && `${found[0]}:${iri.slice(found[1].length)}`
}

/** Only these become links or images: an atom's URL may as well be `javascript:`. */
export function webUrl(text: string): URL | undefined {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined
}

export function shortenHex(text: string): string {
  return text.replace(/0x([0-9a-f]{4})[0-9a-f]{32,}([0-9a-f]{4})/gi, '0x$1…$2')
}
