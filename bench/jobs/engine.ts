import type { Answer } from '../answers.js'

/** What the job of each SPARQL engine exports. */
export interface Engine {
  /** A peer adds a file of N-Triples. Stakegraph opens a store. */
  load(path: string): void | Promise<void>
  /** No answer means that the engine gave up at `capMs`. One that cannot is stopped from outside. */
  run(text: string, capMs: number): Run | Promise<Run>
}

export interface Run {
  ms: number
  answer?: Answer
}
