import type { Exporter } from './exporter.js'
import type { Feeds } from './feed.js'
import type { FileKind } from './importer.js'
import type { Mapping, Rule, StoredMapping } from './mapping/mapping.js'
import type { FieldUsage } from './mapping/usage.js'
import type { Json } from './rdf/jsonld/json.js'
import type { Term } from './rdf/terms.js'
import type { Connection } from './store/connection.js'
import type { Dataset } from './store/datasets.js'
import type { Writer } from './store/writer.js'

/**
 * What the rest of Stakegraph needs from a kind of dataset. A kind calls `registerDataset` whenever it adds one.
 * Nothing here may commit or use the network.
 */
export interface DatasetKind {
  /** Registers what a store from before the registry holds. */
  adopt?(writer: Writer): void
  /** Deletes its records, statements and diagnostics, and restates what the kind's other datasets took from it. */
  remove(writer: Writer, dataset: Dataset, kinds: Kinds): void | Promise<void>
  /** Called on every kind once any dataset is gone: restates what was joined to it. */
  removed?(writer: Writer, dataset: Dataset): void | Promise<void>
  /** Called after `rule` was added or removed, with its statements gone: restates the records that it applies to. */
  remap?(writer: Writer, rule: Rule, change: 'added' | 'removed'): void | Promise<void>
  /** The mappings that an app's own kind of file stands for, if `json` is one. `origin` names the file. */
  appMappings?(json: Json, app: string, origin: string): StoredMapping[] | undefined
  /** Why a mapping that is meant for its records may match none. */
  doubts?(mapping: Mapping): string[]
  /** The fields of its records, for drafting mappings. */
  usage?(connection: Connection): FieldUsage[] | Promise<FieldUsage[]>
  /** For a kind that writes to graphs that it does not own: the owners of a dataset's statements. */
  owners?(connection: Connection, dataset: Dataset): Term[]
  /** The fields that it adds to `status`. */
  status?(connection: Connection): object
}

/** A protocol that writes statements and has no contract's logs to read. Queries load this part, so it is light. */
export interface Contractless<Format extends string> {
  /** The SQL that creates its tables and indexes, each `IF NOT EXISTS`. */
  schema: string
  /** What its datasets are called. */
  kind: string
  datasets(): Promise<DatasetKind>
  feeds?: Feeds
  files?: FileKind<Format>
  exporter?: Exporter<Format>
}

/** Every kind, by its name. */
export type Kinds = ReadonlyMap<string, DatasetKind>
