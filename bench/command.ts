import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { CLI } from './paths.js'

export interface Cost {
  ms: number
  /** The process's peak resident memory, in bytes. */
  peak: number
}

export const REPORT_PEAK = fileURLToPath(new URL('report-peak.cjs', import.meta.url))

/** Runs the real command in a new process, timed from its start to its exit. Throws its message when it fails. */
export function stakegraph(args: readonly string[], cli = CLI): Cost & { stdout: string } {
  const start = performance.now()
  const child = spawnSync(process.execPath, ['--require', REPORT_PEAK, cli, ...args], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  })
  const ms = performance.now() - start
  if (child.error) throw child.error
  if (child.status !== 0) throw new Error(`exit ${child.signal ?? child.status}: ${child.stderr.trim().slice(-500)}`)
  return { ms, peak: Number(child.output[3]), stdout: child.stdout }
}
