import type { Recorder } from '../protocol.js'
import { addCheckpoint, type Checkpoint, dropCheckpointsAfter, pruneCheckpoints } from '../store/checkpoints.js'
import { clearDiagnosticsAfter } from '../store/diagnostics.js'
import { type Cursor, END_OF_BLOCK, type Source, saveSource, sourceName } from '../store/sources.js'
import type { Log } from '../transport/logs/log.js'
import type { Run } from './run.js'

/** Logs in chain order, and the position up to which no other log is missing. */
export interface Batch {
  logs: readonly Log[]
  through: Pick<Cursor, 'block' | 'log' | 'hash'>
  /** Each block after this one gets a checkpoint of its own, because a reorg may reach it. */
  settled?: number | undefined
  /** The run ends after it, so its commit can wait for that. */
  isLast?: boolean
}

export function isAfter(log: Pick<Log, 'block' | 'index'>, cursor: Cursor | undefined): boolean {
  return !cursor || log.block > cursor.block || (log.block === cursor.block && log.index > cursor.log)
}

// As the store grows, so does a commit. They are spaced to take no more than a twentieth of the time.
const COMMIT_RATIO = 20

/** Applies batches to one source. Records and the cursor that covers them always commit together. */
export class Recording {
  readonly source: Source
  recorder: Recorder
  /** The logs applied and committed. */
  events = 0
  readonly #run: Run
  readonly #open: () => Recorder
  /** A commit rewrites every page that the batches touched, so a fast input commits less often. */
  readonly #commitMs: number
  #dueAt: number
  #uncommitted = 0
  #saved: Pick<Source, 'cursor' | 'state'>
  #sound = true

  /** `open` makes a recorder for `source` as it then stands. */
  constructor(run: Run, source: Source, open: () => Recorder, commitMs: number) {
    this.#run = run
    this.source = source
    this.#open = open
    this.recorder = open()
    this.#commitMs = commitMs
    this.#dueAt = performance.now() + commitMs
    this.#saved = { cursor: source.cursor, state: source.state }
  }

  get applied(): number {
    return this.events + this.#uncommitted
  }

  async apply({ logs, through, settled = Number.POSITIVE_INFINITY, isLast }: Batch): Promise<void> {
    const { source } = this
    const { connection } = this.#run.writer
    if (!isAfter({ block: through.block, index: through.log }, source.cursor)) return
    const fresh = logs.filter((log) => isAfter(log, source.cursor))
    this.#sound = false
    // A file may have ended inside this block, and then its checkpoint no longer holds.
    if (fresh[0] && fresh[0].block === source.cursor?.block)
      dropCheckpointsAfter(connection, source.id, fresh[0].block - 1)
    let start = 0
    for (const [i, { block, blockHash, time }] of fresh.entries()) {
      const next = fresh[i + 1]
      if (next && (next.block === block || next.block <= settled)) continue
      await this.recorder.apply(fresh.slice(start, i + 1))
      start = i + 1
      this.#addCheckpoint(block, blockHash, time)
    }
    this.#sound = true
    this.#uncommitted += fresh.length
    source.cursor = { ...through, time: fresh.at(-1)?.time ?? source.cursor?.time }
    // A block without events gets one too, so that a reorg does not send the cursor back over a long quiet stretch.
    if (through.hash && through.log === END_OF_BLOCK)
      this.#addCheckpoint(through.block, through.hash, source.cursor.time)
    if (!isLast && performance.now() >= this.#dueAt) this.commit()
  }

  #addCheckpoint(block: number, hash = '', time?: number): void {
    const checkpoint = { block, hash, time: time ?? null, state: this.recorder.state() }
    addCheckpoint(this.#run.writer.connection, this.source.id, checkpoint)
  }

  /** Undoes everything after the checkpoint, or everything at all. */
  rollBack(checkpoint: Checkpoint | undefined): void {
    const { source } = this
    const { connection } = this.#run.writer
    const block = checkpoint?.block ?? -1
    this.#sound = false
    this.recorder.flush()
    this.recorder.rewind(block)
    dropCheckpointsAfter(connection, source.id, block)
    clearDiagnosticsAfter(connection, source.id, block)
    source.cursor = checkpoint && {
      block,
      log: END_OF_BLOCK,
      hash: checkpoint.hash || undefined,
      time: checkpoint.time ?? undefined,
    }
    source.state = checkpoint?.state ?? '{}'
    this.recorder = this.#open()
    this.commit(Math.max(block, 0))
  }

  commit(rolledBackTo?: number): void {
    const { source } = this
    const { writer, options } = this.#run
    const [start, events] = [performance.now(), this.#uncommitted]
    this.#sound = false
    this.recorder.flush()
    source.state = this.recorder.state()
    saveSource(writer.connection, source)
    if (source.cursor && source.cursor !== this.#saved.cursor)
      pruneCheckpoints(writer.connection, source.id, source.cursor.block)
    writer.commit()
    this.#sound = true
    this.#saved = { cursor: source.cursor, state: source.state }
    this.events += events
    this.#uncommitted = 0
    const end = performance.now()
    this.#dueAt = end + Math.max(this.#commitMs, COMMIT_RATIO * (end - start))
    if (events > 0 || rolledBackTo !== undefined) {
      options.onChange?.({ source: sourceName(source), block: source.cursor?.block ?? 0, events, rolledBackTo })
    }
  }

  /** Runs `work` and commits. When the input fails or the caller stops it, every whole batch is kept too. */
  async run(work: () => Promise<void>): Promise<void> {
    const { writer } = this.#run
    try {
      // Lets a recorder go back for what an older format passed over, even when there are no new logs.
      this.#sound = false
      await this.recorder.apply([])
      this.#sound = true
      await work()
    } finally {
      if (this.#sound && writer.connection.inTransaction) this.commit()
      else {
        writer.rollback()
        Object.assign(this.source, this.#saved)
        this.#uncommitted = 0
        this.recorder = this.#open()
        this.#sound = true
      }
    }
  }
}
