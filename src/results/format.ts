import { StakegraphError } from '../errors.js'
import type { RawResult } from './raw.js'
import { readBoolean, readSolutions, readTriples } from './solutions.js'

const SOLUTION_FORMATS = ['table', 'json', 'csv', 'tsv', 'xml', 'spreadsheet'] as const
// Not taken from rdf/write.ts, which most queries never load; `createWriter` below checks the names by type.
const GRAPH_FORMATS = ['turtle', 'ntriples', 'nquads', 'trig', 'jsonld'] as const

export const RESULT_FORMATS = [...SOLUTION_FORMATS, ...GRAPH_FORMATS] as const
export type ResultFormat = (typeof RESULT_FORMATS)[number]

export interface FormatOptions {
  /** The terminal columns that a table should fit. Without it nothing is shortened. */
  width?: number | undefined
}

const FORMS: Record<RawResult['type'], { name: string; formats: readonly ResultFormat[] }> = {
  select: { name: 'a SELECT', formats: SOLUTION_FORMATS },
  ask: { name: 'an ASK', formats: SOLUTION_FORMATS },
  construct: { name: 'a CONSTRUCT or DESCRIBE', formats: ['table', ...GRAPH_FORMATS] },
}

/** Throws unless `format` exists and, when the query's form is known, fits it. Lets a caller fail before the work. */
export function checkFormat(format: string, form?: RawResult['type']): asserts format is ResultFormat {
  const formats: readonly string[] = form ? FORMS[form].formats : RESULT_FORMATS
  if (formats.includes(format)) return
  const exists = (RESULT_FORMATS as readonly string[]).includes(format)
  const problem = form && exists ? `cannot hold the answer to ${FORMS[form].name} query` : 'is not a result format'
  throw new StakegraphError('input', `"${format}" ${problem}. Use one of: ${formats.join(', ')}.`)
}

/** An answer as text. Each format's code is loaded on first use, to keep a query's start short. */
export async function formatResult(raw: RawResult, format: ResultFormat, options: FormatOptions = {}): Promise<string> {
  checkFormat(format, raw.type)
  if (raw.type !== 'construct' && format === 'json') return raw.json
  if (raw.type === 'ask') {
    const value = readBoolean(raw.json)
    return format === 'xml' ? (await import('./xml.js')).formatXmlBoolean(value) : `${value}\n`
  }
  if (format === 'table') {
    const { formatTable } = await import('./table.js')
    return formatTable(readSolutions(raw), raw.type === 'construct' ? 'triple' : 'row', options.width)
  }
  if (raw.type === 'construct') return formatGraph(raw.ntriples, format as (typeof GRAPH_FORMATS)[number])
  if (format === 'xml') return (await import('./xml.js')).formatXml(readSolutions(raw))
  const { formatCsv, formatTsv, formatSpreadsheet } = await import('./delimited.js')
  return (format === 'csv' ? formatCsv : format === 'tsv' ? formatTsv : formatSpreadsheet)(readSolutions(raw))
}

async function formatGraph(ntriples: string, format: (typeof GRAPH_FORMATS)[number]): Promise<string> {
  if (format === 'ntriples' || format === 'nquads') return ntriples
  const writer = (await import('../rdf/write.js')).createWriter(format)
  // A template with several subjects interleaves them; each subject should be written once.
  const subjects = new Map<string, ReturnType<typeof readTriples>>()
  for (const triple of readTriples(ntriples)) {
    const group = subjects.get(triple[0])
    if (group) group.push(triple)
    else subjects.set(triple[0], [triple])
  }
  return writer.write([...subjects.values()].flat()) + writer.end()
}
