import type { Connection } from './store/connection.js'
import type { Source } from './store/sources.js'
import type { Table } from './store/table.js'
import type { Writer } from './store/writer.js'
import type { Log } from './transport/log.js'
import type { RpcClient } from './transport/rpc.js'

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
}

export interface SourceSummary {
  generation: string | undefined
  counts: Record<string, number>
  notes: string[]
}

/** What the rest of Stakegraph needs from a protocol. Queries load this part, so it imports nothing heavy. */
export interface Protocol {
  name: string
  networks: Readonly<Record<string, Network>>
  /** Registers the SQL functions that its tables use. */
  prepare(connection: Connection): void
  /** How a source's records read as quads. */
  tables(source: Source): Table[]
  summarise(connection: Connection, source: Source): SourceSummary
  /** Loads the part that only a sync needs. */
  writing(): Promise<ProtocolWriting>
}

export interface ProtocolWriting {
  /** The first topics of the logs that it reads. */
  topics: ReadonlySet<string>
  open(writer: Writer, source: Source, input: SyncInput): Recorder
  /** Restates the records that refer to these IPFS documents, which arrived or failed. */
  documentsChanged(writer: Writer, sources: readonly Source[], cids: readonly string[]): Promise<void>
}

/** Where a sync's logs come from, for a protocol that needs more than the logs at hand. */
export interface SyncInput {
  rpc?: RpcClient | undefined
  /** The contract's logs with these topics, from block `from` to the end of the input. */
  scan(topics: readonly string[], from: number): AsyncIterable<Log[]>
  tripleBonus?: bigint | undefined
  warn(message: string): void
}

/** Turns one source's logs into records, inside the writer's transaction. */
export interface Recorder {
  /** Logs come in chain order, each once. */
  apply(logs: readonly Log[]): Promise<void>
  /** Whether this log, which is behind the cursor, was applied. */
  has(log: Log): boolean
  /** Writes what it still holds in memory, and gives the state to save with the cursor. */
  flush(): string
  /** Says that a large load begins, which is faster without secondary indexes. */
  beginBulk(): void
  /** Ends a run: builds any missing index and gives its warnings. */
  finish(): void
}
