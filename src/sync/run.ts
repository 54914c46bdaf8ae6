import { type Source, sourceName } from '../store/sources.js'
import type { Writer } from '../store/writer.js'
import type { CheckedOptions } from './options.js'

/** What the parts of one `sync` call share. */
export interface Run {
  writer: Writer
  options: CheckedOptions
  /** A message is given once in a run, unless it tells of something that happened `again`. */
  warn(message: string, again?: 'again'): void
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

export function reportOn(source: Source, events: number): SourceReport {
  return { name: sourceName(source), iri: source.iri, block: source.cursor?.block, events }
}
