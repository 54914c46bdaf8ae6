import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import type { Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import type { Connection } from './connection.js'
import { type Dataset, registerDataset, renameDataset } from './datasets.js'

/** The `log` of a cursor that has its whole block. */
export const END_OF_BLOCK = 2 ** 31 - 1

/** Every log up to and including this one is applied. */
export interface Cursor {
  block: number
  log: number
  hash: string | undefined
  /** Of the newest applied log that had one. */
  time: number | undefined
}

/** Which records a source keeps: those that match one value of each kind given. The lists are sorted. */
export type RecordFilter = Record<string, string[] | undefined>

/** How to sync a source again, with what its protocol adds. It holds no secret: see `sync/settings.ts`. */
export interface SourceSettings {
  network?: string | undefined
  logs?: string | undefined
  /** The logs of that file before this block are skipped. */
  logsFromBlock?: number | undefined
  rpc?: string[] | undefined
  /** True when the records come from an API and not from logs. */
  api?: boolean | undefined
  graphql?: string | undefined
  /** True when the source was synced through URLs that may hold a key, and so were not saved. */
  private?: boolean | undefined
  fromBlock?: number | undefined
  confirmations?: number | undefined
  maxRange?: number | undefined
  filter?: RecordFilter | undefined
}

export interface Deployment {
  protocol: string
  chainId: number
  contract: string
}

/** One deployment in the store. */
export interface Source extends Deployment {
  id: number
  /** A bare IRI. The source's resources and graphs are named `<iri>:…`. */
  iri: string
  settings: SourceSettings
  cursor: Cursor | undefined
  /** What the protocol's reducer remembers between logs, as JSON. */
  state: string
}

interface SourceRow extends Omit<Source, 'settings' | 'cursor'> {
  settings: string
  block: number | null
  log: number
  hash: string | null
  time: number | null
}

export function listSources(connection: Connection): Source[] {
  return connection
    .all<SourceRow>(
      'SELECT id, iri, protocol, chain_id AS chainId, contract, settings, block, log, hash, time, state FROM source ORDER BY id',
    )
    .map(({ settings, block, log, hash, time, ...row }) => ({
      ...row,
      settings: JSON.parse(settings),
      cursor: block === null ? undefined : { block, log, hash: hash ?? undefined, time: time ?? undefined },
    }))
}

/** The source for this deployment, added if it is new. */
export function ensureSource(connection: Connection, { protocol, chainId, contract }: Deployment): Source {
  const iri = `${OWN_IRIS}${chainId}:${contract}`
  connection.run(
    `INSERT OR IGNORE INTO source (iri, protocol, chain_id, contract, settings, state) VALUES (?, ?, ?, ?, '{}', '{}')`,
    iri,
    protocol,
    chainId,
    contract,
  )
  const source = listSources(connection).find((other) => other.iri === iri)!
  registerSource(connection, source)
  if (source.protocol === protocol) return source
  refuse(
    `${sourceName(source)} is in this store under the protocol ${source.protocol}, not ${protocol}. Check ${option('protocol')}, ` +
      `or sync into a new ${option('store')}.`,
  )
}

/** A source that learns its network's name takes it. */
export function registerSource(connection: Connection, source: Source): Dataset {
  const [key, name] = [source.iri, sourceName(source)]
  const dataset = registerDataset(connection, { kind: 'source', key, name, owns: [`${key}:`] })
  return dataset.name === `${source.chainId}:${source.contract}` ? renameDataset(connection, dataset, name) : dataset
}

/** Deletes a source, and its rows in every table that has an INTEGER column `source`. */
export function deleteSource(connection: Connection, { id }: Source): void {
  const tables = connection.values<string>(
    `SELECT t.name FROM sqlite_schema t, pragma_table_info(t.name) c
     WHERE t.type = 'table' AND c.name = 'source' AND c.type = 'INTEGER'`,
  )
  for (const table of tables) {
    const [own, all] = [`WHERE source = ${id}`, ''].map(
      (where) => connection.value<number>(`SELECT count(*) FROM ${table} ${where}`)!,
    )
    // Building an index of the rows that stay is far quicker than taking most rows out of it.
    const sql = "SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? AND sql IS NOT NULL"
    const indexes = own! > all! / 4 ? connection.all<{ name: string; sql: string }>(sql, table) : []
    for (const { name } of indexes) connection.exec(`DROP INDEX ${name}`)
    connection.exec(`DELETE FROM ${table} ${own === all ? '' : `WHERE source = ${id}`}`)
    for (const index of indexes) connection.exec(index.sql)
  }
  connection.run('DELETE FROM source WHERE id = ?', id)
}

export function saveSource(connection: Connection, source: Source): void {
  const { id, settings, cursor, state } = source
  registerSource(connection, source)
  connection.run(
    'UPDATE source SET settings = ?, block = ?, log = ?, hash = ?, time = ?, state = ? WHERE id = ?',
    JSON.stringify(settings),
    cursor?.block ?? null,
    cursor?.log ?? null,
    cursor?.hash ?? null,
    cursor?.time ?? null,
    state,
    id,
  )
}

/** The preset's name, or the chain and contract. */
export function sourceName(source: Source): string {
  return source.settings.network ?? `${source.chainId}:${source.contract}`
}

/** Whether the term is a resource or a graph of one of these sources. */
export function belongsToSource(term: Term, sources: readonly Source[]): boolean {
  return sources.some(({ iri }) => term.startsWith(`<${iri}:`))
}

/** A filter as the options that give it. Equal filters give equal text. */
export function describeFilter(filter: RecordFilter = {}): string {
  const options = Object.entries(filter).flatMap(([kind, values = []]) =>
    values.map((value) => `${option(kind)} ${/^0x[\da-f]+$/.test(value) ? value : JSON.stringify(value)}`),
  )
  return options.join(' ')
}
