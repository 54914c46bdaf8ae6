import { type Answer, exactCell, readAnswer } from '../answers.js'
import { type Cost, stakegraph } from '../command.js'
import { median } from '../statistics.js'

export type Failure = { error: string }
export type Answered = Cost & { answer: Answer; error?: undefined }
export type Cold = Answered | Failure

/** One run of a query in a new process. */
export type Side = () => Answered | Promise<Answered>

const MAX_RUNS = 5
const TIMEOUT_SECONDS = 90

/** The real command, of this checkout unless `cli` is another's. */
export function command(args: readonly string[], store: string, cli?: string): Side {
  return () => {
    const flags = ['-f', 'json', '--timeout', `${TIMEOUT_SECONDS}`, '--store', store]
    const { stdout, ...cost } = stakegraph(['query', ...args, ...flags], cli)
    return { ...cost, answer: readAnswer(stdout, exactCell) }
  }
}

/**
 * The median time of each side, which runs again until `budgetMs` a side is spent. The sides take turns, so that a
 * change in the machine's speed does not show up in their ratio.
 */
export async function measureCold(sides: readonly Side[], budgetMs: number): Promise<Cold[]> {
  const series = sides.map((side) => ({ side, runs: [] as Answered[], error: '' }))
  const end = performance.now() + budgetMs * sides.length
  for (let round = 0; round === 0 || (round < MAX_RUNS && performance.now() < end); round++) {
    for (const one of series.filter(({ error }) => !error)) {
      try {
        one.runs.push(await one.side())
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
          answer: runs[0]!.answer,
        },
  )
}
