import { type Graph, openGraph } from 'stakegraph'
import { readAnswer } from '../answers.js'
import type { Run } from './engine.js'

let graph: Graph

export async function load(store: string): Promise<void> {
  graph = await openGraph({ store, create: false })
}

export async function run(text: string): Promise<Run> {
  const start = performance.now()
  const json = await graph.query(text, { format: 'json' })
  return { ms: performance.now() - start, answer: readAnswer(json) }
}
