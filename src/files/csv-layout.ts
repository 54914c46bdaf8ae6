import type { Options } from 'csv-parse'
import { parse } from 'csv-parse/sync'

/** How a CSV file is laid out. Rows count from 1, as in a spreadsheet. */
export interface Layout {
  delimiter: string
  /** 0 when every row is empty. */
  headerRow: number
  /** Whether it has a known header, or most of its rows have the same two or more columns. */
  isTable: boolean
}

/** Says whether these column names are surely a header. */
export type KnownHeader = (names: readonly string[]) => boolean

// In order of preference. Text holds commas more often than it holds the others.
const DELIMITERS = ['\t', ';', ',', '|']
// A file of one column has no delimiter, so its commas are text.
const NO_DELIMITER = '\x1f'
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n|$)/i
const SAMPLE_CHARACTERS = 256 * 1024
const SAMPLE_ROWS = 200
const MAX_TITLE_ROWS = 20

export const CSV_OPTIONS: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
}

/** A column's name in the one form that is compared. A spreadsheet needs an apostrophe before `@type`. */
export function columnName(written: string): string {
  return written
    .trim()
    .replace(/^'(?=@)/, '')
    .replace(/\s+/g, ' ')
    .normalize()
    .toLowerCase()
}

/** Takes off Excel's `sep=;` line, which a spreadsheet obeys and does not show as a row. */
export function splitSeparatorLine(head: string): [text: string, delimiter: string | undefined] {
  const [line = '', delimiter] = SEPARATOR_LINE.exec(head) ?? []
  return [head.slice(line.length), delimiter]
}

interface SampleRow {
  number: number
  cells: string[]
  filled: number
  /** The columns up to the last that is filled. */
  extent: number
}

function sample(head: string, delimiter: string): SampleRow[] {
  const rows: SampleRow[] = []
  let number = 0
  const keep = (cells: string[]): null => {
    const filled = cells.filter((cell) => cell.trim()).length
    number++
    if (filled === 0) return null
    if (rows.push({ number, cells, filled, extent: cells.findLastIndex((cell) => cell.trim()) + 1 }) === SAMPLE_ROWS)
      throw new RangeError('Enough rows')
    return null
  }
  try {
    parse(head.slice(0, SAMPLE_CHARACTERS), { ...CSV_OPTIONS, delimiter, on_record: keep })
  } catch {
    // The sample may end inside quotes, and the wrong delimiter misplaces them. The rows so far will do.
  }
  return rows
}

/** The commonest of the numbers, the largest in a tie, and how often it occurs. */
function mode(numbers: readonly number[]): [value: number, times: number] {
  const counts = new Map<number, number>()
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1)
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0]
}

/** A title has one cell where a later row has several, or is narrower than the table under it. */
function headerOf(rows: readonly SampleRow[]): SampleRow | undefined {
  const [extent] = mode(rows.map((row) => row.extent))
  const [width] = mode(rows.map((row) => row.cells.length))
  const least = rows.some((row) => row.filled > 1) ? 2 : 1
  // A header may leave a column unnamed, as pandas does its index.
  const isHeader = (row: SampleRow): boolean =>
    row.extent >= extent
      ? row.filled >= least || (extent === 2 && row.extent === 2)
      : row.cells.length >= width && row.filled * 2 > extent
  return rows.slice(0, MAX_TITLE_ROWS + 1).find(isHeader) ?? rows[0]
}

/** Finds the delimiter and the header from the start of a file that has no `sep=` line left. */
export function findLayout(head: string, declared: string | undefined, isKnown: KnownHeader): Layout {
  const candidates = (declared ? [declared] : DELIMITERS).map((delimiter) => {
    const rows = sample(head, delimiter)
    const known = rows.slice(0, MAX_TITLE_ROWS + 1).find((row) => isKnown(row.cells.map(columnName)))
    const [width, regular] = mode(rows.map((row) => row.cells.length).filter((length) => length > 1))
    // Under a row with as many cells, `uri` or `@type` is only a value.
    const isTop = known && rows.every((row) => row.number >= known.number || row.filled < Math.max(known.filled, 2))
    return { delimiter, rows, width, regular, known: isTop ? known : undefined }
  })
  const [withHeader] = candidates
    .filter(({ known }) => known)
    .sort((a, b) => b.known!.cells.length - a.known!.cells.length)
  if (withHeader?.known) {
    const { number, cells } = withHeader.known
    return { delimiter: cells.length > 1 ? withHeader.delimiter : NO_DELIMITER, headerRow: number, isTable: true }
  }
  const best = candidates.toSorted((a, b) => b.regular - a.regular || b.width - a.width)[0]!
  const total = Math.max(...candidates.map(({ rows }) => rows.length))
  const first = candidates.find(({ rows }) => rows.length > 0)?.rows[0]
  const isOneColumn = (best.rows[0]?.cells.length ?? 1) === 1 && best.regular < Math.max(2, total / 2)
  if (isOneColumn && !declared) return { delimiter: NO_DELIMITER, headerRow: first?.number ?? 0, isTable: false }
  return {
    delimiter: best.delimiter,
    headerRow: headerOf(best.rows)?.number ?? 0,
    isTable: best.regular > 1 && best.regular >= 0.75 * total,
  }
}
