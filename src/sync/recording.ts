import type { Recorder } from '../protocol.js'
import { type Cursor, type Source, saveSource } from '../store/sources.js'
import type { Writer } from '../store/writer.js'
import type { Log } from '../transport/log.js'

/** Logs in chain order, and the position up to which no other log is missing. */
export interface Batch {
  logs: readonly Log[]
  through: Pick<Cursor, 'block' | 'log'>
}

export function isAfter(log: Pick<Log, 'block' | 'index'>, cursor: Cursor | undefined): boolean {
  return !cursor || log.block > cursor.block || (log.block === cursor.block && log.index > cursor.log)
}

// As the store grows, so does a commit. They are spaced to take no more than a twentieth of the time.
const COMMIT_RATIO = 20

/** Applies batches to one source. Records and the cursor that covers them always commit together. */
export class Recording {
  events = 0
  readonly source: Source
  readonly recorder: Recorder
  readonly #writer: Writer
  /** A commit rewrites every page that the batches touched, so a fast input commits less often. */
  readonly #commitMs: number
  #dueAt: number
  #sound = true

  constructor(writer: Writer, source: Source, recorder: Recorder, commitMs: number) {
    this.#writer = writer
    this.source = source
    this.recorder = recorder
    this.#commitMs = commitMs
    this.#dueAt = performance.now() + commitMs
  }

  async apply({ logs, through }: Batch): Promise<void> {
    const { source } = this
    if (!isAfter({ block: through.block, index: through.log }, source.cursor)) return
    const fresh = logs.filter((log) => isAfter(log, source.cursor))
    this.#sound = false
    await this.recorder.apply(fresh)
    this.#sound = true
    this.events += fresh.length
    source.cursor = { ...through, time: fresh.at(-1)?.time ?? source.cursor?.time }
    if (performance.now() >= this.#dueAt) this.commit()
  }

  commit(): void {
    const start = performance.now()
    this.#sound = false
    this.source.state = this.recorder.flush()
    saveSource(this.#writer.connection, this.source)
    this.#writer.commit()
    this.#sound = true
    const end = performance.now()
    this.#dueAt = end + Math.max(this.#commitMs, COMMIT_RATIO * (end - start))
  }

  /** Runs `work` and commits. When the input fails or the caller stops it, every whole batch is kept too. */
  async run(work: () => Promise<void>): Promise<void> {
    try {
      await work()
    } finally {
      if (this.#sound && this.#writer.connection.inTransaction) {
        this.commit()
        this.recorder.finish()
      }
    }
  }
}
