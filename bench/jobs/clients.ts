import { setTimeout } from 'node:timers/promises'
import { parseEther } from 'viem'
import { askNode } from '../live/ask-node.js'
import { type Cells, PROBES } from '../live/probes.js'
import type { Mined } from './node.js'

export interface Crowd {
  clients: number
  seconds: number
  /** The time limit that the runaway query asks for, in seconds. */
  limit: number
}

export interface Crowded extends Crowd {
  /** For each quick query, the milliseconds of each answer. */
  latencies: Record<string, number[]>
  /** Those of the quick queries that were sent and answered while a runaway ran. */
  besideRunaway: number[]
  runaways: { status: number; ms: number }[]
  errors: number
  /** Answers that are not the state after one whole block, or are older than one that the same client had before. */
  torn: number
  /** The first few errors and torn answers. */
  problems: string[]
  blocksMined: number
  blocksSeen: number
}

const BLOCK_MS = 250
const CATCH_UP_MS = 30_000
// It loads little and keeps no rows, so nothing but the time limit stops it.
const RUNAWAY = `SELECT (COUNT(*) AS ?n) {
  ?a sg:support ?x LATERAL { ?b sg:support ?y LATERAL { ?c sg:support ?z LATERAL { ?d sg:support ?w } } }
  FILTER (?x + ?y < ?z + ?w) }`

/** Clients that ask again as soon as they are answered, while the node mines. One more sends runaway queries. */
export async function crowd(endpoint: string, node: string, options: Crowd): Promise<Crowded> {
  const names = Object.keys(PROBES)
  const found: Crowded = {
    ...options,
    latencies: Object.fromEntries(names.map((name) => [name, []])),
    besideRunaway: [],
    runaways: [],
    errors: 0,
    torn: 0,
    problems: [],
    blocksMined: 0,
    blocksSeen: 0,
  }
  const blockOf = new Map<string, number>()
  const seen = new Set<number>()
  let mining: Promise<unknown>
  let runawaySince = Number.POSITIVE_INFINITY

  function mine(): Promise<Mined> {
    const mined = askNode<Mined>(node, 'bench_mine', 1).then((block) => {
      for (const field of ['shares', 'support'] as const) blockOf.set(`${field} ${block[field]}`, block.block)
      found.blocksMined++
      return block
    })
    mining = mined
    return mined
  }

  const watched = await mine()
  const post = (parameters: Record<string, string>): Promise<Response> =>
    fetch(endpoint, { method: 'POST', body: new URLSearchParams(parameters) })

  async function ask(name: string): Promise<Cells[]> {
    const response = await post(PROBES[name]!.parameters(watched))
    if (!response.ok) throw new Error(`${response.status} ${await response.text()}`)
    const { results } = (await response.json()) as { results: { bindings: Record<string, { value: string }>[] } }
    return results.bindings.map((row) => Object.fromEntries(Object.entries(row).map(([k, { value }]) => [k, value])))
  }

  function note(kind: 'errors' | 'torn', problem: string): void {
    found[kind]++
    if (found.problems.length < 5) found.problems.push(problem)
  }

  async function client(turn: number, end: number): Promise<void> {
    for (let newest = 0; performance.now() < end; turn++) {
      const [name, start] = [names[turn % names.length]!, performance.now()]
      const rows = await ask(name).catch((error) => note('errors', `${name}: ${error.cause ?? error}`))
      if (!rows) continue
      found.latencies[name]!.push(performance.now() - start)
      if (start >= runawaySince) found.besideRunaway.push(performance.now() - start)
      // The server may have a block before the node's word of it is here.
      await mining
      const amounts = PROBES[name]!.amounts(rows, watched)
      const [block, other] = new Set(
        amounts.map(([field, tokens]) => blockOf.get(`${field} ${parseEther(tokens ?? '0')}`) ?? -1),
      )
      if (other !== undefined || block! < newest) note('torn', `${name}, after block ${newest}: ${amounts.join('; ')}`)
      else seen.add(block!)
      newest = Math.max(newest, block!)
    }
  }

  async function runaways(end: number): Promise<void> {
    const pause = (options.seconds * 1000) / 6
    for (await setTimeout(pause); performance.now() + options.limit * 1000 < end; await setTimeout(pause)) {
      runawaySince = performance.now()
      const response = await post({ query: RUNAWAY, timeout: String(options.limit) })
      await response.text()
      found.runaways.push({ status: response.status, ms: performance.now() - runawaySince })
      runawaySince = Number.POSITIVE_INFINITY
    }
  }

  async function miner(end: number): Promise<void> {
    while (performance.now() < end) await Promise.all([mine(), setTimeout(BLOCK_MS)])
  }

  for (const end = performance.now() + CATCH_UP_MS; (await ask(names[0]!)).length === 0; await setTimeout(100)) {
    if (performance.now() > end) throw new Error('The server did not follow the node to its first new block.')
  }
  const end = performance.now() + options.seconds * 1000
  await Promise.all([miner(end), runaways(end), ...Array.from({ length: options.clients }, (_, i) => client(i, end))])
  return { ...found, blocksSeen: seen.size }
}
