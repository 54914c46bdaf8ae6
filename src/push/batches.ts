import { isIri, type Quad, type Term } from '../rdf/terms.js'
import { ServiceFailure } from '../remote/service.js'

/** A quad to add, or a subject whose statements in a graph, `count` of them, are all to be deleted. */
export type Step = Quad | readonly [subject: Term, predicate: undefined, object: undefined, graph: Term, count: number]

export interface Sending {
  batchSize?: number | undefined
  signal?: AbortSignal | undefined
  /** Gets a statement that the store will not take. */
  onRefused(quad: Quad, reason: string): void
}

// Virtuoso silently deletes no more in one request than its ResultSetMaxRows, which is seldom below this.
const MAX_DELETED = 1000
const MAX_CHARACTERS = 6_000_000
// What stores answer to a request that is too large, or that holds a literal which they cannot keep.
const REFUSALS = new Set([400, 413, 422, 500])
const SUCCESSES_TO_GROW = 50
// More refusals in a row than this are not about the statements.
const MAX_REFUSED_RUN = 100

/** The steps that delete a subject with up to `count` statements: the same one, as often as it may be needed. */
export function clearing(subject: Term, graph: Term, count: number): Step[] {
  const steps: Step[] = []
  for (let left = count; left > 0; left -= MAX_DELETED)
    steps.push([subject, undefined, undefined, graph, Math.min(left, MAX_DELETED)])
  return steps
}

/** Sends steps in requests that halve when the store refuses one, and grow back slowly. */
export class Batches {
  readonly #most: number
  readonly #sending: Sending
  readonly #request: (steps: readonly Step[]) => Promise<unknown>
  #size: number
  #successes = 0
  #refusedRun = 0

  constructor(size: number, sending: Sending, request: (steps: readonly Step[]) => Promise<unknown>) {
    this.#most = this.#size = size
    this.#sending = sending
    this.#request = request
  }

  async send(steps: readonly Step[]): Promise<void> {
    for (let start = 0, failures = 0; start < steps.length; ) {
      const batch = this.#take(steps, start)
      try {
        await this.#request(batch)
        this.#refusedRun = 0
        if (++this.#successes % SUCCESSES_TO_GROW === 0) this.#size = Math.min(2 * this.#size, this.#most)
      } catch (error) {
        if (!(error instanceof ServiceFailure)) throw error
        const refused = REFUSALS.has(error.status!)
        if (!refused && !error.transient) throw error
        // A proxy shows that a request is too large by hanging up or by timing out.
        const shrinks = batch.length > 1 && (refused || error.status === undefined || error.status === 504)
        if (shrinks) [this.#size, this.#successes] = [Math.ceil(batch.length / 2), 0]
        const worthRepeating = error.transient || (!shrinks && error.status === 500 && failures === 0)
        if (worthRepeating) await error.waitOrThrow(++failures, this.#sending.signal)
        if (shrinks || worthRepeating) continue
        this.#leaveOut(batch[0]!, error)
      }
      start += batch.length
      failures = 0
    }
  }

  /** One literal that the store cannot keep does not stop the rest. Any other refusal would come again and again. */
  #leaveOut(step: Step, failure: ServiceFailure): void {
    this.#size = this.#most
    if (step[2] === undefined || isIri(step[2]) || ++this.#refusedRun > MAX_REFUSED_RUN) throw failure
    this.#sending.onRefused(step as Quad, failure.message)
  }

  /** Ends between two subjects where it can, so that the store never shows half of one. */
  #take(steps: readonly Step[], start: number): readonly Step[] {
    let [end, boundary, characters, deleted] = [start, start, 0, 0]
    while (end < steps.length && end - start < this.#size && characters < MAX_CHARACTERS) {
      const step = steps[end]!
      deleted += step.length === 5 ? step[4] : 0
      if (deleted > MAX_DELETED) break
      const [s, p = '', o = ''] = step
      end++
      characters += s.length + p.length + o.length
      if (steps[end]?.[0] !== s) boundary = end
    }
    return steps.slice(start, boundary > start ? boundary : end)
  }
}
