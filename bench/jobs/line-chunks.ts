import { closeSync, openSync, readSync } from 'node:fs'

/** A file in chunks of whole lines. A chunk is valid only until the next is read. */
export function* lineChunks(file: string, size: number): Generator<Buffer> {
  const descriptor = openSync(file, 'r')
  const buffer = Buffer.allocUnsafe(size)
  try {
    for (let position = 0; ; ) {
      const read = readSync(descriptor, buffer, 0, size, position)
      if (read === 0) return
      const end = buffer.lastIndexOf(10, read - 1) + 1 || read
      yield buffer.subarray(0, end)
      position += end
    }
  } finally {
    closeSync(descriptor)
  }
}
