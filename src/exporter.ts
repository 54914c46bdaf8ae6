import type { LongCall } from './progress.js'
import type { Term } from './rdf/terms.js'
import type { Connection } from './store/connection.js'
import type { QuadReader } from './store/quads/quad-reader.js'

/** What one export reads. */
export interface Snapshot {
  connection: Connection
  reader: QuadReader
  isPast: boolean
  /** Undefined for all of them. */
  graphs: ReadonlySet<Term> | undefined
}

/** One file of an export. Its content must be read before the next part is asked for. */
export interface Part {
  name: string
  /** The named graph that it holds, as a bare IRI. */
  graph?: string | undefined
  /** False when other parts follow. */
  isLast: boolean
  content: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>
}

/** The options of `export` that reach a format of several files. */
export interface PartOptions extends LongCall {
  format?: string | undefined
  /** For `grc20`: the most bytes in one edit. By default Geo's limit, 10 MiB. */
  maxEditBytes?: number | undefined
  /** For `grc20`: compresses each edit. */
  compress?: boolean | undefined
  onWarning?: ((message: string) => void) | undefined
}

/** A format that may need several files. */
export interface Exporter<Format extends string = string> {
  formats: readonly Format[]
  /** Why one file is not enough. It reads on from "This export". */
  whySeveral: string
  parts(snapshot: Snapshot, options: PartOptions): AsyncIterable<Part>
}
