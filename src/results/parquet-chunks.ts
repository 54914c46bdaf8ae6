import { ByteWriter, type ParquetWriter } from 'hyparquet-writer'
import { writeColumn } from 'hyparquet-writer/src/column.js'
import { writePageHeader } from 'hyparquet-writer/src/datapage.js'
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js'
import { snappyCompressor } from 'hysnappy'
import type { ParquetType, ParquetValue } from './parquet-types.js'

type ColumnChunk = ParquetWriter['row_groups'][number]['columns'][number]
type PageHeader = Parameters<typeof writePageHeader>[1]
type Cell = ParquetValue | null

const PAGE_ROWS = 10_000
const compress = snappyCompressor()

/** Writes one column of a row group, and describes it for the footer. */
export function writeChunk(writer: ByteWriter, name: string, { element }: ParquetType, cells: Cell[]): ColumnChunk {
  if (element.type === 'BYTE_ARRAY' || element.type === 'FIXED_LEN_BYTE_ARRAY')
    return writeByteArrays(writer, name, element.type, cells)
  const field = { name, type: element.type, repetition_type: 'OPTIONAL' } as const
  return writeColumn({
    writer,
    column: {
      columnName: name,
      element: field,
      schemaPath: [{ name: 'root' }, field],
      codec: 'SNAPPY',
      compressors: { SNAPPY: compress },
      stats: true,
      pageSize: 2 ** 20,
      columnIndex: false,
      offsetIndex: false,
      // The library's dictionary would take -0 for 0.
      encoding: 'PLAIN',
    },
    pageData: { values: cells, definitionLevels: levelsOf(cells), repetitionLevels: [], maxDefinitionLevel: 1 },
  }).chunk
}

/** Text and decimals. The library would make an array for each value, which takes several times as long. */
function writeByteArrays(
  writer: ByteWriter,
  name: string,
  type: 'BYTE_ARRAY' | 'FIXED_LEN_BYTE_ARRAY',
  cells: Cell[],
): ColumnChunk {
  const start = writer.offset
  let saved = 0
  function writePage(
    header: Omit<PageHeader, `${string}_page_size`>,
    values: Uint8Array,
    levels = new ByteWriter(0),
  ): void {
    const compressed = compress(values)
    saved += values.length - compressed.length
    writePageHeader(writer, {
      ...header,
      uncompressed_page_size: levels.offset + values.length,
      compressed_page_size: levels.offset + compressed.length,
    })
    writer.appendBytes(levels.getBytes())
    writer.appendBytes(compressed)
  }

  const indexed = type === 'BYTE_ARRAY' ? indexRepeats(cells) : undefined
  const encoding = indexed ? 'RLE_DICTIONARY' : 'PLAIN'
  if (indexed) {
    const dictionary_page_header = { num_values: indexed.dictionary.length, encoding: 'PLAIN' } as const
    writePage({ type: 'DICTIONARY_PAGE', dictionary_page_header }, packTexts(indexed.dictionary as string[]))
  }
  const firstData = writer.offset
  for (let row = 0; row < cells.length; row += PAGE_ROWS) {
    const page = (indexed?.indexes ?? cells).slice(row, row + PAGE_ROWS)
    const bound = page.filter((cell) => cell !== null)
    const levels = new ByteWriter()
    const data_page_header_v2 = {
      num_values: page.length,
      num_rows: page.length,
      num_nulls: page.length - bound.length,
      encoding,
      definition_levels_byte_length: writeRleBitPackedHybrid(levels, levelsOf(page), 1),
      repetition_levels_byte_length: 0,
      is_compressed: true,
    } as const
    const values = indexed
      ? packIndexes(bound as number[], indexed.dictionary.length)
      : type === 'BYTE_ARRAY'
        ? packTexts(bound as string[])
        : packDecimals(bound as bigint[])
    writePage({ type: 'DATA_PAGE_V2', data_page_header_v2 }, values, levels)
  }
  return {
    file_offset: BigInt(start),
    meta_data: {
      type,
      encodings: indexed ? ['PLAIN', encoding] : [encoding],
      path_in_schema: [name],
      codec: 'SNAPPY',
      num_values: BigInt(cells.length),
      total_compressed_size: BigInt(writer.offset - start),
      total_uncompressed_size: BigInt(writer.offset - start + saved),
      data_page_offset: BigInt(firstData),
      ...(indexed && { dictionary_page_offset: BigInt(start) }),
    },
  }
}

function levelsOf(cells: Cell[]): number[] {
  return cells.map((cell) => (cell === null ? 0 : 1))
}

/** A dictionary, unless there is nothing to put in it or nine in ten of the first page's values are different. */
function indexRepeats(cells: Cell[]): { dictionary: Cell[]; indexes: Cell[] } | undefined {
  const known = new Map<Cell, number>()
  const indexes: Cell[] = []
  for (const cell of cells) {
    let index = cell === null ? null : known.get(cell)
    if (index === undefined) {
      index = known.size
      known.set(cell, index)
    }
    if (indexes.push(index) === PAGE_ROWS && known.size > 0.9 * PAGE_ROWS) return undefined
  }
  return known.size > 0 ? { dictionary: [...known.keys()], indexes } : undefined
}

function packIndexes(indexes: number[], count: number): Uint8Array {
  const bytes = new ByteWriter()
  const width = 32 - Math.clz32(count)
  bytes.appendUint8(width)
  writeRleBitPackedHybrid(bytes, indexes, width)
  return bytes.getBytes()
}

function packTexts(texts: string[]): Uint8Array {
  const bytes = Buffer.allocUnsafe(texts.reduce((most, text) => most + 4 + 3 * text.length, 0))
  let end = 0
  for (const text of texts) {
    const length = bytes.write(text, end + 4)
    end = bytes.writeUInt32LE(length, end) + length
  }
  return bytes.subarray(0, end)
}

function packDecimals(amounts: bigint[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(16 * amounts.length))
  amounts.forEach((wei, i) => {
    view.setBigInt64(16 * i, wei >> 64n)
    view.setBigUint64(16 * i + 8, wei)
  })
  return new Uint8Array(view.buffer)
}
