import type * as RDF from '@rdfjs/types'
import { fromRdfJs } from '../rdf/rdfjs.js'
import { iri } from '../rdf/terms.js'
import { bareValue } from '../rdf/write-turtle.js'
import { numberKind } from './numbers.js'
import type { Solutions } from './solutions.js'

// Spreadsheets skip leading white space, and some take the full-width signs as well.
const FORMULA_START = /^(?:[\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u
// In locales where Excel splits at semicolons it ignores the quotes of later cells, so a cell can start inside one.
const INNER_FORMULA_START = /([;\t\r\n][ "]*)(?=[=+\-@＝＋－＠])/g

/** SPARQL results CSV: values without their types. */
export function formatCsv({ variables, rows }: Solutions): string {
  const cell = (term: RDF.Term): string => {
    const text = plain(term)
    return /[",\r\n]/.test(text) ? quoted(text) : text
  }
  return delimit(variables, rows, cell, ',', '\r\n')
}

/** SPARQL results TSV: terms in Turtle syntax. */
export function formatTsv({ variables, rows }: Solutions): string {
  const headings = variables.map((name) => `?${name}`)
  return delimit(headings, rows, turtle, '\t', '\n')
}

/** CSV that is safe to open in a spreadsheet. The byte-order mark makes Excel read it as UTF-8. */
export function formatSpreadsheet({ variables, rows }: Solutions): string {
  const cell = (term: RDF.Term): string => {
    const text = plain(term)
    if (numberKind(term) && !text.endsWith('INF')) return text
    return quoted((FORMULA_START.test(text) ? "'" : '') + text.replace(INNER_FORMULA_START, "$1'"))
  }
  return `\uFEFF${delimit(variables, rows, cell, ',', '\r\n')}`
}

function delimit(
  headings: string[],
  rows: Solutions['rows'],
  cell: (term: RDF.Term) => string,
  separator: string,
  newline: string,
): string {
  let text = headings.join(separator) + newline
  for (const row of rows) text += row.map((term) => (term ? cell(term) : '')).join(separator) + newline
  return text
}

function plain(term: RDF.Term): string {
  return term.termType === 'NamedNode' || term.termType === 'Literal' ? term.value : fromRdfJs(term)
}

function turtle(term: RDF.Term): string {
  return (term.termType === 'Literal' && bareValue(term.value, iri(term.datatype.value))) || fromRdfJs(term)
}

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`
}
