import { EventEmitter, once } from 'node:events'
import { openGraph } from 'stakegraph'
import { parseEther } from 'viem'
import { askNode } from '../live/ask-node.js'
import { clock } from '../live/blocks.js'
import type { Mined } from './node.js'

export interface MemorySample {
  events: number
  /** Of the whole process, with the engine's thread and SQLite's caches. */
  rss: number
  /** Of the syncing thread, after a collection. */
  heap: number
}

export interface Followed {
  /** For each query, the milliseconds from the node's sending a block's logs to an answer that shows them. */
  delays: Record<string, number[]>
  memory: MemorySample[]
}

const SINGLE_BLOCKS = 200
const EVENTS_A_STEP = 250
const SAMPLES = 10
// With the copy of the store and the syncs over RPC, these keep the group under four minutes.
const DELAYS_MS = 30_000
const MEMORY_MS = 110_000

/** Follows the node and queries in one process, as an application would. Every answer is checked. */
export async function follow(store: string, url: string, contract: string, events: number): Promise<Followed> {
  const graph = await openGraph({ store, create: false })
  const changes = new EventEmitter()
  let synced = 0
  const following = graph.sync({
    rpc: url,
    contract,
    confirmations: 0,
    ipfs: false,
    follow: true,
    pollInterval: 0.05,
    onChange({ block }) {
      synced = block
      changes.emit('change')
    },
  })
  following.catch((error) => changes.emit('error', error))

  async function mine(count: number): Promise<Mined> {
    const mined = await askNode<Mined>(url, 'bench_mine', count)
    while (synced < mined.block) await once(changes, 'change', { signal: AbortSignal.timeout(60_000) })
    return mined
  }

  async function query(name: string, mined: Mined): Promise<void> {
    const [params, field] =
      name === 'portfolio' ? [{ account: mined.account }, 'shares' as const] : [{}, 'support' as const]
    const shown = (await graph.rows(name, { params })).find(({ id }) => id === mined.claim)?.[field]
    if (parseEther(String(shown ?? 0)) !== BigInt(mined[field])) {
      throw new Error(`After block ${mined.block}, ${name} shows ${shown} tokens, not ${mined[field]} wei.`)
    }
  }

  const delays: Followed['delays'] = { portfolio: [], 'top-claims': [] }
  const names = Object.keys(delays)
  for (const name of [...names, ...names, ...names]) await query(name, await mine(1))
  for (let i = 0, end = clock() + DELAYS_MS; i < SINGLE_BLOCKS && clock() < end; i++) {
    const [name, mined] = [names[i % names.length]!, await mine(1)]
    await query(name, mined)
    const answeredAt = clock()
    delays[name]!.push(answeredAt - (await askNode<number>(url, 'bench_sentAt', mined.block)))
  }

  const memory: MemorySample[] = []
  const sample = (followed: number): void => {
    globalThis.gc!()
    const { rss, heapUsed } = process.memoryUsage()
    memory.push({ events: followed, rss, heap: heapUsed })
  }
  sample(0)
  for (let step = 0, followed = 0, end = clock() + MEMORY_MS; followed < events && clock() < end; step++) {
    const mined = await mine(EVENTS_A_STEP)
    followed += mined.events
    await query(names[step % names.length]!, mined)
    if (followed >= (memory.length * events) / SAMPLES) sample(followed)
  }
  return { delays, memory }
}
