import type { TermRow } from './raw.js'

export interface BatchLimits {
  characters: number
  milliseconds: number
}

/** Small enough to die young in the heap, and soon enough that rows which come slowly are still seen. */
const PROMPT: BatchLimits = { characters: 100_000, milliseconds: 250 }
const PER_ROW = 16

/** Groups rows. The last batch, which may be empty, is returned and not yielded, so that it is known to be the last. */
export function* batches(rows: Iterable<TermRow>, limits = PROMPT): Generator<TermRow[], TermRow[]> {
  let batch: TermRow[] = []
  let characters = 0
  let due = performance.now() + limits.milliseconds
  for (const row of rows) {
    batch.push(row)
    characters += PER_ROW
    for (const term of row) characters += term?.length ?? 0
    if (characters < limits.characters && performance.now() < due) continue
    yield batch
    batch = []
    characters = 0
    due = performance.now() + limits.milliseconds
  }
  return batch
}
