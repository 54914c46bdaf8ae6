import { connect, derivedWarnings, readQuads, type View, viewWarnings } from '../../graph/snapshot.js'
import { nameFinder } from '../../store/account-names.js'
import type { Connection } from '../../store/connection.js'
import { changedSince, currentRevision } from '../../store/revisions.js'
import type { Graphs } from '../plan/planner.js'
import type { Guard } from '../thread/guard.js'
import { WorkingSet } from './working-set.js'

const MAX_SETS = 8
// Dead quads cost memory and slow every scan. Past this many, and half of all, loading afresh is the cheaper way.
const MAX_DEAD = 20_000

/** Which quads a query sees. Queries that see the same share one working set. */
export interface WorkingSetKey {
  graphs: Graphs
  view: View
  workload: Workload
}

/**
 * `all` is the reference for the others, so it shares nothing with them. A search or a ranking loads few quads of a
 * predicate and has Oxigraph test each: in `selective` those are not buried among what other queries loaded whole.
 */
export type Workload = 'all' | 'main' | 'selective'

/** The working sets of one worker, kept in step with the store and within one memory budget. */
export class WorkingSets {
  readonly #db: Connection
  readonly #guard: Guard
  readonly #maxQuads: number
  /** Least recently used first. */
  readonly #sets = new Map<string, { set: WorkingSet; revision: number }>()

  constructor(directory: string, guard: Guard, maxQuads: number) {
    this.#db = connect(directory)
    // Narrowing reads by key all over the indexes, where an export reads in order.
    this.#db.exec('PRAGMA cache_size = -200000')
    // Lets SQLite sort the rows of a large GROUP BY while it reads more.
    this.#db.exec('PRAGMA threads = 2')
    this.#guard = guard
    this.#maxQuads = maxQuads
  }

  /** Runs `work` on one snapshot of the store, whose revision it is given. */
  snapshot<Result>(work: (revision: number) => Result): Result {
    this.#db.run('BEGIN')
    try {
      return work(currentRevision(this.#db))
    } finally {
      if (this.#db.inTransaction) this.#db.run('COMMIT')
    }
  }

  /** The working set for this key, brought up to the snapshot's revision. */
  get(setKey: WorkingSetKey, revision: number): WorkingSet {
    const key = keyOf(setKey)
    const entry = this.#sets.get(key)
    this.#sets.delete(key)
    let set = entry?.set
    if (set && entry?.revision !== revision) {
      // Under a lens, a trade can change an edge whose subject it does not touch.
      const changed = setKey.view.lens ? undefined : changedSince(this.#db, entry!.revision)
      const followed = changed && set.follow(readQuads(this.#db, setKey.view), changed)
      if (!followed || set.dead > Math.max(MAX_DEAD, set.footprint / 2)) {
        set.evaluator.free()
        set = undefined
      }
    }
    for (const other of [...this.#sets.keys()].slice(0, 1 - MAX_SETS)) this.#drop(other)
    set ??= new WorkingSet(readQuads(this.#db, setKey.view), setKey.graphs, this.#guard)
    this.#sets.set(key, { set, revision })
    return set
  }

  /** Drops working sets, the oldest first, until `count` more quads fit. False if that took `set` itself too. */
  makeRoom(set: WorkingSet, count: number): boolean {
    for (const [key, entry] of this.#sets) {
      if (this.footprint + count <= this.#maxQuads || (entry.set === set && set.footprint === 0)) break
      this.#drop(key)
      if (entry.set === set) return false
    }
    return true
  }

  discard(setKey: WorkingSetKey): void {
    this.#drop(keyOf(setKey))
  }

  warnings(view: View, readsData: boolean): string[] {
    return viewWarnings(this.#db, view, readsData)
  }

  derivedWarnings(view: View): string[] {
    return derivedWarnings(this.#db, view)
  }

  nameFinder(): ReturnType<typeof nameFinder> {
    return nameFinder(this.#db)
  }

  get footprint(): number {
    return [...this.#sets.values()].reduce((sum, { set }) => sum + set.footprint, 0)
  }

  close(): void {
    this.#db.close()
  }

  #drop(key: string): void {
    this.#sets.get(key)!.set.evaluator.free()
    this.#sets.delete(key)
  }
}

function keyOf({ graphs, view, workload }: WorkingSetKey): string {
  return JSON.stringify([
    workload,
    view,
    graphs.default && [...graphs.default].sort(),
    graphs.named && [...graphs.named].sort(),
  ])
}
