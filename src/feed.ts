import type { LongCall } from './progress.js'
import type { Connection } from './store/connection.js'
import type { Writer } from './store/writer.js'

/** The options of `sync` that reach a protocol with no contract. */
export interface FeedOptions extends LongCall {
  space: string[]
  graphql?: string | true | undefined
  headers: Record<string, string>
  reconcile?: boolean | undefined
  onChange?: ((change: Change) => void) | undefined
}

export interface FeedRun<Options = FeedOptions> {
  writer: Writer
  options: Options
  /** A message is given once in a run, unless it tells of something that happened `again`. */
  warn(message: string, again?: 'again'): void
}

export interface Change {
  /** The preset's name, or the chain and contract. */
  source: string
  /** The source's last block now. A GRC-20 space has none, and gives 0. */
  block: number
  /** How many logs were applied, or how many records an API changed. */
  events: number
  /** Set after a reorg: everything after this block was undone. */
  rolledBackTo?: number | undefined
  /** Set when the source is a GRC-20 space: its id. */
  space?: string | undefined
}

/** What a sync did to one source. */
export interface SourceReport {
  /** The preset's name, or the chain and contract. */
  name: string
  iri: string
  /** The last block applied. */
  block: number | undefined
  /** How many logs this sync applied, or how many records an API changed. */
  events: number
  /** Set when the source is a GRC-20 space: its id. */
  space?: string | undefined
}

/** A source that can be asked for news again and again. */
export interface Feed {
  /** Seconds between two steps, unless the options say otherwise. */
  interval: number
  /**
   * While following, comes before each step and does not touch the store, so other feeds go on meanwhile. It is the
   * place for a long read, and for finding out that a service is down. `failed` tells how the last turn ended.
   */
  prepare(failed: boolean): Promise<void>
  /** Catches up and commits. After a failure, the next step goes on from what was committed. */
  step(): Promise<void>
  report(): SourceReport
  /** Frees what `prepare` read and no step took. */
  close?(): void
}

export type OnRefused = (name: string, error: unknown) => void

/** How `sync` reaches the datasets of a protocol with no contract, each by its key. */
export interface Feeds {
  /** Those that the options name. */
  named(options: FeedOptions): string[]
  /** Those in the store that a sync with no argument goes on with. */
  resumable(connection: Connection): string[]
  open(run: FeedRun, keys: readonly string[], onRefused: OnRefused): Promise<Feed[]>
}
