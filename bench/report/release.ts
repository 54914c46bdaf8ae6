import type { Results } from '../results.js'
import { compare, detail, meanSpeedUp, type Pair, slowest } from './compare.js'
import { duration, figure, size } from './figures.js'
import type { Target, Verdict } from './targets.js'

// The allowance for noise between two commands that take turns.
export const NOISE = 1.15
const SLOW_MS = 5000

export const RELEASE_TARGETS: readonly Target[] = [
  {
    measure: 'Every shipped query, large, against the earlier release',
    target: `none slower: at most ${NOISE} times as long, for noise`,
    judge: (results) =>
      shipped(results, (pairs) => {
        const worst = slowest(pairs)
        const slower = pairs.filter(({ ours, other }) => ours > NOISE * other).map(({ name }) => name)
        const mean = `${figure(1 / meanSpeedUp(pairs))}× as long over ${pairs.length} queries`
        return {
          figure: `${mean}; worst ${figure(worst.ours / worst.other)}× ${detail(worst)}; slower: ${slower.join(', ') || 'none'}`,
          met: slower.length === 0,
        }
      }),
  },
  {
    measure: `Those that took it over ${duration(SLOW_MS)}`,
    target: '4 times faster',
    judge: (results) =>
      shipped(results, (pairs) => {
        const slow = pairs.filter(({ other }) => other > SLOW_MS)
        return {
          figure: slow.map((pair) => `${figure(pair.other / pair.ours)}× ${detail(pair)}`).join(', ') || 'none did',
          met: slow.every(({ ours, other }) => other >= 4 * ours),
        }
      }),
  },
  {
    measure: 'Sync, small, against the earlier release',
    target: 'at most 1.15 times as long',
    judge: ({ release: { sync } }) => sync && atMost(1.15, sync.ours.ms, sync.theirs.ms, duration),
  },
  {
    measure: 'Its store on disk',
    target: 'at most 1.25 times as large',
    judge: ({ release: { sync } }) => sync && atMost(1.25, sync.ours.storeBytes, sync.theirs.storeBytes, size),
  },
]

function shipped({ full, release }: Results, judge: (pairs: Pair[]) => Verdict): Verdict | undefined {
  return compare(Object.keys(full), full, release.full, 'ms', judge)
}

export function atMost(times: number, ours: number, theirs: number, unit: (value: number) => string): Verdict {
  return { figure: `${figure(ours / theirs)}× (${unit(ours)} against ${unit(theirs)})`, met: ours <= times * theirs }
}
