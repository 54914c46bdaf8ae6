import type { Scale } from '../rdf/magnitude.js'
import { iriOf, isIri, literalParts, type Term } from '../rdf/terms.js'
import { xsd } from '../rdf/vocabulary.js'
import type { SqlValue } from './connection.js'
import {
  DECIMAL,
  datatypeOf,
  type Encoding,
  HEX,
  INTEGER,
  iriEncoding,
  STRING,
  sqlString,
  TERM,
  TIME,
  xsdEncoding,
} from './encoding.js'

/** How part of a row reads as a term, and how to find the rows where it is a given term. */
export interface Field {
  encoding: Encoding
  /** SQL for its keys in that encoding. */
  keys: readonly string[]
  /** SQL that picks the rows with the given keys, as `where` does for a term. By default each key is compared. */
  match?: ((keys: readonly string[]) => string) | undefined
  /** SQL for the term in N-Triples form. */
  term: string
  /** SQL that picks the rows with one term; `key` gives its parameters, or undefined for a term it never holds. */
  where: string
  key(term: Term): SqlValue[] | undefined
  /** SQL that is true where the row has this field at all. */
  present?: string | undefined
  /** Whether an index serves `where`. */
  indexed?: boolean | undefined
  /** SQL for a number that sorts as the term does (Unix seconds for a time), close enough to narrow a scan. */
  order?: { sql: string; scale: Scale; indexed?: boolean } | undefined
  /** SQL that is quicker than `order` and never below it by more than rounding, for finding the largest values. */
  ceiling?: string | undefined
  /** SQL for a string's own text. */
  text?: string | undefined
  /** Set when every row has the same term. */
  constant?: Term | undefined
  /** Set when a change to any other record of the source may change it. */
  volatile?: boolean | undefined
}

/**
 * The rows of one source in one SQL table, read as quads: the one declaration that loading, counting and export
 * share. Each row is one subject, and no two columns of a source give the same triple.
 */
export interface Table {
  /** The SQL after `FROM`. */
  from: string
  /** SQL that picks the source's rows in a full scan. An indexed `where` picks only that source's by itself. */
  scope: string
  /** SQL that every row must satisfy. */
  filter?: string | undefined
  /** SQL for about how many rows it has, quick at any size. It only guides the order of joins. */
  size: string
  /** Set when each term of its subject's encoding has a row, so that joining it only adds columns. */
  complete?: boolean | undefined
  /** Set when it is computed as it is read, so that any change to the source may alter, add or remove its rows. */
  derived?: boolean | undefined
  /** Set when the text index has its labels already: its rows are those of the `LabelledTable`. */
  labelled?: boolean | undefined
  graph: Term
  subject: Field
  columns: readonly (readonly [predicate: Term, object: Field])[]
}

export function constant(term: Term): Field {
  const key = (other: Term): SqlValue[] | undefined => (other === term ? [] : undefined)
  return { encoding: TERM, keys: [sqlString(term)], term: sqlString(term), where: '1', key, constant: term }
}

export function indexed(field: Field): Field {
  return { ...field, indexed: true }
}

export function when(present: string, field: Field): Field {
  return { ...field, present }
}

/** An IRI that is built from the row's `keys`. `parse` turns the end of one back into the parameters of `where`. */
export function keyedField(
  encoding: Encoding,
  keys: readonly string[],
  where: string,
  parse: (rest: string) => SqlValue[] | undefined = (value) => [value],
): Field {
  const prefix = encoding.prefix!
  return {
    encoding,
    keys,
    term: encoding.term(keys),
    where,
    key: (term) => (isIri(term) && term.startsWith(prefix, 1) ? parse(iriOf(term).slice(prefix.length)) : undefined),
  }
}

/** An IRI that is `prefix` followed by the SQL `rest`, which is the one parameter of `where`. */
export function iriField(prefix: string, rest: string, where: string): Field {
  return { ...keyedField(iriEncoding(prefix), [rest], where), match: filling(where) }
}

export function stringField(sql: string, where = `${sql} = ?`): Field {
  return { ...literalField(STRING, sql), text: sql, where, match: filling(where) }
}

/** A BLOB that reads as a `0x…` string. */
export function hexField(sql: string): Field {
  return when(`${sql} IS NOT NULL`, { ...literalField(HEX, sql), text: HEX.text([sql]) })
}

/** A literal of an XSD type, whose SQL gives the canonical form and needs no escaping. */
export function xsdField(type: string, sql: string): Field {
  return literalField(xsdEncoding(type), sql)
}

export function integerField(sql: string): Field {
  return { ...literalField(INTEGER, sql), order: { sql, scale: 'number' } }
}

/** An amount, stored as text in whole tokens. */
export function tokensField(sql: string, encoding = DECIMAL): Field {
  return { ...literalField(encoding, sql), order: { sql: `CAST(${sql} AS REAL)`, scale: 'number' } }
}

/** Unix seconds. */
export function timeField(sql: string, indexed = false): Field {
  return when(`${sql} IS NOT NULL`, { ...literalField(TIME, sql), order: { sql, scale: 'time', indexed } })
}

/** `true` where `sql` holds, and no statement elsewhere. */
export function flagField(sql: string): Field {
  return when(sql, constant(`"true"^^${xsd('boolean')}`))
}

function literalField(encoding: Encoding, sql: string): Field {
  const keys = [sql]
  const key = (term: Term): SqlValue[] | undefined => {
    const parts = isIri(term) ? undefined : literalParts(term)
    return parts?.datatype === datatypeOf(encoding) ? [parts.value] : undefined
  }
  return { encoding, keys, term: encoding.term(keys), where: `${encoding.text(keys)} = ?`, key }
}

function filling(where: string): Field['match'] {
  return ([key]) => where.replaceAll('?', () => key!)
}
