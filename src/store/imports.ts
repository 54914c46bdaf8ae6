import { iriOf, type Term } from '../rdf/terms.js'
import { sg } from '../rdf/vocabulary.js'
import type { Connection } from './connection.js'
import type { Writer } from './writer.js'

export interface ImportStatus {
  /** The graph that holds a file's triples, or a provider's artifacts. A file's quads keep their own graphs. */
  graph: string
  quads: number
}

/** A CSV row: the distinct values under each column name. A header may repeat a name. */
export type Cells = ReadonlyMap<string, readonly string[]>

export interface StoredSheet {
  owner: Term
  columns: readonly string[]
  rows: number
  /** The columns that only a mapping can read, with how many rows fill each. */
  spare: [column: string, filled: number][]
}

/** An imported file or pipe. */
export interface StoredImport {
  /** The owner of its statements, and its dataset's key. */
  iri: string
  /** Absolute, or an `ipfs://` address. Empty for a pipe, and in a backup. */
  path: string
  /** As the user named it, or empty. */
  graph: string
  /** Hashes that tell it again: of its folder's identity, of its path from the store, and of a pipe's bytes. */
  folder: string | null
  beside: string | null
  digest: string | null
}

export interface StoredArtifact {
  /** The id of the dataset that brought it. */
  dataset: number
  subject: Term
  atom: Term
  graph: string
  /** Unix milliseconds. */
  time: number | null
  /** As canonical JSON. */
  envelope: string
  /** 0 while another dataset has a newer one. */
  quads: number
}

const ROWS_AT_ONCE = 1000

export function isIpfs(file: string): boolean {
  return /^ipfs:\/\//i.test(file)
}

export function storedImports(connection: Connection): StoredImport[] {
  const columns = 'iri, path, graph, folder, beside, digest'
  return connection.all(`SELECT ${columns} FROM import LEFT JOIN import_origin USING (iri) ORDER BY import.rowid`)
}

export function keepImport(connection: Connection, { iri, path, graph, folder, beside, digest }: StoredImport): void {
  const update = 'ON CONFLICT DO UPDATE SET path = excluded.path, graph = excluded.graph'
  connection.run(`INSERT INTO import (iri, path, graph) VALUES (?, ?, ?) ${update}`, iri, path, graph)
  connection.run('REPLACE INTO import_origin VALUES (?, ?, ?, ?)', iri, folder, beside, digest)
}

/** Takes back what a file stated, and what mappings made of its rows. */
export function emptyImport({ connection, statements }: Writer, owner: Term): void {
  statements.remove(owner)
  for (const table of ['sheet', 'sheet_row']) connection.run(`DELETE FROM ${table} WHERE owner = ?`, owner)
}

export function deleteImport(writer: Writer, owner: Term): void {
  emptyImport(writer, owner)
  for (const table of ['import', 'import_origin'])
    writer.connection.run(`DELETE FROM ${table} WHERE iri = ?`, iriOf(owner))
}

export function countImport(connection: Connection, owner: Term, quads: number): void {
  connection.run('UPDATE import SET quads = ? WHERE iri = ?', quads, iriOf(owner))
}

export function listImports(connection: Connection): ImportStatus[] {
  const files = "SELECT iif(graph = '', iri, graph) AS graph, quads FROM import ORDER BY rowid"
  const providers = 'SELECT graph, sum(quads) AS quads FROM enrichment WHERE quads > 0 GROUP BY graph ORDER BY graph'
  return [files, providers].flatMap((sql) => connection.all<ImportStatus>(sql))
}

export function keepSheet(connection: Connection, { owner, columns, rows, spare }: StoredSheet): void {
  connection.run('INSERT INTO sheet VALUES (?, ?, ?, ?)', owner, JSON.stringify(columns), rows, JSON.stringify(spare))
}

export function listSheets(connection: Connection): StoredSheet[] {
  return connection
    .all<{ owner: Term; columns: string; rows: number; spare: string }>('SELECT * FROM sheet ORDER BY rowid')
    .map((sheet) => ({ ...sheet, columns: JSON.parse(sheet.columns), spare: JSON.parse(sheet.spare) }))
}

/** The graph of an import's rows, if it is a CSV file. */
export function sheetGraph(connection: Connection, iri: string): string | undefined {
  const sql = "SELECT iif(graph = '', iri, graph) FROM import JOIN sheet ON owner = '<' || iri || '>' WHERE iri = ?"
  return connection.value(sql, iri)
}

export function keepRow(connection: Connection, owner: Term, row: Term, cells: Cells): void {
  const filled = JSON.stringify([...cells].filter(([, values]) => values.length > 0))
  connection.run('INSERT INTO sheet_row (owner, subject, cells) VALUES (?, ?, ?)', owner, row, filled)
}

/** Reads in batches, so that the caller may write between rows. */
export function* keptRows(connection: Connection, owner: Term): Generator<[row: Term, cells: Cells]> {
  const sql = `SELECT id, subject, cells FROM sheet_row WHERE owner = ? AND id > ? ORDER BY id LIMIT ${ROWS_AT_ONCE}`
  for (let after: number | undefined = 0; after !== undefined; ) {
    const rows: { id: number; subject: Term; cells: string }[] = connection.all(sql, owner, after)
    for (const { subject, cells } of rows) yield [subject, new Map(JSON.parse(cells))]
    after = rows.at(-1)?.id
  }
}

/** Every dataset's artifact of one subject, in the order of their imports. */
export function artifactsOf(connection: Connection, subject: Term): StoredArtifact[] {
  return connection.all('SELECT * FROM enrichment WHERE subject = ? ORDER BY rowid', subject)
}

export function keepArtifact(connection: Connection, artifact: StoredArtifact): void {
  const { dataset, subject, atom, graph, time, envelope, quads } = artifact
  const values = [dataset, subject, atom, graph, time, envelope, quads]
  connection.run('REPLACE INTO enrichment VALUES (?, ?, ?, ?, ?, ?, ?)', ...values)
}

/** Notes whose artifact of this subject is stated. */
export function countArtifact(connection: Connection, { subject, dataset }: StoredArtifact, quads: number): void {
  connection.run('UPDATE enrichment SET quads = iif(dataset = ?, ?, 0) WHERE subject = ?', dataset, quads, subject)
}

export function statedArtifacts(connection: Connection, dataset: number): Term[] {
  return connection.values('SELECT subject FROM enrichment WHERE dataset = ? AND quads > 0', dataset)
}

export function deleteArtifacts(connection: Connection, dataset: number): void {
  connection.run('DELETE FROM enrichment WHERE dataset = ?', dataset)
}

/** Before format 4, artifacts were in a table that had no dataset and no atom. */
export function adoptArtifacts(connection: Connection, datasetOf: (graph: string) => number): void {
  if (!connection.hasTable('artifact')) return
  const atom = `SELECT o FROM statement WHERE s = (SELECT id FROM node WHERE term = subject)
    AND owner = s AND p = (SELECT id FROM node WHERE term = ?)`
  for (const graph of connection.values<string>('SELECT DISTINCT graph FROM artifact ORDER BY graph')) {
    connection.run(
      `INSERT INTO enrichment SELECT ?, subject, (${atom}), graph, time, envelope, quads FROM artifact WHERE graph = ?`,
      datasetOf(graph),
      sg('enriches'),
      graph,
    )
  }
  connection.exec('DROP TABLE artifact')
}
