import type { Connection } from '../store/connection.js'
import { currentRevision } from '../store/revisions.js'
import { DistinctReader } from './distinct.js'
import { connect, type View } from './snapshot.js'

// Long enough to span the gaps between one query's lookups.
const IDLE_MS = 100
const MAX_VIEWS = 8

/** A connection, and the readers for the revision that it last saw. */
export class Snapshot {
  readonly connection: Connection
  readonly #readers = new Map<string, DistinctReader>()
  revision = -1
  users = 0

  constructor(directory: string) {
    this.connection = connect(directory)
  }

  begin(): void {
    this.connection.run('BEGIN')
    const revision = currentRevision(this.connection)
    if (revision !== this.revision) this.#readers.clear()
    this.revision = revision
  }

  end(): void {
    if (this.connection.inTransaction) this.connection.run('COMMIT')
  }

  read(view: View): DistinctReader {
    const key = JSON.stringify(view)
    let reader = this.#readers.get(key)
    if (!reader) {
      if (this.#readers.size >= MAX_VIEWS) this.#readers.clear()
      reader = new DistinctReader(this.connection, view)
      this.#readers.set(key, reader)
    }
    return reader
  }
}

/**
 * Lends snapshots of one store to many short reads. All reads of one revision share a connection, however many are
 * open, and one spare connection looks for a newer revision. The spare closes soon after the last read.
 */
export class SnapshotPool {
  readonly #directory: string
  readonly #lent = new Map<number, Snapshot>()
  readonly #timer: NodeJS.Timeout
  #spare: Snapshot | undefined

  /** `onIdle` is called when the pool has nothing open. */
  constructor(directory: string, onIdle: () => void) {
    this.#directory = directory
    this.#timer = setTimeout(() => {
      this.closeSpare()
      if (this.#lent.size === 0) onIdle()
    }, IDLE_MS).unref()
  }

  /** The store as it is now, until `giveBack`. */
  borrow(): Snapshot {
    this.#spare ??= new Snapshot(this.#directory)
    const spare = this.#spare
    this.#timer.refresh()
    try {
      spare.begin()
    } catch (error) {
      this.closeSpare()
      throw error
    }
    const snapshot = this.#lent.get(spare.revision) ?? spare
    if (snapshot === spare) this.#spare = undefined
    else spare.end()
    this.#lent.set(snapshot.revision, snapshot)
    snapshot.users++
    return snapshot
  }

  giveBack(snapshot: Snapshot): void {
    if (--snapshot.users > 0) return
    this.#lent.delete(snapshot.revision)
    // Of two free connections, the one that was in use has the prepared statements and the readers.
    this.closeSpare()
    this.#spare = snapshot
    this.#timer.refresh()
    snapshot.end()
  }

  closeSpare(): void {
    this.#spare?.connection.close()
    this.#spare = undefined
  }
}
