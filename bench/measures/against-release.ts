// What derived values must not make slower or larger. The two checkouts take turns, which cancels a drift of the machine's speed.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import { askNode } from '../live/ask-node.js'
import { cliOf } from '../paths.js'
import { median } from '../statistics.js'
import { type Exported, measureExport } from './export.js'
import { startNode, withSequel } from './live.js'
import { syncInto } from './sync.js'

type Side = 'ours' | 'theirs'
export type Both<Value> = Record<Side, Value>

/** A push in a new process: the median time, and the bytes of all rounds. */
export interface Increment {
  ms: number
  bytes: number
}

export const PUSH_ROUNDS = 5
export const PUSHED_EVENTS = 250
const FOLLOW_ROUNDS = 40
const WAITS: Record<string, [events: number, query?: string]> = {
  'A new block in `top-claims`': [1, 'top-claims'],
  'A new block in `portfolio`': [1, 'portfolio'],
  'Storing 250 events': [250],
}

const both = <Value>(make: (side: Side) => Value): Both<Value> => ({ ours: make('ours'), theirs: make('theirs') })

/** Runs the sides in the order A B B A A B… */
async function inTurns<Value>(rounds: number, run: (side: Side) => Value | Promise<Value>): Promise<Both<Value[]>> {
  const runs = both((): Value[] => [])
  const order: Side[] = ['theirs', 'ours']
  for (let round = 0; round < rounds; round++) for (const side of order.reverse()) runs[side].push(await run(side))
  return runs
}

export async function exportsOf(checkouts: Both<string>, stores: Both<string>): Promise<Both<Exported>> {
  const runs = await inTurns(2, (side) => measureExport(stores[side], checkouts[side]))
  return both((side) => ({ ...runs[side][0]!, ms: median(runs[side].map(({ ms }) => ms)) }))
}

/** Each side has its own node, and the two mine the same blocks. */
export function followingOf(
  checkouts: Both<string>,
  stores: Both<string>,
  dataset: Dataset,
): Promise<Record<string, Both<number>>> {
  async function follow(copies: Both<string>, urls: Both<string>) {
    const jobs = both(() => new Job<typeof import('../jobs/follower.js')>('jobs/follower.js'))
    const medians: Record<string, Both<number>> = {}
    try {
      await inTurns(1, (side) => jobs[side].call('start', copies[side], urls[side], dataset.contract, checkouts[side]))
      for (const [name, wait] of Object.entries(WAITS)) {
        const runs = await inTurns(FOLLOW_ROUNDS, async (side) => (await jobs[side].call('delay', ...wait)).value)
        medians[name] = both((side) => median(runs[side]))
      }
      return medians
    } finally {
      for (const job of Object.values(jobs)) await job.stop()
    }
  }
  return withSequel(dataset, stores.ours, (ours, ourUrl) =>
    withSequel(dataset, stores.theirs, (theirs, theirUrl) =>
      follow({ ours, theirs }, { ours: ourUrl, theirs: theirUrl }),
    ),
  )
}

/** Each side syncs the logs and pushes them, and then pushes the same new blocks. */
export async function incrementsOf(checkouts: Both<string>, dataset: Dataset): Promise<Both<Increment>> {
  const stores = both((side) => join(dataset.folder, `pushed-${side}`))
  const [node, sink] = [startNode(), new Job<typeof import('../jobs/sink.js')>('jobs/sink.js')]
  try {
    const [rpc, endpoint] = [(await node.call('serveSequel', dataset)).value, (await sink.call('serve')).value]
    const run = (side: Side, ...args: string[]) =>
      stakegraph([...args, '--store', stores[side]], cliOf(checkouts[side]))
    async function push(side: Side): Promise<Increment> {
      return { ms: run(side, 'push', endpoint).ms, bytes: (await sink.call('received')).value }
    }
    await inTurns(1, (side) => {
      syncInto(stores[side], dataset, cliOf(checkouts[side]))
      return push(side)
    })
    let turns = 0
    const runs = await inTurns(PUSH_ROUNDS, async (side) => {
      if (turns++ % 2 === 0) await askNode(rpc, 'bench_mine', PUSHED_EVENTS)
      run(side, 'sync', '--rpc', rpc, '--contract', dataset.contract, '--confirmations', '0', '--no-ipfs')
      return push(side)
    })
    return both((side) => ({
      ms: median(runs[side].map(({ ms }) => ms)),
      bytes: runs[side].reduce((sum, { bytes }) => sum + bytes, 0),
    }))
  } finally {
    for (const job of [node, sink]) await job.stop()
    for (const store of Object.values(stores)) rmSync(store, { recursive: true, force: true })
  }
}
