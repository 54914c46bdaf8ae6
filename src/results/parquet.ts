import { ByteWriter, type ColumnSource, ParquetWriter, type SchemaElement } from 'hyparquet-writer'
import { snappyCompressor } from 'hysnappy'
import { refuse } from '../errors.js'
import type { Term } from '../rdf/terms.js'
import { declaredType, PARQUET_TYPES, type ParquetType, type ParquetValue, TEXT } from './parquet-types.js'
import type { ResultWriter } from './raw.js'

/** A row group is written when it has this many rows, or this many characters in its terms. */
export const GROUP_ROWS = 100_000
const GROUP_CHARACTERS = 32 * 2 ** 20

interface Column {
  name: string
  declared: string | undefined
  /** Fixed once a value has been written. */
  type?: ParquetType
  pending: (Term | null)[]
}

/**
 * Writes rows as one Parquet file. Each `write` gives the row groups that its rows filled, often none. `types` are those
 * of a `RowStream`; beyond them, a column's type is chosen from all the rows given so far.
 */
export function createParquetWriter(variables: string[], types: (string | undefined)[] = []): ResultWriter<Uint8Array> {
  if (variables.length === 0) refuse('Parquet cannot hold an answer with no variables. Select one, or use ASK.')
  const columns = variables.map((name, i): Column => ({ name, declared: types[i], pending: [] }))
  const bytes = new ByteWriter()
  const file = new ParquetWriter({ writer: bytes, schema: [], compressors: { SNAPPY: snappyCompressor() } })
  let characters = 0

  function writeGroups(last: boolean): void {
    const count = columns[0]!.pending.length
    const columnData = columns.map((column) => takeChunk(column, Number(file.num_rows), last))
    // The library's own conversions are several times slower, so it learns the logical types only for the footer.
    file.schema = schemaOf(columns).map(({ converted_type, logical_type, ...physical }) => physical)
    file.write({ columnData, rowGroupSize: Math.ceil(count / Math.max(1, Math.floor(count / GROUP_ROWS))) })
    characters = 0
  }

  function takeBytes(): Uint8Array {
    const taken = new Uint8Array(bytes.getBuffer())
    bytes.index = 0
    return taken
  }

  return {
    write(rows) {
      for (const [i, { pending }] of columns.entries()) {
        for (const row of rows) {
          const term = row[i] ?? null
          pending.push(term)
          if (term !== null) characters += term.length
        }
      }
      if (columns[0]!.pending.length < GROUP_ROWS && characters < GROUP_CHARACTERS) return new Uint8Array()
      writeGroups(false)
      return takeBytes()
    },
    end() {
      writeGroups(true)
      // Unbound cells are the same bytes in every type, so only the footer needs the type that a column took later.
      for (const group of file.row_groups) {
        for (const [i, chunk] of group.columns.entries()) chunk.meta_data!.type = typeOf(columns[i]!).element.type
      }
      file.schema = schemaOf(columns)
      file.finish()
      return takeBytes()
    },
  }
}

function typeOf({ type, declared }: Column): ParquetType {
  return type ?? (declared ? declaredType(declared) : TEXT)
}

function schemaOf(columns: Column[]): SchemaElement[] {
  const fields = columns.map(
    (column): SchemaElement => ({ name: column.name, repetition_type: 'OPTIONAL', ...typeOf(column).element }),
  )
  return [{ name: 'root', num_children: fields.length }, ...fields]
}

/** Encodes a column's pending terms, and chooses its type if they are its first values. */
function takeChunk(column: Column, written: number, last: boolean): ColumnSource {
  const { name, pending: terms } = column
  column.pending = []
  if (terms.every((term) => term === null)) return { name, data: terms, encoding: 'PLAIN' }
  let fitting = 0
  for (const type of candidates(column, last)) {
    const data = type === TEXT ? undefined : encodeWhileFitting(terms, type)
    fitting = data?.length ?? terms.length
    if (fitting < terms.length) continue
    column.type = type
    // The library would order a decimal's bytes without their sign, and the first bytes of IRIs are all alike.
    const statistics = !type.element.type.endsWith('BYTE_ARRAY')
    return { name, statistics, ...(data ? { data, encoding: 'PLAIN' } : encodeText(terms)) }
  }
  const misfit = terms[fitting]!
  return refuse(
    `Row ${written + fitting + 1} of ?${name} is ${misfit.length > 120 ? `${misfit.slice(0, 120)}…` : misfit}, ` +
      `which does not fit the ${typeOf(column).name} that its earlier rows were written as, so the Parquet file is ` +
      `incomplete. Select STR(?${name}) to get text, or cast the column to one type, as xsd:decimal(?${name}) does.`,
  )
}

function candidates(column: Column, last: boolean): ParquetType[] {
  if (column.type) return [column.type]
  // Numbers that are all in hand may stay integers. While more may come, a decimal could follow them.
  if (!column.declared || (column.declared === 'number' && last)) return PARQUET_TYPES
  return PARQUET_TYPES.slice(PARQUET_TYPES.indexOf(typeOf(column)))
}

function encodeWhileFitting(terms: (Term | null)[], type: ParquetType): (ParquetValue | null)[] {
  const values: (ParquetValue | null)[] = []
  for (const term of terms) {
    const value = term === null ? null : type.encode(term)
    if (value === undefined) break
    values.push(value)
  }
  return values
}

/** Encodes each different term once, and asks for a dictionary where terms repeat. */
function encodeText(terms: (Term | null)[]): Pick<ColumnSource, 'data' | 'encoding'> {
  const known = new Map<Term, ParquetValue | undefined>()
  const data = terms.map((term) => {
    if (term === null) return null
    let value = known.get(term)
    if (!value) {
      value = TEXT.encode(term)
      known.set(term, value)
    }
    return value
  })
  return { data, encoding: known.size * 2 <= terms.length ? 'RLE_DICTIONARY' : 'PLAIN' }
}
