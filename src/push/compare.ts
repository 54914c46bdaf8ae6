import { setImmediate } from 'node:timers/promises'
import type { LongCall } from '../progress.js'
import type { Term } from '../rdf/terms.js'
import { allows, type Keys } from '../store/quads/pattern.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import { MODULUS, withQuad } from './fingerprint.js'
import type { PushState } from './state.js'

/** The subjects that may differ between the two stores, in pages. */
export interface Candidates {
  pages: Iterable<Term[]>
  /** About how many statements will be sent, when that is known. */
  quads?: number | undefined
}

const PAGE = 2000
const QUADS_A_TURN = 20_000

/** Reads every quad of these graphs. The lists are kept in SQLite's temporary files, so memory stays the same. */
export async function compareAll(
  reader: QuadReader,
  graphs: readonly Term[],
  state: PushState,
  { signal, onProgress }: LongCall,
): Promise<Candidates> {
  const db = state.connection
  db.exec(`DROP TABLE IF EXISTS temp.due; CREATE TEMP TABLE due (subject TEXT, quads INTEGER);
    BEGIN; CREATE TEMP TABLE part (subject TEXT, graph INTEGER, hash INTEGER, quads INTEGER)`)
  try {
    let [subject, graph, hash, quads, done] = ['', '', 0, 0, 0]
    const keep = (): unknown =>
      quads > 0 && db.run('INSERT INTO part VALUES (?, ?, ?, ?)', subject, state.idOf(graph)!, hash, quads)
    for (const quad of reader.all(new Set(graphs), false)) {
      if (quad[0] !== subject || quad[3] !== graph) {
        keep()
        ;[subject, graph, hash, quads] = [quad[0], quad[3], 0, 0]
      }
      hash = withQuad(hash, quad)
      quads++
      if (++done % QUADS_A_TURN > 0) continue
      onProgress?.({ phase: 'comparing', unit: 'quads', done })
      await setImmediate()
      signal?.throwIfAborted()
    }
    keep()
    // What was pushed counts against what is here, so a subject that is the same sums to nothing. One sort does it.
    db.exec(`INSERT INTO due SELECT subject, sum(quads) FROM (
        SELECT subject, sum(quads) AS quads FROM (
          SELECT subject, graph, hash, quads, 1 AS sure FROM part
          UNION ALL SELECT subject, graph, -hash, 0, sure FROM pushed
          WHERE graph IN (${graphs.map((term) => state.idOf(term)).join()})
        ) GROUP BY subject, graph HAVING min(sure) = 0 OR sum(hash) % ${MODULUS} <> 0
      ) GROUP BY subject;
      DROP TABLE part; COMMIT`)
  } finally {
    if (db.inTransaction) db.exec('ROLLBACK')
  }
  function* pages(): Generator<Term[]> {
    for (let after = 0; ; after += PAGE) {
      const page = db.values<Term>('SELECT subject FROM due WHERE rowid > ? ORDER BY rowid LIMIT ?', after, PAGE)
      if (page.length === 0) return
      yield page
    }
  }
  return { pages: pages(), quads: db.value<number>('SELECT total(quads) FROM due') }
}

/**
 * The subjects that the revision log names, those left unsure, and those whose volatile values have moved. A derived
 * graph is compared whole, since the log names neither what comes into it nor what goes.
 */
export async function compareChanged(
  reader: QuadReader,
  graphs: Keys,
  state: PushState,
  changed: Set<Term>,
  call: LongCall,
): Promise<Candidates> {
  const subjects = new Set([...changed, ...state.unsureSubjects()])
  const volatile = reader.volatile({ derived: false })
  for (const quad of changed.size > 0 && volatile.size > 0 ? reader.scan({ p: volatile, g: graphs }) : []) {
    const entry = state.entriesOf(quad[0]).find(({ graph }) => graph === quad[3])
    if (entry?.volatile !== withQuad(0, quad)) subjects.add(quad[0])
  }
  const all = [...subjects]
  const derived = reader.tables
    .flatMap(({ derived, graph }) => (derived && changed.size > 0 ? graph : []))
    .filter((graph) => allows(graphs, graph) && state.idOf(graph) !== undefined)
  const moved = derived.length > 0 ? (await compareAll(reader, derived, state, call)).pages : []
  function* pages(): Generator<Term[]> {
    for (let start = 0; start < all.length; start += PAGE) yield all.slice(start, start + PAGE)
    for (const page of moved) yield page.filter((subject) => !subjects.has(subject))
  }
  return { pages: pages() }
}
