import type { Cold } from '../measures/cold.js'
import type { Timed } from '../measures/warm.js'
import { geometricMean } from '../statistics.js'
import { duration } from './figures.js'
import type { Verdict } from './targets.js'

export interface Pair {
  name: string
  ours: number
  other: number
}

type Outcomes = Record<string, Cold | Timed> | undefined

/** Judges the queries that both sides ran. A failure of ours misses the target; one of the other side is left out. */
export function compare(
  names: readonly string[],
  ours: Outcomes,
  others: Outcomes,
  field: 'ms' | 'coldMs' | 'peak',
  judge: (pairs: Pair[]) => Verdict,
): Verdict | undefined {
  const read = (outcome: object): number => Reflect.get(outcome, field in outcome ? field : 'ms')
  const pairs: Pair[] = []
  const failed: string[] = []
  const notes = { capped: 0, leftOut: 0 }
  for (const name of names) {
    const [mine, other] = [ours?.[name], others?.[name]]
    if (!mine || !other) continue
    if (mine.error !== undefined) failed.push(name)
    else if (other.error !== undefined) notes.leftOut++
    else {
      pairs.push({ name, ours: read(mine), other: read(other) })
      if (!other.answer) notes.capped++
    }
  }
  if (pairs.length + failed.length === 0) return undefined
  const verdict = pairs.length > 0 ? judge(pairs) : undefined
  const parts = [
    verdict?.figure,
    failed.length > 0 && `failed: ${failed.join(', ')}`,
    notes.capped > 0 && `${notes.capped} of the peer's times are lower bounds`,
    notes.leftOut > 0 && `${notes.leftOut} left out because the other side failed`,
  ]
  return { figure: parts.filter(Boolean).join('; '), met: failed.length === 0 && verdict!.met === true }
}

export function slowest(pairs: Pair[]): Pair {
  return pairs.reduce((a, b) => (b.ours / b.other > a.ours / a.other ? b : a))
}

export function meanSpeedUp(pairs: Pair[]): number {
  return geometricMean(pairs.map(({ ours, other }) => other / ours))
}

export function detail({ name, ours, other }: Pair): string {
  return `(${name}: ${duration(ours)} against ${duration(other)})`
}
