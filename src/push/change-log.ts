import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { openReader } from '../store/open.js'
import { changedSince, currentRevision } from '../store/revisions.js'

const LOOK_EVERY_MS = 2000
const MAX_SUBJECTS = 500_000

/**
 * Reads the store's revision log while a push is busy. The log is short, so without this a long push beside a live
 * sync would find its place gone, compare everything, and by then have lost its place again.
 */
export class ChangeLog {
  readonly #connection: Connection
  readonly #timer: NodeJS.Timeout
  #kept: { from: number; to: number; subjects: Set<Term> } | undefined

  constructor(directory: string) {
    this.#connection = openReader(directory)
    this.#timer = setInterval(() => this.#look(), LOOK_EVERY_MS).unref()
  }

  /** Starts to keep what changes after this revision. */
  keepFrom(revision: number): void {
    this.#kept = { from: revision, to: revision, subjects: new Set() }
  }

  /** The subjects that changed between a revision and the snapshot, or undefined when that is not known. */
  since(revision: number, snapshot: Connection): Set<Term> | undefined {
    const kept = this.#kept?.from === revision ? this.#kept : { to: revision, subjects: [] }
    const rest = kept.to === currentRevision(snapshot) ? [] : changedSince(snapshot, kept.to)
    return rest && new Set([...kept.subjects, ...rest])
  }

  close(): void {
    clearInterval(this.#timer)
    this.#connection.close()
  }

  #look(): void {
    const kept = this.#kept
    if (!kept) return
    try {
      // Subjects of a commit that lands between these two reads are only listed twice.
      const revision = currentRevision(this.#connection)
      const changed = revision === kept.to ? [] : changedSince(this.#connection, kept.to)
      for (const subject of changed ?? []) kept.subjects.add(subject)
      kept.to = revision
      if (!changed || kept.subjects.size > MAX_SUBJECTS) this.#kept = undefined
    } catch {
      // The next round reads the same file, and reports what is wrong with it.
      this.#kept = undefined
    }
  }
}
