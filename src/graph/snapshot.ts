import { StakegraphError } from '../errors.js'
import type { Lens } from '../protocol.js'
import { PROTOCOLS, protocolNamed } from '../protocols.js'
import type { Connection } from '../store/connection.js'
import { openReader } from '../store/open.js'
import { QuadReader } from '../store/quad-reader.js'
import { listSources, type Source, sourceName } from '../store/sources.js'
import { hasEndedStatements } from '../store/statements.js'
import type { Moment } from './as-of.js'
import { vocabularyQuads } from './vocabulary.js'

/** Which of the store's quads a query or an export sees. */
export interface View {
  asOf?: Moment | undefined
  lens?: Lens | undefined
  /** Whether the ontology and schema.org's class tree are part of it. */
  vocabulary?: boolean | undefined
}

/** A reading connection on which every protocol's tables can be read. */
export function connect(directory: string): Connection {
  const connection = openReader(directory)
  for (const protocol of PROTOCOLS) protocol.prepare(connection)
  return connection
}

/** The store's records as quads, as the connection's open transaction sees them. */
export function readQuads(connection: Connection, { asOf, lens, vocabulary }: View = {}): QuadReader {
  const sources = listSources(connection)
  const blocks = sources.map((source) => asOf && lastBlock(connection, source, asOf, sources))
  const tables = sources.flatMap((source, i) => protocolNamed(source.protocol).tables(source, blocks[i]))
  const bySource = (sql: (source: Source, i: number) => string | number | undefined): string =>
    `CASE r.source WHEN 0 THEN NULL ${sources.map((source, i) => `WHEN ${source.id} THEN (${sql(source, i) ?? 1})`).join(' ')} END`
  const cutoff = bySource((_, i) => blocks[i])
  const conditions = [
    // Without a condition, counting statements reads only an index.
    asOf
      ? `(r.block IS NULL OR r.block <= ${cutoff}) AND (r.until IS NULL OR r.until > ${cutoff})`
      : hasEndedStatements(connection) && 'r.until IS NULL',
    lens &&
      `(r.claim IS NULL OR ${bySource((source, i) => protocolNamed(source.protocol).lens?.(source, lens, blocks[i]))})`,
  ]
  return new QuadReader(
    connection,
    tables,
    conditions.filter(Boolean).join(' AND ') || '1',
    vocabulary ? vocabularyQuads() : [],
  )
}

/** What a user should know about reading the store this way. */
export function viewWarnings(connection: Connection, { asOf }: View): string[] {
  if (!asOf || !('block' in asOf)) return []
  return listSources(connection)
    .filter(({ cursor }) => cursor && cursor.block < asOf.block)
    .map((source) => `${sourceName(source)} is synced only to block ${source.cursor!.block}, and is shown as of that.`)
}

function lastBlock(connection: Connection, source: Source, asOf: Moment, sources: readonly Source[]): number {
  if (source.settings.api)
    refuse(`${sourceName(source)} came from an API, which gives no past state. Sync it from a node`)
  if ('block' in asOf) {
    if (sources.some(({ chainId }) => chainId !== source.chainId))
      refuse('The store holds several chains, so give a date')
    return asOf.block
  }
  const block = protocolNamed(source.protocol).blockAt(connection, source, asOf.time)
  return block ?? refuse(`The logs of ${sourceName(source)} had no timestamps, so give a block number`)
}

function refuse(problem: string): never {
  throw new StakegraphError('input', `${problem} to use --as-of.`)
}
