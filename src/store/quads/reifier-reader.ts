import { isTripleTerm, type Quad, tripleParts, tripleTerm } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import type { Connection } from '../connection.js'
import { allows, type Pattern } from './pattern.js'
import { StatementReader } from './statement-reader.js'

const REIFIES = rdf('reifies')

/** Reads each direct edge as `claim rdf:reifies <<( s p o )>>`, in the edge's graph, through the edge's own indexes. */
export class ReifierReader {
  readonly #edges: StatementReader
  readonly #statements: StatementReader

  /** `filter` is SQL on the statement `r`. */
  constructor(connection: Connection, filter: string) {
    this.#edges = new StatementReader(connection, `r.claim IS NOT NULL AND (${filter})`)
    this.#statements = new StatementReader(connection)
  }

  *scan(pattern: Pattern): Generator<Quad> {
    if (!allows(pattern.p, REIFIES)) return
    for (const edges of pattern.s ? [{ g: pattern.g }] : edgePatterns(pattern)) {
      for (const [claim, [s, p, o, g]] of this.#edges.owned(edges, pattern.s)) {
        const edge = tripleTerm(s, p, o)
        if (allows(pattern.o, edge)) yield [claim, REIFIES, edge, g]
      }
    }
  }

  /** About the number of matches, or `cap` when that is more or would take long to find out. Ignores subjects. */
  count(pattern: Pattern, cap: number): number {
    if (!allows(pattern.p, REIFIES)) return 0
    if (pattern.o) return Math.min([...pattern.o].filter(isTripleTerm).length, cap)
    const { s, p, o } = pattern.triple ?? {}
    // Finding a few edges among all statements may read every row, where counting statements reads only an index.
    const reader = !p && !o && Number.isFinite(cap) ? this.#statements : this.#edges
    const most = s ? Math.min(s.size * (p?.size ?? 10), cap) : cap
    return s && !p && !o ? most : reader.count({ p, o, g: pattern.g }, most)
  }
}

function edgePatterns({ o, g, triple }: Pattern): Pattern[] {
  if (!o) return [{ ...triple, g }]
  return [...o].filter(isTripleTerm).map((term) => {
    const [s, p, o] = tripleParts(term).map((part) => new Set([part]))
    return { s, p, o, g }
  })
}
