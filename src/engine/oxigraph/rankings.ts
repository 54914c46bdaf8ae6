import { magnitude } from '../../rdf/magnitude.js'
import type { Term } from '../../rdf/terms.js'
import type { Keys } from '../../store/quads/pattern.js'
import type { QuadReader, Top } from '../../store/quads/quad-reader.js'

interface Ranking {
  predicate: Term
  descending: boolean
  limit: number
  top: Top
}

const MAX_RANKINGS = 32

/** Bounds that the store found by reading a whole predicate, kept true from revision to revision without doing so again. */
export class Rankings {
  readonly #graphs: Keys
  readonly #known = new Map<string, Ranking>()

  constructor(graphs: Keys) {
    this.#graphs = graphs
  }

  top(reader: QuadReader, predicate: Term, descending: boolean, limit: number): Top | undefined {
    const key = `${predicate} ${descending} ${limit}`
    const top = this.#known.get(key)?.top ?? reader.top(predicate, this.#graphs, descending, limit)
    if (this.#known.size >= MAX_RANKINGS) this.#known.clear()
    if (top) this.#known.set(key, { predicate, descending, limit, top })
    return top
  }

  /** Only a subject that changed can have passed a bound. One that fell back stays listed, which does no harm. */
  follow(reader: QuadReader, changed: ReadonlySet<Term>): void {
    const volatile = reader.volatile()
    for (const [key, { predicate, descending, limit, top }] of this.#known) {
      let holds = !volatile.has(predicate)
      for (const [s, , o] of holds ? reader.scan({ s: changed, p: new Set([predicate]), g: this.#graphs }) : []) {
        const found = magnitude(o)
        if (found?.scale !== top.scale) holds = false
        else if (descending ? found.value >= top.bound : found.value <= top.bound) top.subjects.add(s)
      }
      if (!holds || top.subjects.size > 2 * limit) this.#known.delete(key)
    }
  }
}
