import type { Term } from '../rdf/terms.js'
import type { Connection } from './connection.js'

// Past this many subjects, loading afresh is cheaper for an engine than patching.
const MAX_SUBJECTS = 5000
const KEPT_REVISIONS = 1000

/** Collects the subjects whose quads the open transaction changes. */
export class Changes {
  #subjects: Set<Term> | undefined = new Set()

  /** False once the list is given up, so that a bulk sync need not build IRIs for it. */
  get listing(): boolean {
    return this.#subjects !== undefined
  }

  touch(subject: Term): void {
    if (this.#subjects && this.#subjects.add(subject).size > MAX_SUBJECTS) this.touchAll()
  }

  touchAll(): void {
    this.#subjects = undefined
  }

  /** Records them as the next revision, if there are any. */
  save(connection: Connection): void {
    const subjects = this.#subjects
    this.clear()
    if (subjects?.size === 0) return
    const { lastInsertRowid } = connection.run(
      'INSERT INTO revision (subjects) VALUES (?)',
      subjects ? [...subjects].join('\n') : null,
    )
    connection.run(
      'DELETE FROM revision WHERE id <= ?',
      subjects ? lastInsertRowid - KEPT_REVISIONS : lastInsertRowid - 1,
    )
  }

  clear(): void {
    this.#subjects = new Set()
  }
}

export function currentRevision(connection: Connection): number {
  return connection.value<number | null>('SELECT max(id) FROM revision') ?? 0
}

/** The subjects changed after revision `since`, or undefined when that is no longer known or is too many. */
export function changedSince(connection: Connection, since: number): Set<Term> | undefined {
  const changed = new Set<Term>()
  let expected = since + 1
  const revisions = connection.iterate<[number, string | null]>('SELECT id, subjects FROM revision WHERE id > ?', since)
  for (const [id, subjects] of revisions) {
    if (id !== expected++ || subjects === null || changed.size > 4 * MAX_SUBJECTS) return undefined
    for (const subject of subjects.split('\n')) changed.add(subject)
  }
  return expected === since + 1 ? undefined : changed
}
