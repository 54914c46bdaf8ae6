import type { Cost } from '../command.js'
import { Job } from '../job.js'
import { ROOT } from '../paths.js'
import type { Scaled } from './sync.js'

export interface Exported extends Cost {
  quads: number
  bytes: number
}

/** Timed from the start of a new process. */
export async function measureExport(store: string, checkout = ROOT): Promise<Exported> {
  const { ms, peak, value } = await new Job<typeof import('../jobs/export.js')>('jobs/export.js').once(
    'exportAll',
    store,
    checkout,
  )
  return { ms, peak, ...value }
}

export async function measureN3Writer(store: string, { quads }: Exported, fraction: number): Promise<Scaled> {
  const job = new Job<typeof import('../jobs/n3-writer.js')>('jobs/n3-writer.js')
  const { value } = await job.once('write', store, quads * fraction)
  return { ms: (value.ms * quads) / value.quads, fraction: value.quads / quads }
}
