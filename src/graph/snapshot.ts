import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import type { Warned } from '../progress.js'
import type { Lens } from '../protocol.js'
import { PROTOCOL_SCHEMA, PROTOCOLS, protocolNamed } from '../protocols.js'
import { rankingTables } from '../ranking/tables.js'
import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { overlaps } from '../store/datasets.js'
import { explainFailure } from '../store/failure.js'
import { openReader } from '../store/open.js'
import { QuadReader } from '../store/quads/quad-reader.js'
import { isRankingName, type RankingStatus, rankingsNamed } from '../store/rankings.js'
import { listSources, type Source, sourceName } from '../store/sources.js'
import { hasEndedStatements } from '../store/statements.js'
import type { Moment } from './as-of.js'
import { termsOf } from './derived.js'
import { vocabularyQuads } from './vocabulary.js'

/** Which of the store's quads a query or an export sees. */
export interface View {
  asOf?: Moment | undefined
  lens?: Lens | undefined
  /** Whether the ontology and schema.org's class tree are part of it. */
  vocabulary?: boolean | undefined
  /** Whether each claim `rdf:reifies` its direct edges. */
  reifiers?: boolean | undefined
  /** Whether each source's derived graph is part of it. */
  derived?: boolean | undefined
  /** The properties and classes of the derived tables that will be read, when that is not all of them. */
  derivedTerms?: readonly Term[] | undefined
}

/** A reading connection on which every protocol's tables can be read. */
export function connect(directory: string): Connection {
  const connection = openReader(directory, PROTOCOL_SCHEMA)
  for (const protocol of PROTOCOLS) protocol.prepare(connection)
  return connection
}

/** Runs `read` on one snapshot. */
export async function reading<Result>(
  directory: string,
  read: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = connect(directory)
  try {
    connection.run('BEGIN')
    return await read(connection)
  } catch (error) {
    throw explainFailure(error, connection.file)
  } finally {
    connection.close()
  }
}

/** The store's records as quads, as the connection's open transaction sees them. */
export function readQuads(connection: Connection, view: View = {}): QuadReader {
  const moments = sourcesAt(connection, view)
  const tables = moments.flatMap(([source, block]) => {
    const protocol = protocolNamed(source.protocol)
    const derived = (view.derived && protocol.derived?.tables(source, block, connection)) || []
    return [...protocol.tables(source, block), ...derived.filter((table) => termsOf(table).every(usedIn(view)))]
  })
  tables.push(...rankingTables(connection))
  // Refuses a name that no ranking has.
  trustedRankings(connection, view)
  const filter = statementFilter(connection, view, moments)
  return new QuadReader(connection, tables, filter, view.vocabulary ? vocabularyQuads() : [], view.reifiers)
}

function usedIn({ derivedTerms }: View): (term: Term) => boolean {
  return (term) => derivedTerms?.includes(term) ?? true
}

/** SQL that is true for the statements `r` that are in the view. */
function statementFilter(connection: Connection, { asOf, lens }: View, moments: ReturnType<typeof sourcesAt>): string {
  const bySource = (sql: (source: Source, block: number | undefined) => string | number | undefined): string =>
    `CASE r.source WHEN 0 THEN NULL ${moments.map(([source, block]) => `WHEN ${source.id} THEN (${sql(source, block) ?? 1})`).join(' ')} END`
  const cutoff = bySource((_, block) => block)
  const conditions = [
    // Without a condition, counting statements reads only an index.
    asOf
      ? `(r.block IS NULL OR r.block <= ${cutoff}) AND (r.until IS NULL OR r.until > ${cutoff})`
      : hasEndedStatements(connection) && 'r.until IS NULL',
    lens &&
      `(r.claim IS NULL OR ${bySource((source, block) => protocolNamed(source.protocol).lens?.(source, lens, block))})`,
  ]
  return conditions.filter(Boolean).join(' AND ') || '1'
}

/** Each source, with the last of its blocks that a view of the past shows. */
function sourcesAt(connection: Connection, { asOf }: View): [source: Source, block: number | undefined][] {
  const sources = listSources(connection)
  return sources.map((source) => [source, asOf && lastBlock(connection, source, asOf, sources)])
}

/** The last block of each synced source that the view shows. */
export function blocksShown(connection: Connection, view: View): RankingStatus['blocks'] {
  return sourcesAt(connection, view).flatMap(([{ iri, cursor }, block = Infinity]) =>
    cursor && block >= 0 ? { source: iri, block: Math.min(block, cursor.block) } : [],
  )
}

function trustedRankings(connection: Connection, { lens }: View): RankingStatus[] {
  return lens?.trust ? rankingsNamed(connection, lens.trust.filter(isRankingName)) : []
}

/** What a user should know about reading the store this way. */
export function viewWarnings(connection: Connection, view: View, readsData = true): string[] {
  const ofData = readsData ? [...missingDataWarnings(connection), ...derivedWarnings(connection, view)] : []
  return [...ofData, ...asOfWarnings(connection, view), ...hindsight(connection, view), ...overlaps(connection)]
}

/** Tells the view's warnings. The result is for the end of the reading, and tells those that came to light since. */
export function warnOfView(connection: Connection, view: View, warn: Warned['onWarning']): () => void {
  if (!warn) return () => {}
  const told = viewWarnings(connection, view)
  for (const warning of told) warn(warning)
  return () => {
    for (const warning of derivedWarnings(connection, view)) if (!told.includes(warning)) warn(warning)
  }
}

/** What a view's derived values rest on, and which are missing. Reading them may bring more to light. */
export function derivedWarnings(connection: Connection, view: View): string[] {
  if (!view.derived || view.derivedTerms?.length === 0) return []
  return sourcesAt(connection, view).flatMap(
    ([source, block]) =>
      protocolNamed(source.protocol).derived?.warnings(connection, source, block, usedIn(view)) ?? [],
  )
}

/** Says that the store, or one of its sources, has nothing to answer from. */
export function missingDataWarnings(connection: Connection): string[] {
  const sources = listSources(connection)
  const unsynced = sources
    .filter(({ cursor }) => !cursor)
    .map(
      (source) =>
        `The first sync of ${sourceName(source)} has not ${source.settings.api ? 'ended' : 'applied a block'}, so its ` +
        'data is missing. Run `stakegraph sync` again, or wait for one that is running.',
    )
  if (unsynced.length > 0 || holdsData(connection)) return unsynced
  const next =
    sources.length > 0
      ? 'The blocks synced so far had no records: run `stakegraph sync`, and check its contract and first block'
      : 'Run `stakegraph sync NETWORK` or `stakegraph import FILE` first'
  return [`The store holds no data. ${next}, or name another store.`]
}

function holdsData(connection: Connection): boolean {
  if (connection.value('SELECT 1 FROM statement LIMIT 1')) return true
  const [first] = readQuads(connection).scan({})
  return first !== undefined
}

function asOfWarnings(connection: Connection, { asOf }: View): string[] {
  if (!asOf || !('block' in asOf)) return []
  return listSources(connection)
    .filter(({ cursor }) => cursor && cursor.block < asOf.block)
    .map((source) => `${sourceName(source)} is synced only to block ${source.cursor!.block}, and is shown as of that.`)
}

/** A ranking is never computed again for a view of the past. */
function hindsight(connection: Connection, view: View): string[] {
  const rankings = view.asOf ? trustedRankings(connection, view) : []
  if (rankings.length === 0) return []
  const shown = new Map(sourcesAt(connection, view).map(([{ iri }, block]) => [iri, block!]))
  return rankings
    .filter(({ blocks }) => blocks.some(({ source, block }) => block > (shown.get(source) ?? block)))
    .map(
      ({ name }) =>
        `The ranking "${name}" was computed at a later block, so it trusts with hindsight. For the trust of that time, ` +
        'save one as of then.',
    )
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
  throw new StakegraphError('input', `${problem} to use ${option('asOf')}.`)
}
