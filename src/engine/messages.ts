import type { ErrorCode } from '../errors.js'
import type { View } from '../graph/snapshot.js'
import type { Term } from '../rdf/terms.js'
import type { RawResult } from '../results/raw.js'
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
}

export interface Answer {
  result: RawResult
  warnings: string[]
  explanation: Explanation | undefined
}

export interface Failure {
  /** Absent for a fault of ours or of Oxigraph's, after which the worker is not used again. */
  code: ErrorCode | undefined
  message: string
  position?: { line: number; column: number } | undefined
}

export type Reply = { answer: Answer } | { failure: Failure } | { loaded: number; total: number }

/**
 * Ending a thread while it is inside the SQLite driver can crash the process. So the engine ends a worker by force
 * only while it is in Oxigraph; at any other time it marks it `retired`, and the worker stops at its next check.
 */
export const Phase = { working: 0, inOxigraph: 1, retired: 2 } as const
