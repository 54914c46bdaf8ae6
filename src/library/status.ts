import { connect } from '../graph/snapshot.js'
import { type SpaceStatus, summariseSpaces } from '../grc20/spaces.js'
import type { SourceSummary } from '../protocol.js'
import { protocolNamed } from '../protocols.js'
import { type DiagnosticSummary, summariseDiagnostics } from '../store/diagnostics.js'
import { summariseUnresolved, type UnresolvedDocument } from '../store/documents.js'
import { explainFailure } from '../store/failure.js'
import { type ImportStatus, listImports } from '../store/imports.js'
import { storeBytes } from '../store/open.js'
import { listSources, sourceName } from '../store/sources.js'

export interface SourceStatus extends SourceSummary {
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
      time:
        source.cursor?.time === undefined
          ? undefined
          : new Date(source.cursor.time * 1000).toISOString().replace('.000', ''),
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
