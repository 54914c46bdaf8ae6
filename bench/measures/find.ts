import { Job } from '../job.js'
import { median } from '../statistics.js'
import { command, measureCold } from './cold.js'
import { NO_ROWS } from './questions.js'

/** Milliseconds of `find`, and of what it is held against. */
export type Against = [find: number, other: number]

export interface Found {
  /** In a new process, against a query with no rows. */
  cold: Against
  /** In a long-lived process, against `search`: when it first sees the words, and when it is asked again. */
  first: Against
  again: Against
}

/** From rare to common. */
const TEXTS = ['harbour', 'script', 'agent', 'has tag', 's']
const REPEATS = 15

export async function measureFind(store: string, budgetMs: number): Promise<Record<string, Found>> {
  const job = new Job<typeof import('../jobs/stakegraph.js')>('jobs/stakegraph.js')
  const warm = async (text: string): Promise<Against> => [
    (await job.call('lookFor', 'find', text)).value.ms,
    (await job.call('lookFor', 'search', text)).value.ms,
  ]
  const found: Record<string, Found> = {}
  try {
    await job.call('load', store)
    for (const text of ['wallet', 'studio', 'network']) await warm(text)
    for (const text of TEXTS) {
      const sides = [command(['find', '--param', `text=${text}`], store), command([NO_ROWS], store)]
      const cold = (await measureCold(sides, budgetMs)).map((outcome) => {
        if (outcome.error !== undefined) throw new Error(outcome.error)
        return outcome.ms
      })
      const [first, repeats] = [await warm(text), [] as Against[]]
      while (repeats.length < REPEATS) repeats.push(await warm(text))
      const again = [0, 1].map((side) => median(repeats.map((times) => times[side]!)))
      found[text] = { cold: cold as Against, first, again: again as Against }
    }
    return found
  } finally {
    await job.stop()
  }
}
