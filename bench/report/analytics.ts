import type { Analytics } from '../analytics.js'
import { PUSH_ROUNDS, PUSHED_EVENTS } from '../measures/against-release.js'
import { duration, size } from './figures.js'
import { atMost, NOISE } from './release.js'
import type { Target, Verdict } from './targets.js'

const NO_SLOWER = `no slower: at most ${NOISE} times as long, for noise`
const count = (value: number): string => value.toLocaleString('en-US')
const bytes = (value: number): string => `${count(value)} bytes`

function target<Part extends keyof Analytics>(
  part: Part,
  measure: string,
  wanted: string,
  judge: (measured: NonNullable<Analytics[Part]>) => Verdict,
): Target {
  return { measure, target: wanted, judge: ({ analytics }) => analytics?.[part] && judge(analytics[part]) }
}

function query(part: 'ordinary' | 'largest' | 'leaderboard', measure: string, times: number): Target {
  return target(
    part,
    `${measure} on the earlier release, large`,
    `at most ${times} times as long`,
    ({ ours, theirs }) => atMost(times, ours.ms, theirs.ms, duration),
  )
}

export const ANALYTICS_TARGETS: readonly Target[] = [
  query('ordinary', "An ordinary account's profit, against `portfolio`", 2),
  query('largest', "The largest account's profit, against `portfolio`", 2),
  query('leaderboard', '`leaderboard`, against `largest-stakers`', 3),
  target('ranked', '`rank`, reading included, against NetworkX reading a file', 'faster', (ranked) => {
    const { ours, networkx, rows, edges, accounts, version } = ranked
    const { figure: times, met } = atMost(1, ours.ms, networkx.ms, duration)
    const data = `${count(rows)} edges, ${count(edges)} of them distinct, among ${count(accounts)} accounts`
    return { figure: `${times}; ${data}; NetworkX ${version}`, met: met! }
  }),
  target('ranked', 'Its peak memory', 'under 1 GB', ({ ours, networkx }) => ({
    figure: `${size(ours.peak)}, against ${size(networkx.peak)}`,
    met: ours.peak < 1e9,
  })),
  target('ranked', "Its scores, against NetworkX's", 'within 1e-9', ({ difference }) => ({
    figure: `at most ${difference.toExponential(1)} apart`,
    met: difference <= 1e-9,
  })),
  target('exported', 'The default export, small, against the earlier release', NO_SLOWER, ({ ours, theirs }) =>
    atMost(NOISE, ours.ms, theirs.ms, duration),
  ),
  target('exported', 'Its size', 'no larger', ({ ours, theirs }) => atMost(1, ours.bytes, theirs.bytes, bytes)),
  target('followed', 'Following, large, medians, against the earlier release', NO_SLOWER, (followed) => {
    const verdicts = Object.entries(followed).map(([name, { ours, theirs }]) => ({
      name,
      ...atMost(NOISE, ours, theirs, duration),
    }))
    return {
      figure: verdicts.map((one) => `${one.name} ${one.figure}`).join('. '),
      met: verdicts.every(({ met }) => met),
    }
  }),
  target('pushed', `A push after ${PUSHED_EVENTS} events, against the earlier release`, NO_SLOWER, ({ ours, theirs }) =>
    atMost(NOISE, ours.ms, theirs.ms, duration),
  ),
  target('pushed', `The size of ${PUSH_ROUNDS} of them`, 'no larger', ({ ours, theirs }) =>
    atMost(1, ours.bytes, theirs.bytes, bytes),
  ),
]
