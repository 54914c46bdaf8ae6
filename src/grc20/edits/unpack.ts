import { decompress, Reader } from '@geoprotocol/grc-20'
import { checkExpansion } from './limits.js'

const MAGIC_BYTES = 'GRC2Z'.length
const ZSTD_MAGIC = 0xfd2fb528

/** The edit inside a `GRC2Z` file. The reference decoder checks its size only after decompressing it. */
export async function unpack(file: string, bytes: Buffer): Promise<Uint8Array> {
  const reader = new Reader(bytes)
  reader.readBytes(MAGIC_BYTES)
  const declared = reader.readVarint()
  checkExpansion(file, bytes.length, declared)
  const size = Number(declared)
  const frame = withSize(Buffer.from(reader.readBytes(reader.remaining())), size)
  const edit = await decompress(frame).catch(() => undefined)
  if (edit?.length !== size) throw new Error(`it does not decompress to the ${size} bytes that it declares`)
  return edit
}

/**
 * The frame with `size` in its header (RFC 8878, 3.1.1.1). The decompressor takes as much memory as that header says,
 * or 1 MiB if it says nothing, and never writes past it.
 */
function withSize(frame: Buffer, size: number): Buffer {
  if (frame.readUInt32LE(0) !== ZSTD_MAGIC) throw new Error('it holds no Zstandard frame')
  const flags = frame.readUInt8(4)
  const singleSegment = (flags >> 5) & 1
  const at = 6 - singleSegment + [0, 1, 2, 4][flags & 3]!
  const width = [singleSegment, 2, 4, 8][flags >> 6]!
  if (width === 0) {
    const field = Buffer.alloc(4)
    field.writeUInt32LE(size)
    return Buffer.concat([
      frame.subarray(0, 4),
      Buffer.of(flags | 0x80),
      frame.subarray(5, at),
      field,
      frame.subarray(at),
    ])
  }
  const stated = width === 8 ? Number(frame.readBigUInt64LE(at)) : frame.readUIntLE(at, width) + (width === 2 ? 256 : 0)
  if (stated !== size) throw new Error(`it declares ${size} bytes but would expand to ${stated}`)
  return frame
}
