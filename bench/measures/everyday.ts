import type { Subjects } from '../logs/mainnet.js'
import { querySet } from '../query-set.js'
import { type Cold, command, measureCold } from './cold.js'
import { NO_ROWS } from './questions.js'

/** A query in a new process, and a query with no rows that took turns with it. */
export type AgainstStartUp = [query: Cold, noRows: Cold]

const EVERYDAY = [
  'term',
  'holders',
  'position',
  'newest-terms',
  'top-terms',
  'triple',
  'triples-by-predicate',
  'created-by',
  'activity',
  'term-activity',
  'account-activity',
  'followers',
  'circle-backs',
]

export async function* measureEveryday(
  subjects: Subjects,
  store: string,
  budgetMs: number,
  chosen: readonly string[] = EVERYDAY,
): AsyncGenerator<[name: string, outcomes: AgainstStartUp]> {
  for (const { name, args } of querySet(subjects)) {
    if (!EVERYDAY.includes(name) || !chosen.includes(name)) continue
    yield [name, (await measureCold([command(args, store), command([NO_ROWS], store)], budgetMs)) as AgainstStartUp]
  }
}
