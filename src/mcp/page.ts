import { StakegraphError } from '../errors.js'
import type { Row, RowValue } from '../results/rows.js'
import type { Page } from './ask.js'
import type { Bounds } from './bounds.js'
import { forModel, mostThatFit, replyText, startOf } from './reply.js'

export interface PageContext extends Pick<Bounds, 'maxRows' | 'maxBytes'> {
  offset: number
  /** What to try when there is no row. */
  ifEmpty: string
}

/** What text is shortened to when the rows do not fit. Any amount, id or IRI of ours is shorter than the last. */
const CELL_LENGTHS = [1000, 200]

/** As many of a page's rows as fit, with what was cut and how to get it. */
export function pageText(page: Page, context: PageContext): string {
  const { maxBytes } = context
  const warnings = fittingWarnings(page.warnings, maxBytes / 3)
  const whole = leading(page.rows, maxBytes, maxBytes)
  if (whole.length === page.rows.length) {
    const text = write(page, whole, warnings, context)
    if (Buffer.byteLength(text) <= maxBytes) return text
  }
  for (const length of CELL_LENGTHS) {
    const rows = leading(page.rows, length, maxBytes)
    const textOf = (count: number): string => write(page, rows.slice(0, count), warnings, context)
    const count = mostThatFit(rows.length, maxBytes, textOf)
    if (count > 0) return textOf(count)
  }
  throw new StakegraphError('limit', `One row is over the limit of ${maxBytes} bytes. Select fewer variables.`)
}

type Cell = Exclude<RowValue, Date> | { start: string; bytes: number }
type Shown = Record<string, Cell>

function write(page: Page, rows: Shown[], warnings: string[], context: PageContext): string {
  const { offset, maxRows, maxBytes, ifEmpty } = context
  const cuts: string[] = []
  const byBytes = rows.length < page.rows.length
  if (byBytes || page.more) {
    const bound = byBytes ? `${maxBytes} bytes` : `row ${offset + rows.length}`
    const raise = !byBytes && rows.length < maxRows ? ` \`limit\` can be up to ${maxRows}.` : ''
    cuts.push(
      `Cut at ${bound}: there are more rows. For the next, call again with \`offset\`: ${offset + rows.length}.${raise} ` +
        'Your own SPARQL needs ORDER BY for pages that join up. For a total, use COUNT or SUM, not these rows.',
    )
  }
  if (rows.some((row) => Object.values(row).some((cell) => typeof cell === 'object' && cell !== null)))
    cuts.push(
      'A value given as {start, bytes} is too long. Read it in parts with sparql: SUBSTR(STR(?value), from, length).',
    )
  const empty = offset > 0 ? 'There is no row from this `offset` on.' : ifEmpty
  return replyText(
    { rowCount: rows.length, cut: cuts.join(' ') || undefined, next: page.rows.length === 0 ? empty : undefined },
    { warnings: warnings.length > 0 ? warnings : undefined, rows },
  )
}

/** The first rows, with text shortened to `length`, up to one that surely does not fit. */
function leading(rows: Row[], length: number, maxBytes: number): Shown[] {
  const shown: Shown[] = []
  let size = 0
  for (const row of rows) {
    const cells = Object.fromEntries(Object.entries(row).map(([name, value]) => [name, cellOf(value, length)]))
    size += JSON.stringify(cells).length
    if (size > maxBytes) break
    shown.push(cells)
  }
  return shown
}

function cellOf(value: RowValue, length: number): Cell {
  if (value instanceof Date) return value.toISOString().replace('.000', '')
  // JSON would write these as null, which stands for an unbound variable.
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value)
  if (typeof value !== 'string' || value.length <= length) return value
  return { start: startOf(value, length), bytes: Buffer.byteLength(value) }
}

function fittingWarnings(all: string[], maxBytes: number): string[] {
  const whole = all.map(forModel).join('\0')
  const upTo = (length: number): string[] =>
    (length < whole.length ? `${startOf(whole, length)}… (the warnings are cut here)` : whole).split('\0')
  return whole ? upTo(mostThatFit(whole.length, maxBytes, (length) => replyText(upTo(length)))) : []
}
