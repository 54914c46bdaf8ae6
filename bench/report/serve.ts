import type { Results } from '../results.js'
import { median, percentile } from '../statistics.js'
import { duration, figure, size, table } from './figures.js'
import type { Target } from './targets.js'

const TIMED_OUT = 504
const count = (value: number): string => value.toLocaleString('en-US')

export const SERVE_TARGETS: readonly Target[] = [
  {
    measure: 'Many clients of the endpoint during a live sync, small',
    target: '32 for 60 s: no error, no torn answer',
    judge({ served }) {
      if (!served) return undefined
      const { clients, seconds, errors, torn, blocksSeen, latencies } = served
      const answers = Object.values(latencies).flat().length
      return {
        figure: `${clients} for ${seconds} s: ${count(answers)} answers over ${blocksSeen} blocks, ${errors} errors, ${torn} torn`,
        met: seconds >= 60 && errors + torn === 0 && blocksSeen > 1,
      }
    },
  },
  {
    measure: 'A runaway query among them',
    target: 'stopped within 1 s of its limit, while quick ones answer',
    judge({ served }) {
      if (!served) return undefined
      const { runaways, limit, besideRunaway } = served
      const stops = runaways.map(({ status, ms }) => `${status} after ${duration(ms)}`).join(', ')
      return {
        figure: `limit ${figure(limit)} s: ${stops}; ${count(besideRunaway.length)} quick answers meanwhile`,
        met:
          besideRunaway.length > 0 &&
          runaways.every(({ status, ms }) => status === TIMED_OUT && Math.abs(ms - 1000 * limit) < 1000),
      }
    },
  },
]

export function servingTable({ served }: Results): string {
  if (!served) return ''
  const { latencies, besideRunaway, seconds, blocksMined, peak, problems } = served
  const all = Object.values(latencies).flat()
  const rows = Object.entries({ ...latencies, all, 'all, beside a runaway': besideRunaway })
    .filter(([, ms]) => ms.length > 0)
    .map(([name, ms]) => [
      name,
      count(ms.length),
      ...[median(ms), ...[95, 99, 100].map((p) => percentile(ms, p))].map(duration),
    ])
  return [
    table(['Query', 'Answers', 'Median', '95th percentile', '99th', 'Longest'], rows),
    `${figure(all.length / seconds)} answers a second from a cold start, while the node mined ${blocksMined} blocks. ` +
      `Times include the wait in the queue. The server's peak memory was ${size(peak)}.`,
    ...problems.map((problem) => `- ${problem.replace(/\s+/g, ' ')}`),
  ].join('\n\n')
}
