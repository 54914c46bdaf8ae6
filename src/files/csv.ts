import { CsvError, type Options, Parser } from 'csv-parse'
import { parse } from 'csv-parse/sync'
import { StakegraphError } from '../errors.js'
import { prepend } from './bytes.js'
import { CSV_OPTIONS, findLayout, type KnownHeader, splitSeparatorLine } from './csv-layout.js'
import { streamText, type TextOptions } from './text.js'

export interface CsvRow {
  /** As a spreadsheet shows it: titles and empty rows count, and a cell of several lines is in one row. */
  number: number
  /** Trimmed, with LF for every line break. */
  cells: string[]
}

// An image may be a data: URI.
const MAX_ROW_BYTES = 4 * 2 ** 20
const MAX_COLUMNS = 16_384
const BAD_QUOTES = 'has a quote that is never closed, or text after a closing one. Write a quote inside a cell as ""'

/** The header of a CSV file and then its rows, whatever its encoding and delimiter. Empty rows are left out. */
export async function* readCsv(path: string, isKnown: KnownHeader, options: TextOptions = {}): AsyncGenerator<CsvRow> {
  const chunks = streamText(path, options)
  try {
    const first = await chunks.next()
    const [head, declared] = splitSeparatorLine(first.done ? '' : first.value)
    if (head.includes('\0\0')) throw new StakegraphError('input', `${path} is not text. Save it as CSV.`)
    const { delimiter, headerRow } = findLayout(head, declared, isKnown)
    for await (const row of records(path, prepend(head, chunks), { ...CSV_OPTIONS, delimiter })) {
      // In a file of one column, an empty row may still be written with delimiters.
      if (row.cells.length === 1 ? /^[,;\s]*$/.test(row.cells[0]!) : !row.cells.some(Boolean)) continue
      if (row.cells.length === 1 && row.cells[0] === '```') continue
      if (row.number >= headerRow) yield row
      else options.onWarning?.(`${path} row ${row.number} is above the header, and was left out as a title.`)
    }
  } finally {
    await chunks.return(undefined)
  }
}

async function* records(path: string, chunks: AsyncIterable<string>, dialect: Options): AsyncGenerator<CsvRow> {
  const ready: CsvRow[] = []
  let number = 1
  const take = (parsed: unknown): null => {
    const { record, raw } = parsed as { record: string[]; raw: string }
    if (record.length > MAX_COLUMNS)
      throw new StakegraphError('limit', `${path} row ${number} has more than the limit of 16,384 columns.`)
    // A stray quote is harmless inside one line. One that swallows the rows after it is not.
    if (record.some((cell) => /[\r\n]/.test(cell))) parse(raw, { ...dialect, relax_quotes: false })
    ready.push({ number: number++, cells: record.map((cell) => cell.trim().replace(/\r+\n?/g, '\n')) })
    return null
  }
  const parser = new Parser({ ...dialect, raw: true, max_record_size: MAX_ROW_BYTES, on_record: take })
  // Each failure also reaches the callback of the write that caused it.
  parser.on('error', () => {})
  const feed = (chunk?: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(explain(error, `${path} row ${number}`)) : resolve())
      if (chunk === undefined) parser.end(done)
      else parser.write(chunk, done)
    })
  for await (const chunk of chunks) {
    await feed(chunk)
    yield* ready.splice(0)
  }
  await feed()
  yield* ready
}

function explain(error: Error, place: string): Error {
  if (!(error instanceof CsvError)) return error
  return error.code === 'CSV_MAX_RECORD_SIZE'
    ? new StakegraphError('limit', `${place} is larger than the limit of 4 MiB. Look for a missing quote.`)
    : new StakegraphError('input', `${place} ${BAD_QUOTES}.`, { cause: error })
}
