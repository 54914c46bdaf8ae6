import { type Source, sourceName } from '../store/sources.js'
import type { Writer } from '../store/writer.js'
import type { CheckedOptions } from './options.js'

/** What the parts of one `sync` call share. */
export interface Run {
  writer: Writer
  options: CheckedOptions
  warn(message: string): void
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
  /** For a feed that reads long before it writes: starts that reading, and says whether it has ended. */
  ready?(): boolean
  /** Catches up and commits. After a failure, the next step goes on from what was committed. */
  step(): Promise<void>
  report(): SourceReport
  /** Frees what `ready` read and no step took. Called after the run's signal has aborted. */
  close?(): Promise<void>
}

export function reportOn(source: Source, events: number): SourceReport {
  return { name: sourceName(source), iri: source.iri, block: source.cursor?.block, events }
}
