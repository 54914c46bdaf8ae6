import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createWriteStream, rmSync } from 'node:fs'
import { join } from 'node:path'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { difference } from '../answers.js'
import { type Cost, REPORT_PEAK } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import { CLI } from '../paths.js'
import { TABLE_QUESTION } from '../questions.js'
import { handWritten } from './questions.js'

export const TABLE_FORMATS = ['csv', 'parquet'] as const

export type TableFormat = (typeof TABLE_FORMATS)[number]

export interface Downloaded extends Cost {
  firstRowsMs: number
  bytes: number
}

// More than a CSV header or Parquet's magic number, either of which can be written before any row is known.
const PREAMBLE_BYTES = 100

/** Every position through the real command into a file, which must have the store's count and exact sum of shares. */
export async function measureTable({ folder }: Dataset, store: string, format: TableFormat): Promise<Downloaded> {
  const file = join(folder, `positions.${format}`)
  try {
    const measured = await download(['query', TABLE_QUESTION, '--format', format, '--store', store], file)
    const read = await new Job<typeof import('../jobs/duckdb.js')>('jobs/duckdb.js').once('summarise', file, format)
    const stored = await handWritten('SELECT count(*) AS n, exact_sum(shares) AS shares FROM position', store)()
    const different = difference(read.value, stored.answer)
    if (different) throw new Error(`The store differs from the file: ${different}`)
    return measured
  } finally {
    rmSync(file, { force: true })
  }
}

async function download(args: readonly string[], file: string): Promise<Downloaded> {
  const start = performance.now()
  const child = spawn(process.execPath, ['--require', REPORT_PEAK, CLI, ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  })
  let [bytes, firstRowsMs] = [0, 0]
  child.stdout!.on('data', (chunk: Buffer) => {
    bytes += chunk.length
    if (bytes > PREAMBLE_BYTES) firstRowsMs ||= performance.now() - start
  })
  const [[code, signal], message, peak] = await Promise.all([
    once(child, 'exit'),
    text(child.stderr!),
    text(child.stdio[3] as Readable),
    pipeline(child.stdout!, createWriteStream(file, { highWaterMark: 1 << 22 })),
  ])
  if (code !== 0) throw new Error(`exit ${signal ?? code}: ${message.trim().slice(-500)}`)
  return { ms: performance.now() - start, peak: Number(peak), firstRowsMs, bytes }
}
