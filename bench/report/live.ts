import { FOLLOWED_EVENTS, LATENCY_MS, type OverRpc } from '../measures/live.js'
import type { Results } from '../results.js'
import { median, percentile } from '../statistics.js'
import { duration, figure, size, table } from './figures.js'
import type { Target } from './targets.js'

const count = (value: number): string => value.toLocaleString('en-US')
const speedUp = ({ ms, viemMs }: OverRpc): number => viemMs / ms

export const LIVE_TARGETS: readonly Target[] = [
  {
    measure: 'A new block in a warm query, large, 95th percentile',
    target: 'within 100 ms',
    judge({ followed }) {
      const slow = Object.entries(followed?.delays ?? {}).map(([name, ms]) => ({ name, ms: percentile(ms, 95) }))
      const figures = slow.map(({ name, ms }) => `${name} ${duration(ms)}`)
      return followed && { figure: figures.join(', '), met: slow.every(({ ms }) => ms <= 100) }
    },
  },
  {
    // SQLite's caches fill first, so the first half says little about a leak.
    measure: `Memory over ${count(FOLLOWED_EVENTS)} followed events, large`,
    target: 'flat: under 10% more in the second half',
    judge({ followed }) {
      if (!followed) return undefined
      const { memory } = followed
      const [first, middle, last] = [memory[0]!, memory[memory.length >> 1]!, memory.at(-1)!]
      const series = (field: 'rss' | 'heap'): string => [first, middle, last].map((at) => size(at[field])).join(' → ')
      return {
        figure: `resident ${series('rss')}; heap ${series('heap')}; ${count(last.events)} events`,
        met: last.events >= FOLLOWED_EVENTS && last.rss < 1.1 * middle.rss && last.heap < 1.1 * middle.heap,
      }
    },
  },
  {
    measure: `Sync over RPC with ${LATENCY_MS} ms of latency, against a sequential viem loop`,
    judge: ({ overRpc }) =>
      overRpc && {
        figure: overRpc.map((run) => `${figure(speedUp(run))}× at a cap of ${run.cap} blocks`).join(', '),
      },
  },
]

export function followingTables({ followed }: Results): string {
  if (!followed) return ''
  const delays = Object.entries(followed.delays).map(([name, ms]) => [
    name,
    String(ms.length),
    ...[median(ms), percentile(ms, 95), Math.max(...ms)].map(duration),
  ])
  const memory = followed.memory.map(({ events, rss, heap }) => [count(events), size(rss), size(heap)])
  return [
    table(['Query after a new block', 'Blocks', 'Median', '95th percentile', 'Longest'], delays),
    table(['Events followed', 'Resident memory', 'Heap of the syncing thread'], memory),
  ].join('\n\n')
}

export function rpcTable({ overRpc = [] }: Results): string {
  const rows = overRpc.map((run) => [
    ...[run.cap, run.blocks, run.events].map(count),
    ...[run.ms, run.viemMs].map(duration),
    `${figure(speedUp(run))}×`,
  ])
  return table(['Range cap', 'Blocks', 'Events', 'Sync', 'viem loop, storing nothing', 'Faster'], rows)
}
