import type * as RDF from '@rdfjs/types'
import { fromRdfJs } from '../rdf/rdfjs.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import { numberKind } from './numbers.js'
import type { RawResult, RowBatch } from './raw.js'
import { readBoolean, readSolutions } from './solutions.js'

/**
 * An amount is its exact text in tokens, such as `'12.5'`, unless `amounts` is `'number'`. A time is a `Date`, a day is
 * its text, and an unbound variable is `null`.
 */
export type RowValue = string | number | boolean | Date | null
export type Row = Record<string, RowValue>
/** What a caller's own row type must fit. Unlike `Row`, it admits an interface. */
export type RowShape<Shape> = { [Variable in keyof Shape]: RowValue }

export interface RowOptions {
  /** How to give an `xsd:decimal`: as its exact text (the default), or as the nearest number. */
  amounts?: 'string' | 'number' | undefined
}

const XSD_BOOLEAN = `${PREFIXES.xsd}boolean`
const XSD_DATE_TIME = `${PREFIXES.xsd}dateTime`
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }))
const DATE_TIME = /^(\d{4}-\d\d-(\d\d))T\d\d:\d\d:\d\d(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/

/** Plain objects. ASK gives one row with `value`; CONSTRUCT and DESCRIBE give `subject`, `predicate` and `object`. */
export function toRows(raw: RawResult | RowBatch, { amounts }: RowOptions = {}): Row[] {
  if (raw.type === 'ask') return [{ value: readBoolean(raw.json) }]
  const { variables, rows } = readSolutions(raw)
  const unbound: Row = Object.fromEntries(variables.map((name) => [name, null]))
  return rows.map((terms) => {
    const row = { ...unbound }
    terms.forEach((term, i) => {
      if (term) row[variables[i]!] = plainValue(term, amounts === 'number')
    })
    return row
  })
}

function plainValue(term: RDF.Term, decimalsAsNumbers: boolean): RowValue {
  const { value } = term
  if (term.termType === 'NamedNode') return value
  if (term.termType !== 'Literal') return fromRdfJs(term)
  switch (numberKind(term)) {
    case 'integer':
      return Number.isSafeInteger(Number(value)) ? Number(value) : value
    case 'decimal':
      return decimalsAsNumbers ? Number(value) : value
    case 'double':
      return Number(value.replace('INF', 'Infinity'))
  }
  if (term.datatype.value === XSD_BOOLEAN) return BOOLEANS.get(value) ?? value
  if (term.datatype.value === XSD_DATE_TIME) return toDate(value) ?? value
  return value
}

function toDate(value: string): Date | undefined {
  const [, date, day, zone] = DATE_TIME.exec(value) ?? []
  // JavaScript would roll 30 February over into March, and read a time without a zone in the machine's own.
  if (!date || (Number(day) > 28 && new Date(date).getUTCDate() !== Number(day))) return undefined
  const time = new Date(zone ? value : `${value}Z`)
  return Number.isNaN(time.getTime()) ? undefined : time
}
