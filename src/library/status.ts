import { connect } from '../graph/snapshot.js'
import { type SpaceStatus, summariseSpaces } from '../grc20/records/spaces.js'
import type { SourceSummary } from '../protocol.js'
import { protocolNamed } from '../protocols.js'
import type { Connection } from '../store/connection.js'
import { readContact } from '../store/contacts.js'
import { type DiagnosticSummary, summariseDiagnostics } from '../store/diagnostics.js'
import { summariseUnresolved, type UnresolvedDocument } from '../store/documents.js'
import { explainFailure } from '../store/failure.js'
import { type ImportStatus, listImports } from '../store/imports.js'
import { storeBytes } from '../store/open.js'
import { listSources, type Source, sourceName } from '../store/sources.js'

/** How far behind a source is, by what the last sync or a running follower saw. Times are in ISO 8601. */
export interface SourceLag {
  /** The newest block of its node or API. Absent for a source that only files have fed. */
  head?: number | undefined
  /** How many blocks the cursor is short of `head`, confirmations included. */
  behind?: number | undefined
  /** When `head` was seen. The chain has gone on since. */
  checkedAt?: string | undefined
  /** Set while every sync since this time has failed. */
  failingSince?: string | undefined
}

export interface SourceStatus extends SourceSummary, SourceLag {
  name: string
  iri: string
  protocol: string
  chainId: number
  contract: string
  /** The cursor: the last block applied. */
  block: number | undefined
  /** When the newest event happened, in ISO 8601. */
  time: string | undefined
}

export interface Status {
  /** The store's folder; undefined for a graph opened without one. */
  store: string | undefined
  bytes: number
  sources: SourceStatus[]
  /** GRC-20 spaces. */
  spaces: SpaceStatus[]
  imports: ImportStatus[]
  /** IPFS documents that the store still lacks. */
  unresolved: { count: number; examples: UnresolvedDocument[] }
  diagnostics: DiagnosticSummary
}

export function readStatus(directory: string): Status {
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    const sources = listSources(connection).map((source) => ({
      name: sourceName(source),
      iri: source.iri,
      protocol: source.protocol,
      chainId: source.chainId,
      contract: source.contract,
      block: source.cursor?.block,
      time: isoTime(source.cursor?.time),
      ...lagOf(connection, source),
      ...protocolNamed(source.protocol).summarise(connection, source),
    }))
    return {
      store: directory,
      bytes: storeBytes(directory),
      sources,
      spaces: summariseSpaces(connection),
      imports: listImports(connection),
      unresolved: summariseUnresolved(connection, 5),
      diagnostics: summariseDiagnostics(connection, 3),
    }
  } catch (error) {
    throw explainFailure(error, connection.file)
  } finally {
    connection.close()
  }
}

function lagOf(connection: Connection, { id, cursor, settings }: Source): SourceLag {
  const contact = readContact(connection, id)
  if (!contact) return {}
  const head = contact.head ?? undefined
  return {
    head,
    behind: head === undefined ? undefined : Math.max(0, head - (cursor?.block ?? settings.fromBlock ?? 0)),
    checkedAt: isoTime(contact.checkedAt),
    failingSince: isoTime(contact.failingSince),
  }
}

function isoTime(seconds: number | null | undefined): string | undefined {
  return seconds == null ? undefined : new Date(seconds * 1000).toISOString().replace('.000', '')
}
