import { MultiVaultAbi } from '@0xintuition/protocol'
import { parseEventLogs } from 'viem'
import { lineChunks } from './line-chunks.js'

/** Parses and decodes the logs in the file's first `bytes`, and keeps none. */
export function decode(file: string, bytes: number): { ms: number; bytes: number; logs: number } {
  const start = performance.now()
  const done = { bytes: 0, logs: 0 }
  for (const chunk of lineChunks(file, 1 << 20)) {
    const lines = chunk.toString().trimEnd().split('\n')
    const events = parseEventLogs({ abi: MultiVaultAbi, logs: lines.map((line) => JSON.parse(line)) })
    if (events.length !== lines.length) throw new Error(`viem decoded ${events.length} of ${lines.length} logs.`)
    done.logs += events.length
    done.bytes += chunk.length
    if (done.bytes >= bytes) break
  }
  return { ms: performance.now() - start, ...done }
}
