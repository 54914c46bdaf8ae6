import type { Source } from '../store/sources.js'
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
  /** How many logs this sync applied. */
  events: number
}

export function reportOn(source: Source, events: number): SourceReport {
  return { name: sourceName(source), iri: source.iri, block: source.cursor?.block, events }
}

export function sourceName(source: Source): string {
  return source.settings.network ?? `${source.chainId}:${source.contract}`
}
