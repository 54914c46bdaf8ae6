import type { ErrorCode } from '../errors.js'
import type { View } from '../graph/snapshot.js'
import type { Term } from '../rdf/terms.js'
import type { ResultFormat } from '../results/format.js'
import type { RawResult } from '../results/raw.js'
import type { Dataset } from '../sparql/ast.js'
import type { Explanation } from './explanation.js'

// What the engine and its worker say to each other.

export interface WorkerSetup {
  directory: string
  maxQuads: number
  /** One cell that holds a `Phase`. */
  phase: Int32Array
}

export interface QueryRequest {
  text: string
  params: Record<string, Term>
  limit: number | undefined
  load: 'all' | 'demand'
  view: View
  explain: boolean
  /** Replaces the query's `FROM` and `FROM NAMED`. */
  dataset?: Dataset | undefined
}

export type WrittenFormat = ResultFormat | 'rdfxml'

/** The worker also writes the answer, as UTF-8, so that a large one does not hold up the caller's thread. */
export interface WrittenRequest extends QueryRequest {
  format: WrittenFormat
}

export interface Answer<Result = RawResult> {
  result: Result
  /** The quads that the worker holds now. */
  held: number
  warnings: string[]
  explanation: Explanation | undefined
}

export interface Failure {
  /** Absent for a fault of ours or of Oxigraph's, after which the worker is not used again. */
  code: ErrorCode | undefined
  message: string
  outOfMemory?: boolean
  position?: { line: number; column: number } | undefined
}

export type AnyAnswer = Answer<RawResult | Uint8Array>

export type Reply = { answer: AnyAnswer } | { failure: Failure } | { loaded: number; total: number }

/**
 * Ending a thread while it is inside the SQLite driver can crash the process. So the engine ends a worker by force
 * only while it is in Oxigraph; at any other time it marks it `retired`, and the worker stops at its next check.
 */
export const Phase = { working: 0, inOxigraph: 1, retired: 2 } as const
