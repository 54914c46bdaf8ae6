import type { Scale } from '../rdf/magnitude.js'
import { iriOf, isIri, literalParts, type Term, XSD_STRING } from '../rdf/terms.js'
import { PREFIXES, xsd } from '../rdf/vocabulary.js'
import type { SqlValue } from './connection.js'

/** How part of a row reads as a term, and how to find the rows where it is a given term. */
export interface Field {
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
  order?: { sql: string; scale: Scale } | undefined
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
  graph: Term
  subject: Field
  columns: readonly (readonly [predicate: Term, object: Field])[]
}

export function sqlString(value: string): string {
  return `'${value.replaceAll("'", "''")}'`
}

export function constant(term: Term): Field {
  return { term: sqlString(term), where: '1', key: (other) => (other === term ? [] : undefined), constant: term }
}

export function indexed(field: Field): Field {
  return { ...field, indexed: true }
}

export function when(present: string, field: Field): Field {
  return { ...field, present }
}

/** An IRI that is `prefix` followed by the SQL `rest`. `parse` turns that rest back into the parameters of `where`. */
export function iriField(
  prefix: string,
  rest: string,
  where: string,
  parse: (rest: string) => SqlValue[] | undefined = (value) => [value],
): Field {
  return {
    term: `${sqlString(`<${prefix}`)} || ${rest} || '>'`,
    where,
    key: (term) => (isIri(term) && term.startsWith(prefix, 1) ? parse(iriOf(term).slice(prefix.length)) : undefined),
  }
}

export function stringField(sql: string, where = `${sql} = ?`): Field {
  return { term: `json_quote(${sql})`, text: sql, where, key: (term) => lexicalKey(term, XSD_STRING) }
}

/** A BLOB that reads as a `0x…` string. */
export function hexField(sql: string): Field {
  const hex = `'0x' || lower(hex(${sql}))`
  return when(`${sql} IS NOT NULL`, { ...stringField(hex), term: `'"' || ${hex} || '"'` })
}

/** A literal of an XSD type, whose SQL gives the canonical form and needs no escaping. */
export function xsdField(type: string, sql: string, order?: Field['order']): Field {
  return {
    term: `'"' || ${sql} || '"^^${xsd(type)}'`,
    where: `CAST(${sql} AS TEXT) = ?`,
    key: (term) => lexicalKey(term, PREFIXES.xsd + type),
    order,
  }
}

export function integerField(sql: string): Field {
  return xsdField('integer', sql, { sql, scale: 'number' })
}

/** An amount, stored as text in whole tokens. */
export function tokensField(sql: string): Field {
  return xsdField('decimal', sql, { sql: `CAST(${sql} AS REAL)`, scale: 'number' })
}

/** Unix seconds. */
export function timeField(sql: string): Field {
  const text = `strftime('%Y-%m-%dT%H:%M:%SZ', ${sql}, 'unixepoch')`
  return when(`${sql} IS NOT NULL`, xsdField('dateTime', text, { sql, scale: 'time' }))
}

/** `true` where `sql` holds, and no statement elsewhere. */
export function flagField(sql: string): Field {
  return when(sql, constant(`"true"^^${xsd('boolean')}`))
}

function lexicalKey(term: Term, datatype: string): SqlValue[] | undefined {
  if (isIri(term)) return undefined
  const parts = literalParts(term)
  return parts.datatype === datatype ? [parts.value] : undefined
}
