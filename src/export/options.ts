import type { ViewOptions } from '../graph/view.js'
import type { LongCall } from '../progress.js'
import type { RdfFormat } from '../rdf/write/write.js'

/** The formats that may need several files. */
export const PARTED_FORMATS = ['grc20', 'nextgraph', 'nextgraph-update'] as const
export type PartedFormat = (typeof PARTED_FORMATS)[number]
export type ExportFormat = RdfFormat | PartedFormat

export interface ExportOptions<Format extends ExportFormat = RdfFormat> extends LongCall, ViewOptions {
  /** N-Quads by default. */
  format?: Format | undefined
  /** Only these named graphs. */
  graph?: string | readonly string[] | undefined
  /** Makes each triple the RDF 1.2 reifier of its edges, which then carry its support and opposition. */
  rdf12?: boolean | undefined
  /** For `grc20`: the most bytes in one edit. By default Geo's limit, 10 MiB. */
  maxEditBytes?: number | undefined
  /** For `grc20`: compresses each edit. */
  compress?: boolean | undefined
}

export function isParted(format: string | undefined): format is PartedFormat {
  return PARTED_FORMATS.includes(format as PartedFormat)
}
