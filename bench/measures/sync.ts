import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Cost, stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'

export interface Synced extends Cost {
  store: string
  storeBytes: number
  /** True when an earlier run made the store and measured this. */
  reused: boolean
}

/** A peer's time for the whole, of which it did the leading `fraction`. */
export interface Scaled {
  ms: number
  fraction: number
}

/** Syncs the logs into a new store with the real command. Unless `fresh`, the store of an earlier run will do. */
export function measureSync({ folder, file, chainId, counts, generator, seed }: Dataset, fresh: boolean): Synced {
  const [store, record] = [join(folder, 'store'), join(folder, 'sync.json')]
  const source = `${generator}:${seed}`
  if (!fresh && existsSync(record) && existsSync(store)) {
    const { source: earlier, ...measured } = JSON.parse(readFileSync(record, 'utf8'))
    if (earlier === source) return { ...measured, store, reused: true }
  }
  for (const path of [record, store]) rmSync(path, { recursive: true, force: true })
  const { ms, peak } = stakegraph(['sync', '--logs', file, '--chain-id', `${chainId}`, '--no-ipfs', '--store', store])
  const storeBytes = readdirSync(store).reduce((sum, name) => sum + statSync(join(store, name)).size, 0)
  checkCounts(store, counts)
  writeFileSync(record, JSON.stringify({ source, ms, peak, storeBytes }))
  return { ms, peak, store, storeBytes, reused: false }
}

export function checkCounts(store: string, counts: Dataset['counts']): void {
  const found = JSON.parse(stakegraph(['status', '--json', '--store', store]).stdout).sources[0].counts
  for (const [name, count] of Object.entries(counts)) {
    if (found[name] !== count) throw new Error(`The store has ${found[name]} ${name}, but the logs have ${count}.`)
  }
}

export async function measureViem({ file, bytes, logs }: Dataset, fraction: number): Promise<Scaled> {
  const job = new Job<typeof import('../jobs/viem.js')>('jobs/viem.js')
  const { value } = await job.once('decode', file, bytes * fraction)
  return { ms: (value.ms * logs) / value.logs, fraction: value.logs / logs }
}
