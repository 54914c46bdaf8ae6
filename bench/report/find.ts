import type { Found } from '../measures/find.js'
import type { Results } from '../results.js'
import { duration, table } from './figures.js'
import { atMost } from './release.js'
import type { Target } from './targets.js'

/** The worst text decides. */
function worst(part: keyof Found, measure: string, target: string, times: number): Target {
  return {
    measure: `\`find\`, large, ${measure}`,
    target,
    judge({ found }) {
      if (!found) return undefined
      const all = Object.entries(found).map(
        ([
          text,
          {
            [part]: [ours, other],
          },
        ]) => ({ text, ours, other }),
      )
      const { text, ours, other } = all.reduce((a, b) => (a.ours / a.other > b.ours / b.other ? a : b))
      const verdict = atMost(times, ours, other, duration)
      return { ...verdict, figure: `worst ${verdict.figure}, for "${text}"` }
    },
  }
}

export const FIND_TARGETS: readonly Target[] = [
  worst('cold', 'in a new process, against a query with no rows', 'at most 1.5 times as long', 1.5),
  worst('first', 'warm, for new words, against `search`', 'no slower', 1),
  worst('again', 'warm, asked again, against `search`', 'no slower', 1),
  {
    measure: 'Sync, small, against a checkout with no text index',
    target: 'at most 1.1 times as long',
    judge: ({ indexed }) => indexed && atMost(1.1, indexed.ours.ms, indexed.theirs.ms, duration),
  },
]

export function findTable({ found = {} }: Results): string {
  return table(
    ['Text', 'New process', 'A query with no rows', 'Warm, new words', '`search`', 'Warm, again', '`search`'],
    Object.entries(found).map(([text, { cold, first, again }]) => [
      text,
      ...[...cold, ...first, ...again].map(duration),
    ]),
  )
}
