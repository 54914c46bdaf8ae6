import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Cost, stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import { CLI } from '../paths.js'

export interface Written extends Cost {
  storeBytes: number
}

export interface Synced extends Written {
  store: string
  /** True when an earlier run made the store and measured this. */
  reused: boolean
}

/** A peer's time for the whole, of which it did the leading `fraction`. */
export interface Scaled {
  ms: number
  fraction: number
}

/** Syncs the logs into a new store with the real command. Unless `fresh`, the store of an earlier run will do. */
export function measureSync(dataset: Dataset, fresh: boolean): Synced {
  const { folder, counts, generator, seed } = dataset
  const [store, record] = [join(folder, 'store'), join(folder, 'sync.json')]
  const source = `${generator}:${seed}`
  if (!fresh && existsSync(record) && existsSync(store)) {
    const { source: earlier, ...measured } = JSON.parse(readFileSync(record, 'utf8'))
    if (earlier === source) return { ...measured, store, reused: true }
  }
  rmSync(record, { force: true })
  const { ms, peak, storeBytes } = syncInto(store, dataset)
  checkCounts(store, counts)
  writeFileSync(record, JSON.stringify({ source, ms, peak, storeBytes }))
  return { ms, peak, store, storeBytes, reused: false }
}

/** This checkout and another sync the logs in the order A B B A, which cancels a drift of the machine's speed. */
export function measureSyncAgainst(dataset: Dataset, cli: string): Record<'ours' | 'theirs', Written> {
  const store = join(dataset.folder, 'compared')
  const [ours, theirs, theirsAgain, oursAgain] = [CLI, cli, cli, CLI].map((one) => syncInto(store, dataset, one))
  rmSync(store, { recursive: true })
  const mean = (a: Written, b: Written): Written => ({ ...a, ms: (a.ms + b.ms) / 2 })
  return { ours: mean(ours!, oursAgain!), theirs: mean(theirs!, theirsAgain!) }
}

export function syncInto(store: string, { file, chainId }: Dataset, cli?: string): Written {
  rmSync(store, { recursive: true, force: true })
  const args = ['sync', '--logs', file, '--chain-id', `${chainId}`, '--no-ipfs', '--store', store]
  const { ms, peak } = stakegraph(args, cli)
  return { ms, peak, storeBytes: readdirSync(store).reduce((sum, name) => sum + statSync(join(store, name)).size, 0) }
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
