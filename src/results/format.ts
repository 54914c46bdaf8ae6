import { StakegraphError } from '../errors.js'
import { type BatchLimits, batches } from './batches.js'
import type { Piece } from './pieces.js'
import type { RawResult, ResultWriter, RowStream } from './raw.js'
import { readBoolean, toRowStream } from './solutions.js'
import type { NameOf } from './table.js'

export const SOLUTION_FORMATS = ['table', 'json', 'csv', 'tsv', 'xml', 'spreadsheet', 'parquet'] as const
// Not taken from rdf/write.ts, which most queries never load; `createTripleWriter` below checks the names by type.
const GRAPH_FORMATS = ['turtle', 'ntriples', 'nquads', 'trig', 'jsonld'] as const

export const RESULT_FORMATS = [...SOLUTION_FORMATS, ...GRAPH_FORMATS] as const
export type AnswerFormat = (typeof RESULT_FORMATS)[number]
/** The formats that are text. */
export type ResultFormat = Exclude<AnswerFormat, 'parquet'>

export interface FormatOptions {
  /** The terminal columns that a table should fit. Without it nothing is shortened. */
  width?: number | undefined
}

/** Writes an answer piece by piece, reading no more of it than each piece needs. Only a table shows names. */
export type Formatter = (result: RawResult | RowStream, nameOf?: NameOf) => Iterable<Piece>

const FORMS: Record<RawResult['type'], { name: string; formats: readonly AnswerFormat[] }> = {
  select: { name: 'a SELECT', formats: SOLUTION_FORMATS },
  ask: { name: 'an ASK', formats: SOLUTION_FORMATS },
  construct: { name: 'a CONSTRUCT or DESCRIBE', formats: ['table', ...GRAPH_FORMATS, 'parquet'] },
}

// These measure columns or gather subjects, so they see as many rows at once as memory allows.
const LAID_OUT: readonly AnswerFormat[] = ['table', 'turtle', 'trig', 'jsonld']
const WHOLE: BatchLimits = { characters: Number.POSITIVE_INFINITY, milliseconds: Number.POSITIVE_INFINITY }
const PAGE: BatchLimits = { ...WHOLE, characters: 8_000_000 }

type CreateWriter = (stream: RowStream, width: number | undefined, nameOf?: NameOf) => ResultWriter<Piece>
// Even the import of a loaded module takes a tenth of a warm query's time.
const writers = new Map<AnswerFormat, CreateWriter>()

/** Throws unless `format` exists and, when the query's form is known, fits it. Lets a caller fail before the work. */
export function checkFormat(format: string, form?: RawResult['type']): asserts format is AnswerFormat {
  const formats: readonly string[] = form ? FORMS[form].formats : RESULT_FORMATS
  if (formats.includes(format)) return
  const exists = (RESULT_FORMATS as readonly string[]).includes(format)
  const problem = form && exists ? `cannot hold the answer to ${FORMS[form].name} query` : 'is not a result format'
  throw new StakegraphError('input', `"${format}" ${problem}. Use one of: ${formats.join(', ')}.`)
}

export async function loadFormatter(format: AnswerFormat, { width }: FormatOptions = {}): Promise<Formatter> {
  checkFormat(format)
  const create = writers.get(format) ?? (await loadWriter(format))
  writers.set(format, create)
  const xml = format === 'xml' ? await import('./xml.js') : undefined
  return (result, nameOf) => {
    checkFormat(format, result.type === 'rows' ? result.form : result.type)
    const laidOut = LAID_OUT.includes(format)
    if (result.type === 'rows') return pieces(result, create(result, width, nameOf), laidOut ? PAGE : undefined)
    if (result.type !== 'construct' && format === 'json') return [result.json]
    if (result.type === 'construct' && (format === 'ntriples' || format === 'nquads')) return [result.ntriples]
    if (result.type === 'ask' && format !== 'parquet') {
      const value = readBoolean(result.json)
      return [xml ? xml.formatXmlBoolean(value) : `${value}\n`]
    }
    const stream = toRowStream(result)
    // Parquet chooses its columns' types from the rows in hand.
    return pieces(stream, create(stream, width, nameOf), laidOut || format === 'parquet' ? WHOLE : undefined)
  }
}

function* pieces({ rows }: RowStream, writer: ResultWriter<Piece>, limits?: BatchLimits): Generator<Piece> {
  const groups = batches(rows, limits)
  for (let done: boolean | undefined; !done; ) {
    const next = groups.next()
    done = next.done
    yield writer.write(next.value)
  }
  yield writer.end()
}

/** Each format's code is loaded on first use, to keep a query's start short. */
async function loadWriter(format: AnswerFormat): Promise<CreateWriter> {
  switch (format) {
    case 'table': {
      const { createTableWriter } = await import('./table.js')
      return ({ variables, form }, width, nameOf) =>
        form === 'construct'
          ? createTableWriter(variables, 'triple', width)
          : createTableWriter(variables, 'row', width, nameOf)
    }
    case 'json': {
      const { createJsonWriter } = await import('./json.js')
      return ({ variables }) => createJsonWriter(variables)
    }
    case 'xml': {
      const { createXmlWriter } = await import('./xml.js')
      return ({ variables }) => createXmlWriter(variables)
    }
    case 'csv':
    case 'tsv':
    case 'spreadsheet': {
      const { createDelimitedWriter } = await import('./delimited.js')
      return ({ variables }) => createDelimitedWriter(variables, format)
    }
    case 'parquet': {
      const { createParquetWriter } = await import('./parquet.js')
      return ({ variables, types }) => createParquetWriter(variables, types)
    }
    default: {
      const { createTripleWriter } = await import('./triples.js')
      return () => createTripleWriter(format)
    }
  }
}
