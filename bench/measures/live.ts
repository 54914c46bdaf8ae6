import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import type { Followed } from '../jobs/follower.js'

/** The same blocks, read by a sync and by a sequential viem loop. Both times include the start of the process. */
export interface OverRpc {
  cap: number
  blocks: number
  events: number
  ms: number
  viemMs: number
}

export const LATENCY_MS = 50
export const FOLLOWED_EVENTS = 100_000
/** Range cap → blocks to sync. Alchemy's free plan has had the first and the last of these caps. */
const CAPS = new Map([
  [10, 3000],
  [25, 10_000],
  [50, 10_000],
  [100, 10_000],
  [500, 10_000],
])

export const startNode = () => new Job<typeof import('../jobs/node.js')>('jobs/node.js')

/** Gives `work` a copy of the store, which so stays that of its logs, and a node that goes on where they end. */
export async function withSequel<Result>(
  dataset: Dataset,
  store: string,
  work: (copy: string, url: string) => Promise<Result>,
): Promise<Result> {
  const copy = mkdtempSync(join(dataset.folder, 'followed-'))
  const node = startNode()
  try {
    cpSync(store, copy, { recursive: true })
    return await work(copy, (await node.call('serveSequel', dataset)).value)
  } finally {
    await node.stop()
    rmSync(copy, { recursive: true, force: true })
  }
}

export function measureFollowing(dataset: Dataset, store: string): Promise<Followed> {
  return withSequel(dataset, store, async (copy, url) => {
    const follower = new Job<typeof import('../jobs/follower.js')>('jobs/follower.js', ['--expose-gc'])
    return (await follower.once('follow', copy, url, dataset.contract, FOLLOWED_EVENTS)).value
  })
}

export async function measureRpc(dataset: Dataset): Promise<OverRpc[]> {
  const store = join(dataset.folder, 'over-rpc')
  const node = startNode()
  const measured: OverRpc[] = []
  try {
    const served = (await node.call('serveHistory', dataset, Math.max(...CAPS.values()), LATENCY_MS)).value
    const { url, from } = served
    for (const [cap, blocks] of CAPS) {
      const to = Math.min(served.to, from + blocks - 1)
      const flags = {
        rpc: url,
        contract: dataset.contract,
        'from-block': from,
        'to-block': to,
        'max-range': cap,
        store,
      }
      rmSync(store, { recursive: true, force: true })
      const ours = stakegraph([
        'sync',
        '--no-ipfs',
        ...Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
      ])
      const loop = new Job<typeof import('../jobs/viem-loop.js')>('jobs/viem-loop.js')
      const { ms: viemMs, value: events } = await loop.once('loop', url, dataset.contract, from, to, cap)
      if (!ours.stdout.includes(` ${events.toLocaleString('en-US')} new events`)) {
        throw new Error(`viem read ${events} events, but the sync says: ${ours.stdout}`)
      }
      measured.push({ cap, blocks: to - from + 1, events, ms: ours.ms, viemMs })
    }
    return measured
  } finally {
    await node.stop()
    rmSync(store, { recursive: true, force: true })
  }
}
