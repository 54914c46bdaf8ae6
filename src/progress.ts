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
