import type { Part, PartOptions, Snapshot } from '../exporter.js'
import type { ViewOptions } from '../graph/view.js'
import { CONTRACTLESS } from '../protocols.js'
import type { RdfFormat } from '../rdf/write/write.js'

/** The formats that may need several files. */
export const EXPORTERS = [
  ...CONTRACTLESS.flatMap(({ exporter }) => exporter ?? []),
  {
    formats: ['nextgraph', 'nextgraph-update'] as const,
    whySeveral: 'has several graphs, and each is a document',
    async *parts(snapshot: Snapshot, options: PartOptions): AsyncGenerator<Part> {
      yield* (await import('./nextgraph.js')).nextGraphParts(snapshot, options)
    },
  },
]
export type PartedFormat = (typeof EXPORTERS)[number]['formats'][number]
export const PARTED_FORMATS: readonly PartedFormat[] = EXPORTERS.flatMap(({ formats }) => [...formats])
export type ExportFormat = RdfFormat | PartedFormat

export interface ExportOptions<Format extends ExportFormat = RdfFormat> extends PartOptions, ViewOptions {
  /** N-Quads by default. */
  format?: Format | undefined
  /** Only these named graphs. */
  graph?: string | readonly string[] | undefined
  /** Makes each triple the RDF 1.2 reifier of its edges, which then carry its support and opposition. */
  rdf12?: boolean | undefined
}

export function isParted(format: string | undefined): format is PartedFormat {
  return PARTED_FORMATS.includes(format as PartedFormat)
}
