import type { View } from '../../graph/snapshot.js'
import type { Progress } from '../../progress.js'
import type { Term } from '../../rdf/terms.js'
import type { AnswerFormat, FormatOptions } from '../../results/format.js'
import type { RawResult, RowBatch } from '../../results/raw.js'
import type { Dataset } from '../../sparql/ast.js'
import type { Explanation } from '../explanation.js'

// What the engine and its worker say to each other.

export interface EngineSetup {
  directory: string
  maxQuads: number
}

export interface WorkerSetup extends EngineSetup {
  /** One cell that holds a `Phase`. */
  phase: Int32Array
}

export interface QueryRequest {
  text: string
  params: Record<string, Term>
  limit: number | undefined
  /** The most rows of a SELECT: it lowers the outer `LIMIT`, and never raises it. */
  maxRows?: number | undefined
  load: 'all' | 'demand'
  view: View
  explain: boolean
  /** Replaces the query's `FROM` and `FROM NAMED`. */
  dataset?: Dataset | undefined
}

export type WrittenFormat = AnswerFormat | 'rdfxml'

/** The worker also writes the answer, so that a large one does not hold up the caller's thread. */
export interface WrittenRequest extends QueryRequest, FormatOptions {
  format: WrittenFormat
}

export type Rows = RawResult | RowBatch
export type Part = Rows | Uint8Array

/** An answer comes in one part or several. Only the first has the warnings and the explanation. */
export interface Answer<Result = Part> {
  result: Result
  /** The quads that the worker holds now. */
  held: number
  warnings: string[]
  explanation: Explanation | undefined
}

/** Takes each part but the last. If it gives a promise, the part counts as unread until that resolves. */
export type PartReader<Result = Part> = (part: Answer<Result>) => Promise<void> | undefined

/** What comes before an answer's last part. */
export type News = Answer | Progress

/**
 * Ending a thread while it is inside the SQLite driver can crash the process. So the engine ends a worker by force
 * only while it is in Oxigraph; at any other time it marks it `stopped`, and the worker stops at its next check.
 */
export const Phase = { working: 0, inOxigraph: 1, stopped: 2 } as const
