import { createRequire } from 'node:module'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Bindings } from '@rdfjs/types'
import { Parser, Store } from 'n3'
import { cell } from '../answers.js'
import { COMUNICA } from '../paths.js'
import type { Run } from './engine.js'
import { lineChunks } from './line-chunks.js'

interface Comunica {
  queryBindings(text: string, context: object): Promise<{ toArray(): Promise<Bindings[]> }>
}

const { QueryEngine } = createRequire(COMUNICA)('@comunica/query-sparql-rdfjs')
const engine: Comunica = new QueryEngine()
const store = new Store()
const EMPTY = new Store()

export function load(file: string): void {
  for (const chunk of lineChunks(file, 1 << 20))
    store.addQuads(new Parser({ format: 'N-Triples' }).parse(chunk.toString()))
}

export async function run(text: string, capMs: number): Promise<Run> {
  const start = performance.now()
  // Comunica cannot be cancelled, and loading again is slow. So past the cap its source runs dry, and the query ends.
  const isLate = (): boolean => performance.now() - start > capMs
  const source: Pick<Store, 'match' | 'countQuads'> = {
    match: (...pattern) => (isLate() ? EMPTY : store).match(...pattern),
    countQuads: (...pattern) => (isLate() ? EMPTY : store).countQuads(...pattern),
  }
  const solutions = await (await engine.queryBindings(text, { sources: [source] })).toArray()
  const ms = performance.now() - start
  await settle()
  return ms > capMs ? { ms: capMs } : { ms, answer: solutions.map(toRow) }
}

/** Streams that a LIMIT left open go on reading, which must not count against the next query. */
async function settle(): Promise<void> {
  for (let busy = true; busy; ) {
    const before = performance.eventLoopUtilization()
    await sleep(10)
    busy = performance.eventLoopUtilization(before).utilization > 0.5
  }
}

function toRow(solution: Bindings): Record<string, string | number> {
  return Object.fromEntries(
    [...solution].map(([name, term]) => [
      name.value,
      cell(term.value, term.termType === 'Literal' ? term.datatype.value : undefined),
    ]),
  )
}
