import { type Answer, readAnswer } from '../answers.js'
import { type Cost, stakegraph } from '../command.js'
import type { BenchQuery } from '../query-set.js'
import { median } from '../statistics.js'

export type Failure = { error: string }
export type Cold = (Cost & { answer: Answer; error?: undefined }) | Failure

const MAX_RUNS = 5
const BUDGET_MS = 2000
const TIMEOUT_SECONDS = 90

/**
 * The query's median time in a new process of the real command, on each store. The stores take turns, so that a
 * change in the machine's speed does not show up in their ratio.
 */
export function measureCold({ args }: BenchQuery, stores: readonly string[]): Cold[] {
  const series = stores.map((store) => ({ store, runs: [] as ReturnType<typeof stakegraph>[], error: '' }))
  const end = performance.now() + BUDGET_MS * stores.length
  for (let round = 0; round < MAX_RUNS && performance.now() < end; round++) {
    for (const one of series.filter(({ error }) => !error)) {
      try {
        one.runs.push(
          stakegraph(['query', ...args, '-f', 'json', '--timeout', `${TIMEOUT_SECONDS}`, '--store', one.store]),
        )
      } catch (error) {
        one.error = (error as Error).message
      }
    }
  }
  return series.map(({ runs, error }) =>
    error
      ? { error }
      : {
          ms: median(runs.map(({ ms }) => ms)),
          peak: Math.max(...runs.map(({ peak }) => peak)),
          answer: readAnswer(runs[0]!.stdout),
        },
  )
}
