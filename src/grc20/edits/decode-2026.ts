import { DataType, decodeEdit, type Edit, isCompressed, Reader } from '@geoprotocol/grc-20'
import { refuse } from '../../errors.js'
import { checkOpCount } from './limits.js'
import { unpack } from './unpack.js'

const VERSION_BYTE = 4
const ID_BYTES = 16
/** Of relation types, languages, units, objects and the ids in contexts. */
const ID_LISTS = 5
// Inside the range that the decoder accepts, and no other type's code.
const EMBEDDING_STAND_IN = 11.5

/** The reference decoder, around its quirks. */
export async function decode2026(file: string, bytes: Buffer, onWarning: (text: string) => void): Promise<Edit> {
  let edit = isCompressed(bytes) ? await unpack(file, bytes) : bytes
  const version = edit[VERSION_BYTE] ?? 0
  if (version > 1) refuse(`${file} is a GRC-20 edit of version ${version}, and Stakegraph reads 0 and 1. Upgrade it.`)
  if (version === 1) {
    // The Rust encoder writes 1 and its decoder reads both alike. This decoder takes only 0.
    edit = Uint8Array.from(edit)
    edit[VERSION_BYTE] = 0
    onWarning(`${file} has version 1, and is read as version 0.`)
  }
  const { ops, embeddings } = readHeader(edit)
  checkOpCount(file, ops)
  return embeddings.size > 0 ? decodeWithEmbeddings(edit, embeddings) : decodeEdit(edit)
}

/** How many ops follow the header, and where its list of properties says that one holds embeddings. */
function readHeader(edit: Uint8Array): { ops: number; embeddings: Set<number> } {
  const reader = new Reader(edit)
  const skipList = (width: number): unknown => reader.readBytes(width * reader.readVarintNumber())
  const each = (read: () => void): void => {
    for (let left = reader.readVarintNumber(); left > 0; left--) read()
  }
  const embeddings = new Set<number>()
  // The magic, version and id; the name; the authors; the time.
  reader.readBytes(VERSION_BYTE + 1 + ID_BYTES)
  skipList(1)
  skipList(ID_BYTES)
  reader.readVarint()
  each(() => {
    reader.readBytes(ID_BYTES)
    if (reader.readByte() === DataType.Embedding) embeddings.add(reader.position())
  })
  for (let i = 0; i < ID_LISTS; i++) skipList(ID_BYTES)
  // A context is a root and a list of pairs.
  each(() => {
    reader.readVarint()
    each(() => void [reader.readVarint(), reader.readVarint()])
  })
  return { ops: reader.readVarintNumber(), embeddings }
}

/**
 * Version 0.4.0 encodes and decodes embeddings, but refuses their type's code, 13, in the list of properties. For the
 * length of one synchronous call, that code reads as another.
 */
function decodeWithEmbeddings(edit: Uint8Array, positions: ReadonlySet<number>): Edit {
  const { readByte } = Reader.prototype
  const { Embedding } = DataType
  Reader.prototype.readByte = function (this: Reader): number {
    const byte = readByte.call(this)
    return positions.has(this.position()) ? EMBEDDING_STAND_IN : byte
  }
  Object.assign(DataType, { Embedding: EMBEDDING_STAND_IN })
  try {
    return decodeEdit(edit)
  } finally {
    Reader.prototype.readByte = readByte
    Object.assign(DataType, { Embedding })
  }
}
