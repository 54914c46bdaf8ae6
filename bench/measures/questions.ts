import { join } from 'node:path'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import type { Run } from '../jobs/engine.js'
import type { Question } from '../questions.js'
import { median } from '../statistics.js'
import { Virtuoso } from '../virtuoso.js'
import { command, type Failure, measureCold, type Side } from './cold.js'
import type { Timed } from './warm.js'

/** A long-lived engine. */
export interface Session {
  /** `mark` is a number that no other run has. */
  run(question: Question, mark: number): Promise<Run>
  stop(): Promise<void>
}

const MAX_RUNS = 5

export const NO_ROWS = 'SELECT ?o { <urn:none> <urn:none> ?o }'

/** What a new process takes for a query with no rows. */
export async function measureStartUp(store: string): Promise<number> {
  const [outcome] = await measureCold([command([NO_ROWS], store)], Infinity)
  if (outcome!.error !== undefined) throw new Error(outcome!.error)
  return outcome!.ms
}

export function handWritten(sql: string, store: string): Side {
  return async () => {
    const { peak, value } = await new Job<typeof import('../jobs/sqlite.js')>('jobs/sqlite.js').once('run', store, sql)
    return { ...value, peak }
  }
}

export async function openStakegraph(store: string): Promise<Session> {
  const job = new Job<typeof import('../jobs/stakegraph.js')>('jobs/stakegraph.js')
  await job.call('load', store)
  return {
    run: async ({ text, view }, mark) => (await job.call('ask', `# ${mark}\n${text}`, view)).value,
    stop: () => job.stop(),
  }
}

export async function openVirtuoso(dataset: Dataset, store: string, capMs: number): Promise<Session> {
  const server = new Virtuoso(cacheOf(dataset, 'virtuoso'))
  await server.ensureLoaded(store).finally(() => server.stop())
  return { run: ({ plain }, mark) => server.run(`# ${mark}\n${plain}`, capMs), stop: () => server.stop() }
}

export async function openDuckdb(dataset: Dataset, store: string): Promise<Session> {
  const start = () => new Job<typeof import('../jobs/duckdb.js')>('jobs/duckdb.js')
  const file = `${cacheOf(dataset, 'rows')}.duckdb`
  await start().once('ensureCopy', store, file)
  const job = start()
  await job.call('open', file)
  return {
    run: async ({ duckdb }, mark) => (await job.call('run', `-- ${mark}\n${duckdb}`)).value,
    stop: () => job.stop(),
  }
}

/** The median of the runs after the first. No two have the same text, so no cache of answers could know them. */
export async function measureWarm(session: Session, question: Question, budgetMs: number): Promise<Timed | Failure> {
  try {
    const first = await session.run(question, 0)
    const runs: Run[] = []
    const end = performance.now() + budgetMs
    let last = first
    while (last.answer && (runs.length === 0 || (runs.length < MAX_RUNS && performance.now() < end))) {
      last = await session.run(question, runs.length + 1)
      runs.push(last)
    }
    return { ms: last.answer ? median(runs.map(({ ms }) => ms)) : last.ms, coldMs: first.ms, answer: last.answer }
  } catch (error) {
    return { error: (error as Error).message }
  }
}

function cacheOf({ folder, generator, seed }: Dataset, name: string): string {
  return join(folder, `${name}-${generator}-${seed}`)
}
