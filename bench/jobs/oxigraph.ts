import { Store } from 'oxigraph'
import { readAnswer } from '../answers.js'
import type { Run } from './engine.js'
import { lineChunks } from './line-chunks.js'

// Large chunks without validation are the fastest way in: the WebAssembly heap then grows in few steps.
const CHUNK_BYTES = 32 << 20

const store = new Store()

export function load(file: string): void {
  for (const chunk of lineChunks(file, CHUNK_BYTES))
    store.load(chunk, { format: 'application/n-triples', lenient: true })
}

export function run(text: string): Run {
  const start = performance.now()
  const json = store.query(text, { results_format: 'json' }) as string
  return { ms: performance.now() - start, answer: readAnswer(json) }
}
