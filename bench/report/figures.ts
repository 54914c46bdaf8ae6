import type { Cold } from '../measures/cold.js'
import type { Timed } from '../measures/warm.js'

/** Three significant digits. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 })
}

export function duration(ms: number): string {
  return ms < 1000 ? `${figure(ms)} ms` : `${figure(ms / 1000)} s`
}

export function size(bytes: number): string {
  return bytes < 1e9 ? `${figure(bytes / 1e6)} MB` : `${figure(bytes / 1e9)} GB`
}

/** `≥` marks a query that was stopped at the cap. */
export function timeOf(outcome: Cold | Timed | undefined, cold = false): string {
  if (!outcome) return ''
  if (outcome.error !== undefined) return 'failed'
  return (outcome.answer ? '' : '≥ ') + duration(cold && 'coldMs' in outcome ? outcome.coldMs : outcome.ms)
}

/** A Markdown table without its empty columns. Empty when there are no rows. */
export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return ''
  const line = (cells: readonly string[]): string =>
    `| ${cells.filter((_, column) => rows.some((row) => row[column])).join(' | ')} |`
  return [header, header.map(() => '---'), ...rows].map(line).join('\n')
}
