import type { LongCall } from './progress.js'
import type { LocalContexts } from './rdf/read/local-contexts.js'
import type { Term } from './rdf/terms.js'
import type { Writer } from './store/writer.js'

/** One opened file, and what the user asked for. */
export interface ImportJob extends LongCall {
  file: string
  /** Whether `file` is stdin or another pipe, whose name says nothing of what it holds. */
  piped: boolean
  /** The name that the user gave the import. */
  name: string | undefined
  /** Gunzipped. */
  bytes: AsyncIterable<Buffer>
  /** As the user named it: one of the kind's `formats`. */
  format: string | undefined
  /** The graph that the user chose. */
  graph: Term | undefined
  atom: string | undefined
  space: string | undefined
  strict: boolean
  skipInvalid: boolean
  contexts: LocalContexts
  onWarning(text: string): void
}

export interface Imported {
  /** `drafts` is a Data Populator file, and `rows` any other CSV. */
  kind: 'rdf' | 'drafts' | 'rows' | 'enrichment' | 'grc20'
  /** Its name in `status` and for `remove`. Absent for an edit, and for artifacts that went to several datasets. */
  name?: string
  graphs: string[]
  quads: number
  /** The rows of a CSV file, the artifacts that were kept, or the ops of an edit. */
  records?: number
  /** With `skipInvalid`, the lines that were left out. */
  skipped?: number
}

/** Writes one file inside the writer's open transaction. */
export type Importer = (writer: Writer, job: ImportJob) => Promise<Imported>

/** The start of a file, gunzipped. */
export interface Head {
  /** In lower case, without `.gz`. */
  extension: string
  bytes: Buffer
  text: string
  /** Whether the user named a GRC-20 space. */
  hasSpace: boolean
}

export interface FileKind<Format extends string = string> {
  /** The values of `--format` that choose it. */
  formats: readonly Format[]
  /** Whether the extension may have chosen it, whatever the content. */
  goesByName?: true
  recognises(head: Head): boolean | Promise<boolean>
  importer(): Promise<Importer>
}
