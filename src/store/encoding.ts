import { PREFIXES, xsd } from '../rdf/vocabulary.js'

/**
 * How SQL holds terms of one kind as keys, such as a row's id, so that it can join and group them without building their
 * text. Two values with one encoding are the same term exactly when their keys are equal. A NULL first key is no term.
 */
export interface Encoding {
  /** Encodings with the same name are the same. */
  name: string
  /** `iri`, the name of an XSD datatype, `number` for an integer or a decimal, or `term` for anything. */
  type: string
  /** What each IRI starts with. */
  prefix?: string | undefined
  /** SQL for a literal's text, or for an IRI after its prefix. */
  text(keys: readonly string[]): string
  /** SQL for the term in N-Triples form. */
  term(keys: readonly string[]): string
  /** SQL for the keys of a term in N-Triples form, which are NULL when it has none. */
  parse?: ((term: string) => string[]) | undefined
  /** SQL for about how many terms it has keys for. */
  size?: string | undefined
}

export function sqlString(value: string): string {
  return `'${value.replaceAll("'", "''")}'`
}

const first = (keys: readonly string[]): string => keys[0]!

/** The key is the term itself. */
export const TERM: Encoding = {
  name: 'term',
  type: 'term',
  text: ([term]) => `term_text(${term})`,
  term: first,
  parse: (term) => [term],
}

export const STRING: Encoding = {
  name: 'string',
  type: 'string',
  text: first,
  term: ([text]) => `json_quote(${text})`,
  parse: (term) => [`iif(${term} GLOB '"*"', ${term} ->> '$', NULL)`],
}

/** A literal of an XSD type, whose text is its canonical form and needs no escaping. By default that text is the key. */
export function xsdEncoding(type: string, name = type, text: Encoding['text'] = first): Encoding {
  const end = sqlString(type === 'string' ? '"' : `"^^${xsd(type)}`)
  return { name, type, text, term: (keys) => `'"' || ${text(keys)} || ${end}` }
}

export const INTEGER = xsdEncoding('integer', 'integer', ([key]) => `CAST(${key} AS TEXT)`)
export const DECIMAL = xsdEncoding('decimal')
/** A decimal that comes from a contract's unsigned integer, and so is quicker to sum. */
export const UNSIGNED: Encoding = { ...DECIMAL }
/** The key is a REAL. Only a query's connection can spell one, so a field needs a `term` of its own. */
export const DOUBLE: Encoding = {
  name: 'double',
  type: 'double',
  text: ([key]) => `term_text(number_term(${key}))`,
  term: ([key]) => `number_term(${key})`,
}
/** The key is Unix seconds. */
export const TIME = xsdEncoding('dateTime', 'time', ([key]) => `strftime('%Y-%m-%dT%H:%M:%SZ', ${key}, 'unixepoch')`)
/** The key is a BLOB, which reads as a `0x…` string. */
export const HEX = xsdEncoding('string', 'hex', ([key]) => `'0x' || lower(hex(${key}))`)

/** How keys become the end of an IRI, and back. */
export interface Template {
  text: Encoding['text']
  keys?: (rest: string) => string[]
  size?: string
}

/** IRIs that start with `prefix`. With no template, the rest of the IRI is the key. */
export function iriEncoding(prefix: string, template?: Template): Encoding {
  const { text, keys, size }: Template = template ?? { text: first, keys: (rest) => [rest] }
  const [start, length] = [sqlString(`<${prefix}`), prefix.length + 1]
  const rest = (term: string): string =>
    `iif(substr(${term}, 1, ${length}) = ${start}, substr(${term}, ${length + 1}, length(${term}) - ${length + 1}), NULL)`
  return {
    name: `${template ? 'row' : 'iri'} ${prefix}`,
    type: 'iri',
    prefix,
    text,
    term: (own) => `${start} || ${text(own)} || '>'`,
    parse: keys && ((term) => keys(rest(term))),
    size,
  }
}

/** The bare IRI of an encoding's datatype. */
export function datatypeOf({ type }: Encoding): string {
  return PREFIXES.xsd + type
}
