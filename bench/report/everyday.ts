import type { Cold } from '../measures/cold.js'
import type { Results } from '../results.js'
import { compare, detail, meanSpeedUp, slowest } from './compare.js'
import { figure, table, timeOf } from './figures.js'
import type { Target } from './targets.js'

export const EVERYDAY_TARGETS: readonly Target[] = [
  {
    measure: 'Everyday queries, large, in a new process, against a query with no rows',
    target: 'at most twice as long',
    judge: ({ everyday = {} }) => {
      const side = (i: 0 | 1): Record<string, Cold> =>
        Object.fromEntries(Object.entries(everyday).map(([name, outcomes]) => [name, outcomes[i]]))
      return compare(Object.keys(everyday), side(0), side(1), 'ms', (pairs) => {
        const worst = slowest(pairs)
        const ratio = worst.ours / worst.other
        const mean = figure(1 / meanSpeedUp(pairs))
        return { figure: `worst ${figure(ratio)}× ${detail(worst)}; mean ${mean}×`, met: ratio <= 2 }
      })
    },
  },
]

export function everydayTable({ everyday = {} }: Results): string {
  const rows = Object.entries(everyday).map(([name, [query, noRows]]) => {
    if (query.error !== undefined || noRows.error !== undefined) return [name, '', timeOf(query), timeOf(noRows), '']
    return [name, String(query.answer.length), timeOf(query), timeOf(noRows), `${figure(query.ms / noRows.ms)}×`]
  })
  return table(['Query', 'Rows', 'Time', 'A query with no rows', 'Ratio'], rows)
}
