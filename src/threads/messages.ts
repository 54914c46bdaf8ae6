import { messageOf, StakegraphError } from '../errors.js'

/** The first message to a worker. Each later one is a request, or null to stop. */
export interface Start<Setup> {
  setup: Setup
  /** One cell that counts the parts sent and not yet read. At `maxUnread` the worker waits. */
  unread: Int32Array
  maxUnread: number
}

export type Reply<Result, News> = { result: Result } | { failure: Failure } | { news: News; isPart: boolean }

/** An error as data: cloning the error itself would lose its class and its fields. */
export interface Failure {
  expected: boolean
  fields: { name: string; message: string }
}

export type ErrorClasses = Record<string, { prototype: Error }>

export function failureOf(thrown: unknown): Failure {
  const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown))
  const { name, message, stack } = error
  const fields = Object.entries({ ...error, name, message, stack }).filter(([, value]) => isCloneable(value))
  return { expected: error instanceof StakegraphError, fields: Object.fromEntries(fields) as Failure['fields'] }
}

export function errorOf({ expected, fields }: Failure, classes: ErrorClasses = {}): Error {
  const known: ErrorClasses = { TypeError, RangeError, ...classes }
  const { prototype } = known[fields.name] ?? (expected ? StakegraphError : Error)
  return Object.assign(Object.setPrototypeOf(new Error(fields.message), prototype), fields)
}

function isCloneable(value: unknown): boolean {
  try {
    structuredClone(value)
    return true
  } catch {
    return false
  }
}
