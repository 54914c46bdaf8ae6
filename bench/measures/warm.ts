import { totalmem } from 'node:os'
import { join } from 'node:path'
import type { Answer } from '../answers.js'
import { stakegraph } from '../command.js'
import type { Dataset } from '../dataset.js'
import { Job } from '../job.js'
import type { Engine, Run } from '../jobs/engine.js'
import type { BenchQuery } from '../query-set.js'
import { median } from '../statistics.js'
import type { Failure } from './cold.js'

export type EngineName = 'stakegraph' | 'oxigraph' | 'comunica'

export interface Timed {
  /** The median of the warm runs. */
  ms: number
  /** Starting the process, loading what this query reads, and its first run. */
  coldMs: number
  /** Absent when the query was stopped at the cap, so that its times are lower bounds. */
  answer?: Answer | undefined
  error?: undefined
}

export interface EngineTimes {
  queries: Record<string, Timed | Failure>
  /** Up to the end of each load. */
  loadMs: number[]
  peak: number
}

const MAX_RUNS = 15
const BUDGET_MS = 1000
// A peer has nothing left to load, so a first run this slow is as warm as a second.
const SLOW_MS = 2000

const ENGINES: Record<EngineName, { flags: string[]; graceMs: number }> = {
  // The first run of a query loads its data.
  stakegraph: { flags: [], graceMs: 60_000 },
  oxigraph: { flags: [], graceMs: 0 },
  // It stops itself, which takes a while but saves loading again.
  comunica: { flags: [`--max-old-space-size=${Math.floor((totalmem() * 0.75) / 2 ** 20)}`], graceMs: 30_000 },
}

/** Exports the store for the peers, as N-Triples: the state with the edges, and the history. */
export function exportForPeers({ folder, chainId, contract }: Dataset, store: string): string[] {
  return [['state', 'edges'], ['history']].map((graphs) => {
    const file = join(folder, `${graphs[0]}.nt`)
    const chosen = graphs.flatMap((name) => ['--graph', `urn:stakegraph:${chainId}:${contract}:${name}`])
    stakegraph(['export', '--output', file, ...chosen, '--store', store])
    return file
  })
}

/**
 * Times the queries in one long-lived process. The second of `paths` is loaded only for the queries that read
 * history, which go last. After a query that had to be killed, or that failed, a new process takes over.
 */
export async function measureEngine(
  name: EngineName,
  paths: readonly string[],
  queries: readonly BenchQuery[],
  { capMs, onQuery }: { capMs: number; onQuery: (name: string, outcome: Timed | Failure) => void },
): Promise<EngineTimes> {
  const { flags, graceMs } = ENGINES[name]
  const times: EngineTimes = { queries: {}, loadMs: [], peak: 0 }
  let job: Job<Engine> | undefined
  let loaded = 0
  let loadFailure: unknown

  async function stop(): Promise<void> {
    await job?.stop()
    job = undefined
    loaded = 0
  }

  async function load(count: number): Promise<void> {
    if (loadFailure) throw loadFailure
    job ??= new Job<Engine>(`jobs/${name}.js`, flags)
    for (; loaded < count; loaded++) {
      const { ms } = await job.call('load', paths[loaded]!).catch((error) => {
        loadFailure = error
        throw error
      })
      times.loadMs[loaded] ??= ms + (times.loadMs[loaded - 1] ?? 0)
    }
  }

  async function run(text: string): Promise<Run> {
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), capMs + graceMs)))
    const reply = await Promise.race([job!.call('run', text, capMs), late]).finally(() => clearTimeout(timer))
    if (reply) {
      times.peak = Math.max(times.peak, reply.peak)
      return reply.value
    }
    await stop()
    if (name === 'stakegraph') throw new Error(`no answer in ${(capMs + graceMs) / 1000} s`)
    return { ms: capMs }
  }

  async function time({ text, readsHistory }: BenchQuery): Promise<Timed> {
    const count = readsHistory ? paths.length : 1
    await load(count)
    const first = await run(text)
    const warm: number[] = []
    if (name !== 'stakegraph' && (first.ms > SLOW_MS || !first.answer)) warm.push(first.ms)
    else {
      const end = performance.now() + BUDGET_MS
      do warm.push((await run(text)).ms)
      while (job && warm.length < MAX_RUNS && performance.now() < end)
    }
    return { ms: median(warm), coldMs: times.loadMs[count - 1]! + first.ms, answer: first.answer }
  }

  for (const query of queries.toSorted((a, b) => Number(a.readsHistory) - Number(b.readsHistory))) {
    const outcome = await time(query).catch(async (error: Error) => {
      await stop()
      return { error: error.message }
    })
    times.queries[query.name] = outcome
    onQuery(query.name, outcome)
  }
  await stop()
  return times
}
