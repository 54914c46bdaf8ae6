import { type Graph, openGraph, type QueryOptions } from 'stakegraph'
import { exactCell, readAnswer } from '../answers.js'
import type { View } from '../questions.js'
import type { Run } from './engine.js'

const TIMEOUT_SECONDS = 90

let graph: Graph

export async function load(store: string): Promise<void> {
  graph = await openGraph({ store, create: false })
}

export function run(text: string): Promise<Run> {
  return time(text, {})
}

export function ask(text: string, view: View): Promise<Run> {
  return time(text, { ...view, timeout: TIMEOUT_SECONDS })
}

export function lookFor(query: string, text: string): Promise<Run> {
  return time(query, { params: { text } })
}

async function time(text: string, options: QueryOptions): Promise<Run> {
  const start = performance.now()
  const json = await graph.query(text, { ...options, format: 'json' })
  return { ms: performance.now() - start, answer: readAnswer(json, exactCell) }
}
