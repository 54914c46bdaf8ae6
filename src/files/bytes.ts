import { open, stat } from 'node:fs/promises'
import { addAbortSignal } from 'node:stream'
import { messageOf, StakegraphError } from '../errors.js'
import type { LongCall } from '../progress.js'

const READ_BYTES = 1 << 20
// Deflate expands at most about 1,000 times, so this also bounds what one step can hold in memory.
const INFLATE_BYTES = 1 << 16

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'does not exist. Check the path.',
  ENOTDIR: 'does not exist. Check the path.',
  EISDIR: 'is a folder. Name a file in it.',
  EACCES: 'cannot be read: permission denied.',
}

const OTHER_ARCHIVES: Record<string, string> = {
  '504b0304': 'zip',
  '28b52ffd': 'Zstandard',
  fd377a58: 'xz',
  '425a6839': 'bzip2',
}

// The first bytes of a zip archive or of an old Office document, in a file that is named as a workbook.
const WORKBOOK = /^(504b0304|d0cf11e0) .*\.(xls[xm]?|ods|numbers|csv)$/is

export function isStdin(path: string): boolean {
  return /^(?:-|\/dev\/stdin|\/(?:dev|proc\/self)\/fd\/0)$/.test(path)
}

/** Whether the path says nothing of what is read from it. A file that is redirected to a descriptor counts too. */
export async function isPipe(path: string): Promise<boolean> {
  if (isStdin(path) || /^\/(?:dev|proc\/[^/]+)\/fd\/\d+$/.test(path)) return true
  const stats = await stat(path).catch(() => undefined)
  return stats !== undefined && !stats.isFile() && !stats.isDirectory()
}

/** A file's bytes in large chunks, gunzipped when it starts as gzip does. Progress counts bytes on disk. */
export function streamBytes(path: string, options: LongCall = {}): AsyncGenerator<Buffer> {
  return unpack(path, readBlocks(path, options), options)
}

/** As `streamBytes`. Opening /dev/stdin fails on Windows, and for the socket that a parent in Node gives. */
export function streamStdin(options: LongCall): AsyncGenerator<Buffer> {
  return unpack('stdin', stdinBlocks(options), options)
}

async function* unpack(path: string, blocks: AsyncGenerator<Buffer>, options: LongCall): AsyncGenerator<Buffer> {
  try {
    const first = await blocks.next()
    if (first.done) return
    const magic = first.value.toString('hex', 0, 4)
    if (WORKBOOK.test(`${magic} ${path}`)) {
      throw new StakegraphError('input', `${path} is a spreadsheet's own file. Save the sheet as CSV.`)
    }
    const archive = OTHER_ARCHIVES[magic]
    if (archive) {
      throw new StakegraphError(
        'input',
        `${path} is a ${archive} archive. Unpack it first; only gzip is read as it is.`,
      )
    }
    const all = prepend(first.value, blocks)
    yield* magic.startsWith('1f8b') ? gunzip(path, all, options.signal) : all
  } finally {
    await blocks.return(undefined)
  }
}

/** Puts back an item that was taken to look at. */
export async function* prepend<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first
  yield* rest
}

async function* readBlocks(path: string, { signal, onProgress }: LongCall): AsyncGenerator<Buffer> {
  const fail = (error: NodeJS.ErrnoException): never => {
    const reason = FILE_ERRORS[error.code ?? ''] ?? `cannot be read: ${messageOf(error)}`
    throw new StakegraphError('input', `${path} ${reason}`, { cause: error })
  }
  const file = await open(path).catch(fail)
  try {
    const stats = await file.stat()
    const total = stats.isFile() ? stats.size : undefined
    for (let done = 0, filled = READ_BYTES; filled === READ_BYTES; ) {
      signal?.throwIfAborted()
      const block = Buffer.allocUnsafe(READ_BYTES)
      // A pipe gives short reads, and the first block must be long enough to tell the format.
      for (filled = 0; filled < READ_BYTES; ) {
        const { bytesRead } = await file.read(block, filled, READ_BYTES - filled, null).catch(fail)
        if (bytesRead === 0) break
        filled += bytesRead
      }
      if (filled === 0) return
      yield block.subarray(0, filled)
      done += filled
      onProgress?.({ phase: 'reading', unit: 'bytes', done, total })
    }
  } finally {
    await file.close()
  }
}

async function* stdinBlocks({ signal, onProgress }: LongCall): AsyncGenerator<Buffer> {
  if (process.stdin.destroyed) return
  const held: Buffer[] = []
  let [done, given] = [0, 0]
  try {
    for await (const piece of signal ? addAbortSignal(signal, process.stdin) : process.stdin) {
      held.push(Buffer.from(piece))
      done += held.at(-1)!.length
      if (done - given < READ_BYTES) continue
      yield Buffer.concat(held.splice(0))
      given = done
      onProgress?.({ phase: 'reading', unit: 'bytes', done })
    }
  } catch (error) {
    signal?.throwIfAborted()
    throw new StakegraphError('input', `stdin cannot be read: ${messageOf(error)}`, { cause: error })
  }
  if (done > given) yield Buffer.concat(held)
}

// Driven step by step, because a piped stream discards the good output it still holds when its input is cut short.
async function* gunzip(path: string, blocks: AsyncIterable<Buffer>, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib')
  const inflater = createGunzip({ chunkSize: 4 * READ_BYTES })
  const output: Buffer[] = []
  let failure: NodeJS.ErrnoException | undefined
  let stepDone = (): void => {}
  inflater.on('data', (chunk: Buffer) => output.push(chunk))
  inflater.on('error', (error) => {
    failure = error
  })
  inflater.on('close', () => stepDone())
  const step = (input?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      stepDone = resolve
      if (inflater.closed) resolve()
      else if (input) inflater.write(input, () => resolve())
      else inflater.end()
    })
  try {
    for await (const block of blocks) {
      for (let at = 0; at < block.length && !failure; at += INFLATE_BYTES) {
        signal?.throwIfAborted()
        // The next piece inflates on another thread while the caller works on this one.
        const ready = output.splice(0)
        const next = step(block.subarray(at, at + INFLATE_BYTES))
        yield* ready
        await next
      }
      if (failure) break
    }
    await step()
    yield* output
  } finally {
    inflater.destroy()
  }
  if (!failure) return
  const reason = failure.code === 'Z_BUF_ERROR' ? 'truncated' : `damaged (${failure.message})`
  throw new StakegraphError('input', `${path} is a gzip file that is ${reason}. Copy or download it again.`, {
    cause: failure,
  })
}
