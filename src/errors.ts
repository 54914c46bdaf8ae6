/** What went wrong, sorted by what the caller can do about it. */
export type ErrorCode =
  | 'input' // a bad option, file or query: fix it and run again
  | 'syntax' // a query that does not parse
  | 'limit' // past a stated limit of size, nesting or memory
  | 'timeout'
  | 'network' // a node, API or gateway failed: running again continues from the cursor
  | 'locked' // another process is writing to the store
  | 'store' // the store is damaged, too new, or cannot be written

/** An expected failure. Its message names the thing, the cause and the next step. */
export class StakegraphError extends Error {
  override readonly name: string = 'StakegraphError'
  readonly code: ErrorCode

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options)
    this.code = code
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Refuses a bad option, file or query. */
export function refuse(message: string): never {
  throw new StakegraphError('input', message)
}
