import type { Quad, Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import type { Connection } from '../store/connection.js'
import type { Pattern } from '../store/quads/pattern.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import { hashOf } from '../store/statements.js'
import { readQuads, type View } from './snapshot.js'

const keyOf = ([s, p, o]: Quad): string => `${s}${p}${o}`

/** Reads one view of one revision as a set, without remembering every quad that it has given. */
export class DistinctReader {
  readonly reader: QuadReader
  readonly #typedGraphs: ReadonlySet<Term>
  readonly #typedPredicates: ReadonlySet<Term>
  readonly #vocabulary: ReadonlySet<string>

  constructor(connection: Connection, view: View) {
    this.reader = readQuads(connection, view)
    const tables = this.reader.tables
    this.#typedGraphs = new Set(tables.map(({ graph }) => graph))
    this.#typedPredicates = new Set(tables.flatMap(({ columns }) => columns.map(([predicate]) => predicate)))
    this.#vocabulary = new Set(this.reader.extra.map(keyOf))
  }

  /** Each matching quad once; with `merged`, each triple once, under any one of its graphs. */
  *scan(pattern: Pattern, merged: boolean): Generator<Quad> {
    const quads = pattern.s || pattern.p || pattern.o ? this.reader.scan(pattern) : this.reader.all(pattern.g, merged)
    // The statement indexes keep equal triples within one run of a predicate and an object's hash.
    const inRun = new Set<string>()
    // The vocabulary comes after the statements, so what repeats it is remembered to the end.
    const inVocabulary = new Set<string>()
    let [predicate, hash] = ['', 0]
    for (const quad of quads) {
      const objectHash = hashOf(quad[2])
      if (quad[1] !== predicate || objectHash !== hash) inRun.clear()
      predicate = quad[1]
      hash = objectHash
      const key = keyOf(quad)
      const seen = this.#vocabulary.has(key) ? inVocabulary : inRun
      if (seen.size === seen.add(merged ? key : key + quad[3]).size) continue
      if (!(merged && this.#repeatsTable(quad))) yield quad
    }
  }

  /** Whether this is an import's copy of what a typed table states. A scan reads the tables first. */
  #repeatsTable([s, p, o, g]: Quad): boolean {
    if (this.#typedGraphs.has(g) || !this.#typedPredicates.has(p) || !s.startsWith(OWN_IRIS, 1)) return false
    const [first] = this.reader.scan({ s: new Set([s]), p: new Set([p]), o: new Set([o]), g: this.#typedGraphs })
    return first !== undefined
  }
}
