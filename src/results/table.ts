import type * as RDF from '@rdfjs/types'
import { toRdfJs } from '../rdf/rdfjs.js'
import { text as literal, type Term } from '../rdf/terms.js'
import { prefixedName } from '../rdf/write/names.js'
import { numberKind } from './numbers.js'
import type { ResultWriter, TermRow } from './raw.js'
import { sanitise } from './terminal.js'
import { cut, displayWidth } from './width.js'

interface Cell {
  text: string
  width: number
  kind: 'number' | 'iri' | 'text'
  /** The account name that `text` ends with, in brackets. */
  name?: string | undefined
  shortened?: true
}

/** The name to show beside an account. */
export type NameOf = (account: Term) => string | undefined

interface Column {
  heading: string
  cells: Cell[]
  numeric: boolean
  /** The columns that a number's point and fraction take. */
  fraction: number
  shortIds?: true
  width: number
}

const GAP = '  '
const MIN_TEXT_WIDTH = 14
const MIN_NAME_WIDTH = 4
const MAX_NAME_WIDTH = 40
// With no width to keep to, a longer value stays whole and overflows, so that it does not widen every row.
const MAX_PADDED_WIDTH = 160
const LONG_HEX = /(0x[0-9a-f]{6})[0-9a-f]{10,}([0-9a-f]{4})/gi
const SOURCE = /^urn:stakegraph:\d+:0x[0-9a-f]{40}(?=:)/

/**
 * A table for people. To fit `width`, ids are shortened first and then text is cut; numbers always stay whole. The
 * first batch of rows sets the columns' widths.
 */
export function createTableWriter(variables: string[], noun: string, width?: number, nameOf?: NameOf): ResultWriter {
  let columns: Column[] | undefined
  let count = 0
  let shortened = false
  const line = (cell: (column: Column) => string): string => `${columns!.map(cell).join(GAP).trimEnd()}\n`
  return {
    write(rows) {
      count += rows.length
      if (variables.length === 0) return ''
      let text = ''
      if (columns) for (const [i, column] of columns.entries()) refill(column, cellsAt(rows, i, nameOf), Boolean(width))
      else {
        columns = variables.map((name, i) => toColumn(sanitise(name), cellsAt(rows, i, nameOf)))
        if (width) fit(columns, width - GAP.length * (columns.length - 1))
        else for (const column of columns) column.width = Math.min(column.width, MAX_PADDED_WIDTH)
        text += line((column) => pad(cellOf(column.heading, column.numeric ? 'number' : 'text'), column))
        text += line((column) => '─'.repeat(column.width))
      }
      for (let i = 0; i < rows.length; i++) text += line((column) => pad(column.cells[i]!, column))
      shortened ||= columns.some((column) => column.cells.some((cell) => cell.shortened))
      return text
    },
    end() {
      const note = shortened ? ' (… marks a shortened value; other formats give it whole)' : ''
      return `${columns ? '\n' : ''}${count} ${noun}${count === 1 ? '' : 's'}${note}\n`
    },
  }
}

function cellsAt(rows: TermRow[], index: number, nameOf: NameOf | undefined): Cell[] {
  return rows.map((row) => {
    const cell = toCell(row[index])
    const name = row[index]?.startsWith('<ethereum:') && nameOf?.(row[index])
    // A query that asks for the name has it in a column.
    return name && !row.includes(literal(name)) ? named(cell, sanitise(name), MAX_NAME_WIDTH) : cell
  })
}

function named(address: Cell, whole: string, room: number): Cell {
  const name = displayWidth(whole) > room ? cut(whole, room, 0) : whole
  const text = `${address.text} (${name})`
  return { ...(name === whole ? { ...address, ...cellOf(text, 'iri') } : shortened(address, text)), name }
}

/** Puts later rows in a column that has been laid out. */
function refill(column: Column, cells: Cell[], fitted: boolean): void {
  column.cells = column.shortIds ? cells.map(shortenIds) : cells
  if (column.numeric) alignPoints(column.cells, column.fraction)
  if (fitted) cutCells(column)
}

function cellOf(text: string, kind: Cell['kind']): Cell {
  return { text, width: displayWidth(text), kind }
}

function toCell(written: Term | null | undefined): Cell {
  if (!written) return cellOf('', 'text')
  const term = toRdfJs(written)
  if (numberKind(term)) return cellOf(term.value, 'number')
  return cellOf(sanitise(show(term)), term.termType === 'NamedNode' ? 'iri' : 'text')
}

function show(term: RDF.Term, quoted = false): string {
  switch (term.termType) {
    case 'NamedNode':
      return prefixedName(term.value) ?? term.value
    case 'Literal': {
      const value = quoted && !numberKind(term) ? `"${term.value}"` : term.value
      return term.language ? `${value}@${term.language}${term.direction ? `--${term.direction}` : ''}` : value
    }
    case 'Quad':
      return `<<( ${show(term.subject)} ${show(term.predicate)} ${show(term.object, true)} )>>`
    default:
      return `_:${term.value}`
  }
}

function toColumn(heading: string, cells: Cell[]): Column {
  const filled = cells.filter((cell) => cell.text !== '')
  const numeric = filled.length > 0 && filled.every((cell) => cell.kind === 'number')
  const fraction = numeric ? filled.reduce((most, cell) => Math.max(most, fractionOf(cell)), 0) : 0
  if (numeric) alignPoints(filled, fraction)
  return { heading, cells, numeric, fraction, width: Math.max(displayWidth(heading), widest(cells)) }
}

function fractionOf({ text }: Cell): number {
  return text.includes('.') ? text.length - text.indexOf('.') : 0
}

function alignPoints(cells: Cell[], fraction: number): void {
  for (const cell of cells) {
    if (cell.kind !== 'number') continue
    cell.text += ' '.repeat(Math.max(0, fraction - fractionOf(cell)))
    cell.width = cell.text.length
  }
}

function widest(cells: Cell[]): number {
  return cells.reduce((most, cell) => Math.max(most, cell.width), 0)
}

function fit(columns: Column[], room: number): void {
  const total = (width: (column: Column) => number): number => columns.reduce((sum, column) => sum + width(column), 0)
  for (const column of columns.toSorted((a, b) => b.width - a.width)) {
    if (total(({ width }) => width) <= room) return
    column.shortIds = true
    column.cells = column.cells.map(shortenIds)
    column.width = Math.max(displayWidth(column.heading), widest(column.cells))
  }

  const least = new Map(columns.map((column) => [column, leastWidth(column)]))
  const under = (cap: number, column: Column): number => Math.min(column.width, Math.max(cap, least.get(column)!))
  let cap = Math.min(room, Math.max(...columns.map(({ width }) => width)))
  while (cap > MIN_TEXT_WIDTH && total((column) => under(cap, column)) > room) cap--
  for (const column of columns) {
    column.width = under(cap, column)
    cutCells(column)
  }
}

function cutCells(column: Column): void {
  column.cells = column.cells.map((cell) => cutCell(cell, column.width))
}

function cutCell(cell: Cell, width: number): Cell {
  if (cell.width <= width || cell.kind === 'number') return cell
  if (!cell.name) return shortened(cell, cut(cell.text, width, cell.kind === 'iri' ? width >> 1 : 0))
  // A name never takes room from its address.
  const address = shortened(cell, cell.text.slice(0, -` (${cell.name})`.length))
  const room = width - address.width - ' ()'.length
  return room < MIN_NAME_WIDTH ? cutCell(address, width) : named(address, cell.name, room)
}

function leastWidth({ heading, cells }: Column): number {
  return Math.max(MIN_TEXT_WIDTH, displayWidth(heading), widest(cells.filter((cell) => cell.kind === 'number')))
}

function shortenIds(cell: Cell): Cell {
  const text = cell.text.replace(SOURCE, '…').replace(LONG_HEX, '$1…$2')
  return text === cell.text ? cell : { ...shortened(cell, text), name: cell.name }
}

function shortened(cell: Cell, text: string): Cell {
  return { ...cellOf(text, cell.kind), shortened: true }
}

function pad(cell: Cell, column: Column): string {
  const space = ' '.repeat(Math.max(0, column.width - cell.width))
  return column.numeric ? space + cell.text : cell.text + space
}
