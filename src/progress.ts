/** One report from a long call. `done` and `total` are in `unit`s; `total` is absent when unknown. */
export interface Progress {
  phase: string
  unit: 'blocks' | 'bytes' | 'documents' | 'quads' | 'rows'
  done: number
  total?: number | undefined
}

/** Options that every long call takes. */
export interface LongCall {
  signal?: AbortSignal | undefined
  onProgress?: ((progress: Progress) => void) | undefined
}

export interface Warned {
  /** Gets the call's warnings. Without it, one about an unknown option goes to `process.emitWarning`. */
  onWarning?: ((message: string) => void) | undefined
}

/** A timer for a call's time limit. `setTimeout` alone would fire at once past its longest delay, some 25 days. */
export function afterSeconds(seconds: number, act: () => void): ReturnType<typeof setTimeout> {
  return setTimeout(act, Math.min(1000 * seconds, 2 ** 31 - 1))
}
