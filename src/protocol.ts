import type { Rule } from './mapping/mapping.js'
import type { FieldUsage } from './mapping/usage.js'
import type { LongCall } from './progress.js'
import type { Term } from './rdf/terms.js'
import type { Connection } from './store/connection.js'
import type { Restatement } from './store/migrations.js'
import type { Source } from './store/sources.js'
import type { Table } from './store/table.js'
import type { Writer } from './store/writer.js'
import type { GraphqlClient } from './transport/graphql/client.js'
import type { Log } from './transport/logs/log.js'
import type { RpcClient } from './transport/rpc/client.js'

/** A deployment that `sync` knows by name. */
export interface Network {
  protocol: string
  description: string
  chainId: number
  contract: string
  fromBlock: number
  /** How many blocks behind the head a sync stays. */
  confirmations: number
  rpc: readonly string[]
  graphql?: string
}

export interface SourceSummary {
  generation: string | undefined
  /** The fees and curves that its redeem values use, and where they came from. */
  fees?: string | undefined
  counts: Record<string, number>
  notes: string[]
}

/** Which claims count. `minSupport` is in tokens, and `trust` holds lower-case addresses and names of rankings. */
export interface Lens {
  supported: boolean
  minSupport: string | undefined
  trust: string[] | undefined
}

/** An option of `sync` that only one protocol takes. The library's check and the CLI's flag are made from it. */
export interface ProtocolOption {
  /** The value's name and the flag's line, for the CLI's help. */
  value: string
  help: string
  /** Ends the sentence "It takes …". */
  takes: string
  /** The value in its one form, or undefined to refuse it. */
  read(text: string): string | undefined
  /** It takes a list, which is saved in the source's filter. */
  filters?: true
  /** A sync of other protocols only warns of it. */
  harmless?: true
  /** It also counts in a sync that reads no logs. */
  forApis?: true
}

/** What the rest of Stakegraph needs from a protocol. Queries load this part, so it imports nothing heavy. */
export interface Protocol {
  name: string
  networks: Readonly<Record<string, Network>>
  options?: Readonly<Record<string, ProtocolOption>>
  /** Set when its logs alone are not enough to sync from. */
  whyNoLogFiles?: string
  /** The SQL that creates its tables and indexes, each `IF NOT EXISTS`. */
  schema: string
  /** Registers the SQL functions that its tables use. */
  prepare(connection: Connection): void
  /** How a source's records read as quads: now, or as they stood after `block`. */
  tables(source: Source, block?: number): Table[]
  derived?: Derived
  /** The last block with a record at or before this Unix time, or -1. Undefined when the records have no times. */
  blockAt(connection: Connection, source: Source, time: number): number | undefined
  /** SQL that is true where the lens lets the statement `r` through, for a protocol whose edges have a `claim`. */
  lens?(source: Source, lens: Lens, block?: number): string
  /** What a user must know before trusting the source's figures. */
  caveats(connection: Connection, source: Source): string[]
  summarise(connection: Connection, source: Source): SourceSummary
  // Each of these loads a part that a query does not need.
  writing(): Promise<ProtocolWriting>
  api(): Promise<ProtocolApi>
  verifier(): Promise<Verifier>
  documents?(): Promise<ProtocolDocuments>
  restatements?(): Promise<Restatements>
}

/** A protocol's values that are computed when they are read, and that only a view which asks for them has. */
export interface Derived {
  /** With no connection the same tables come, for their names alone. */
  tables(source: Source, block?: number, connection?: Connection): Table[]
  /** What their reader must know. `uses` tells whether the table with this property or class may be read. */
  warnings(connection: Connection, source: Source, block: number | undefined, uses: (term: Term) => boolean): string[]
}

/** What a migration derives again, by its name in `MIGRATIONS`. None may commit or use the network. */
export type Restatements = Partial<Record<Restatement, (writer: Writer) => void | Promise<void>>>

/** What a protocol knows of the IPFS documents that its records name. */
export interface ProtocolDocuments {
  /** Those of these CIDs that its records name, the most staked first. */
  byStake(connection: Connection, cids: readonly string[]): string[]
  /** The bytes that an indexer's copy may have been parsed from. */
  pinnedForms(copy: Uint8Array): Iterable<Uint8Array>
  /** How many atoms there are, and how many of them wait for no document. */
  countNamed(connection: Connection): { named: number; total: number }
}

/** An indexer's copy of a document, not checked against its CID. */
export interface DocumentCopy {
  cid: string
  content: Uint8Array
}

export interface ProtocolWriting {
  /** The first topics of the logs that it reads. */
  topics: ReadonlySet<string>
  /** Finds and checks the deployment's other contracts, puts them in the source's settings, and gives them. */
  companions?(source: Source, rpc: RpcClient, options: object, warn: (message: string) => void): Promise<string[]>
  open(writer: Writer, source: Source, input: SyncInput): Recorder
  /** Called after `rule` was added or removed, with its graph empty: restates the records that it applies to. */
  remap(writer: Writer, source: Source, rule: Rule): void | Promise<void>
  /** The fields of the source's records, for drafting mappings. */
  usage(connection: Connection, source: Source): FieldUsage[]
  /** The CIDs of the IPFS documents that the source's records name. */
  documentsOf(connection: Connection, source: Source): string[]
  /** Called once a source's rows are gone from each table with a `source` column: deletes what only they used. */
  sourceRemoved?(connection: Connection): void
  /** Restates the records that refer to these IPFS documents, which arrived or failed. */
  documentsChanged(writer: Writer, sources: readonly Source[], cids: readonly string[]): Promise<void>
}

/** Where a sync's logs come from, for a protocol that needs more than the logs at hand. */
export interface SyncInput {
  rpc?: RpcClient | undefined
  /** The contract's logs with these topics, from block `from` to the end of the input. */
  scan(topics: readonly string[], from: number): AsyncIterable<Log[]>
  /** The sync's options, with the protocol's own among them. */
  options: object
  warn(message: string): void
}

/** Turns one source's logs into records, inside the writer's transaction. */
export interface Recorder {
  /** Logs come in chain order, each once. */
  apply(logs: readonly Log[]): Promise<void>
  /** Called when a sync has caught up with its node: reads what no log tells. A failure of the node is only warned of. */
  readState?(): Promise<void>
  /** Whether this log, which is behind the cursor, was applied. */
  has(log: Log): boolean
  /** What it remembers between logs, as JSON, to be saved with the cursor. */
  state(): string
  /** Writes what it still holds in memory. */
  flush(): void
  /** Undoes every log after `block`. The recorder is flushed before, and not used after. */
  rewind(block: number): void
  /** Says that a large load begins, which is faster without the indexes that only reads need. */
  beginBulk(): void
  /** Builds and commits any of them that is missing. */
  buildIndexes(): void
}

/** A protocol's indexer API as a source. */
export interface ProtocolApi {
  open(writer: Writer, source: Source, input: ApiInput): ApiReader
  /** The API's copies of these documents of this source, as far as it has them, in batches. */
  documents(
    connection: Connection,
    source: Source,
    client: GraphqlClient,
    cids: readonly string[],
  ): AsyncIterable<DocumentCopy[]>
  /** Every name that it has for an account, in batches. It throws unless the list was whole. */
  names?(client: GraphqlClient): AsyncIterable<AccountName[]>
}

/** What an indexer calls an account. The name is anyone's text. */
export interface AccountName {
  /** In lower case. */
  address: string
  name: string
}

export interface ApiInput extends LongCall {
  client: GraphqlClient
  /** The sync's options, with the protocol's own among them. */
  options: object
  /** Whether to read everything again. */
  reconcile: boolean
  warn(message: string): void
  /** Commits what was written, with the reader's cursors as JSON and, if given, the API's head as the source's block. */
  commit(state: string, head?: { block: number; time?: number | undefined }): void
}

export interface ApiReader {
  /** One pass, full or incremental. Gives how many records changed. */
  pull(): Promise<number>
}

/** Compares a source with the contract's view functions at its synced block. */
export type Verifier = (
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  options: { all: boolean; sample: number } & LongCall,
) => Promise<Findings>

export interface Verification {
  checked: Record<string, number>
  differences: Difference[]
}

export interface Findings extends Verification {
  notes?: string[]
  /** What the contract settled that the source had to assume, to be saved in its settings. */
  settled?: object | undefined
}

export interface Difference {
  /** A bare IRI. */
  subject: string
  field: string
  stored: string
  contract: string
}
