import { EventEmitter, once } from 'node:events'
import type { Graph } from 'stakegraph'
import { parseEther } from 'viem'
import { askNode } from '../live/ask-node.js'
import { clock } from '../live/blocks.js'
import { libraryOf, ROOT } from '../paths.js'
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

const QUERIES = ['portfolio', 'top-claims']

let graph: Graph
let node: string
let synced = 0
const changes = new EventEmitter()

/** Follows the node and queries in this one process, as an application would. Every answer is checked. */
export async function start(store: string, url: string, contract: string, checkout = ROOT): Promise<void> {
  graph = await (await libraryOf(checkout)).openGraph({ store, create: false })
  node = url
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
  for (const name of [...QUERIES, ...QUERIES, ...QUERIES]) await query(name, await mine(1))
}

/** Has the node mine so many events. Gives the milliseconds from its sending their logs to their commit, or to `name`'s answer. */
export async function delay(events: number, name?: string): Promise<number> {
  const mined = await mine(events)
  if (name) await query(name, mined)
  const doneAt = clock()
  return doneAt - (await askNode<number>(node, 'bench_sentAt', mined.block))
}

export async function follow(store: string, url: string, contract: string, events: number): Promise<Followed> {
  await start(store, url, contract)
  const delays: Followed['delays'] = Object.fromEntries(QUERIES.map((name) => [name, []]))
  for (let i = 0, end = clock() + DELAYS_MS; i < SINGLE_BLOCKS && clock() < end; i++) {
    const name = QUERIES[i % QUERIES.length]!
    delays[name]!.push(await delay(1, name))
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
    await query(QUERIES[step % QUERIES.length]!, mined)
    if (followed >= (memory.length * events) / SAMPLES) sample(followed)
  }
  return { delays, memory }
}

async function mine(count: number): Promise<Mined> {
  const mined = await askNode<Mined>(node, 'bench_mine', count)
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
