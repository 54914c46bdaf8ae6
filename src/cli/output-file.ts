import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { realpath, rename, rm, stat } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createGzip } from 'node:zlib'
import { explainWriteFailure } from '../files/write-failure.js'

/** Writes a file whole or not at all: an earlier file stays until the new one is complete. `.gz` is compressed. */
export async function writeOutputFile(path: string, content: Readable, signal: AbortSignal): Promise<void> {
  const writeTo = (file: string, mode?: number): Promise<void> => {
    const destination = createWriteStream(file, { mode })
    return /\.gz$/i.test(path)
      ? pipeline(content, createGzip(), destination, { signal })
      : pipeline(content, destination, { signal })
  }
  try {
    const existing = await stat(path).catch(() => undefined)
    // A pipe or a device such as /dev/null must not be replaced by a file.
    if (existing && !existing.isFile()) return await writeTo(path)
    const target = existing ? await realpath(path) : path
    const partial = join(dirname(target), `.${basename(target).slice(0, 50)}.${randomUUID()}.partial`)
    try {
      await writeTo(partial, existing?.mode)
      await rename(partial, target)
    } finally {
      await rm(partial, { force: true })
    }
  } catch (error) {
    throw explainWriteFailure(error, path)
  }
}
