import type { FeedRun, SourceReport } from '../feed.js'
import { type Source, sourceName } from '../store/sources.js'
import type { CheckedOptions } from './options.js'

/** What the parts of one `sync` call share. */
export type Run = FeedRun<CheckedOptions>

export function reportOn(source: Source, events: number): SourceReport {
  return { name: sourceName(source), iri: source.iri, block: source.cursor?.block, events }
}
