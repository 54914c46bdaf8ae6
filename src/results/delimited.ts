import { literalParts, plainText, type Term } from '../rdf/terms.js'
import { bareValue } from '../rdf/write/turtle.js'
import { kindOfLiteral } from './numbers.js'
import type { ResultWriter } from './raw.js'

// Spreadsheets skip leading white space, and some take the full-width signs as well.
const FORMULA_START = /^(?:[\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u
// In locales where Excel splits at semicolons it ignores the quotes of later cells, so a cell can start inside one.
const INNER_FORMULA_START = /([;\t\r\n][ "]*)(?=[=+\-@＝＋－＠])/g
const NEEDS_QUOTES = /[",\r\n]/

interface Dialect {
  start: string
  sigil: string
  separator: string
  newline: string
  cell(term: Term): string
}

const CSV: Dialect = { start: '', sigil: '', separator: ',', newline: '\r\n', cell: csvCell }

const DIALECTS = {
  /** SPARQL results CSV: values without their types. */
  csv: CSV,
  /** SPARQL results TSV: terms in Turtle syntax. */
  tsv: { start: '', sigil: '?', separator: '\t', newline: '\n', cell: turtle },
  /** CSV that is safe to open in a spreadsheet. The byte-order mark makes Excel read it as UTF-8. */
  spreadsheet: { ...CSV, start: '\uFEFF', cell: spreadsheetCell },
} satisfies Record<string, Dialect>

export function createDelimitedWriter(variables: string[], format: keyof typeof DIALECTS): ResultWriter {
  const { start, sigil, separator, newline, cell } = DIALECTS[format]
  let head = start + variables.map((name) => sigil + name).join(separator) + newline
  return {
    write(rows) {
      let text = head
      head = ''
      for (const row of rows) {
        for (let i = 0; i < variables.length; i++) {
          const term = row[i]
          if (i > 0) text += separator
          if (term) text += cell(term)
        }
        text += newline
      }
      return text
    },
    end: () => '',
  }
}

function csvCell(term: Term): string {
  const text = plainText(term)
  return NEEDS_QUOTES.test(text) ? quoted(text) : text
}

function spreadsheetCell(term: Term): string {
  const literal = term[0] === '"' ? literalParts(term) : undefined
  const text = literal?.value ?? plainText(term)
  if (literal && kindOfLiteral(text, literal.datatype) && !text.endsWith('INF')) return text
  return quoted((FORMULA_START.test(text) ? "'" : '') + text.replace(INNER_FORMULA_START, "$1'"))
}

function turtle(term: Term): string {
  if (term[0] !== '"' || !term.endsWith('>')) return term
  const quote = term.lastIndexOf('"')
  return bareValue(term.slice(1, quote), term.slice(quote + 3)) ?? term
}

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`
}
