import { basename, resolve } from 'node:path'
import { iri, iriOf, type Term } from '../rdf/terms.js'
import { OWN_IRIS } from '../rdf/vocabulary.js'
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

export interface StoredArtifact {
  /** Unix milliseconds. */
  time: number | null
  /** As canonical JSON. */
  envelope: string
}

const SCHEMA = `
-- Imported CSV files and their rows, kept so that a mapping can be applied later.
CREATE TABLE IF NOT EXISTS sheet (owner TEXT PRIMARY KEY, columns TEXT NOT NULL, rows INTEGER NOT NULL, spare TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS sheet_row (id INTEGER PRIMARY KEY, owner TEXT NOT NULL, subject TEXT NOT NULL, cells TEXT NOT NULL);
CREATE INDEX IF NOT EXISTS sheet_row_owner ON sheet_row (owner);

-- The newest enrichment envelope for each atom, provider and type.
CREATE TABLE IF NOT EXISTS artifact (
  subject TEXT PRIMARY KEY, -- also the owner of its statements
  graph TEXT NOT NULL,
  quads INTEGER NOT NULL,
  time INTEGER,
  envelope TEXT NOT NULL
);
`

const ROWS_AT_ONCE = 1000

export function createImportTables(connection: Connection): void {
  connection.exec(SCHEMA)
}

export function isIpfs(file: string): boolean {
  return /^ipfs:\/\//i.test(file)
}

/** Takes back what this file stated in this graph before, and gives the owner of what it states now. */
export function beginImport({ connection, statements }: Writer, file: string, graph: Term | undefined): Term {
  const owner = iri(ensureImport(connection, isIpfs(file) ? file : resolve(file), graph ? iriOf(graph) : ''))
  statements.remove(owner)
  for (const table of ['sheet', 'sheet_row']) connection.run(`DELETE FROM ${table} WHERE owner = ?`, owner)
  return owner
}

/** The IRI of the import of this absolute path. Another file of the same name gets a number after it. */
function ensureImport(connection: Connection, path: string, graph: string): string {
  const known = connection.value<string>('SELECT iri FROM import WHERE path = ? AND graph = ?', path, graph)
  if (known) return known
  const name = `${OWN_IRIS}import:${encodeURIComponent(basename(path).toWellFormed())}`
  for (let n = 1; ; n++) {
    const numbered = n === 1 ? name : `${name}:${n}`
    if (
      connection.run('INSERT OR IGNORE INTO import (iri, path, graph) VALUES (?, ?, ?)', numbered, path, graph).changes
    )
      return numbered
  }
}

export function countImport(connection: Connection, owner: Term, quads: number): void {
  connection.run('UPDATE import SET quads = ? WHERE iri = ?', quads, iriOf(owner))
}

export function listImports(connection: Connection): ImportStatus[] {
  const files = "SELECT iif(graph = '', iri, graph) AS graph, quads FROM import ORDER BY rowid"
  const providers = 'SELECT graph, sum(quads) AS quads FROM artifact GROUP BY graph ORDER BY graph'
  return (connection.hasTable('artifact') ? [files, providers] : [files]).flatMap((sql) =>
    connection.all<ImportStatus>(sql),
  )
}

export function keepSheet(connection: Connection, { owner, columns, rows, spare }: StoredSheet): void {
  connection.run('INSERT INTO sheet VALUES (?, ?, ?, ?)', owner, JSON.stringify(columns), rows, JSON.stringify(spare))
}

export function listSheets(connection: Connection): StoredSheet[] {
  if (!connection.hasTable('sheet')) return []
  return connection
    .all<{ owner: Term; columns: string; rows: number; spare: string }>('SELECT * FROM sheet ORDER BY rowid')
    .map((sheet) => ({ ...sheet, columns: JSON.parse(sheet.columns), spare: JSON.parse(sheet.spare) }))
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

export function findArtifact(connection: Connection, subject: Term): StoredArtifact | undefined {
  return connection.get('SELECT time, envelope FROM artifact WHERE subject = ?', subject)
}

export function keepArtifact(
  connection: Connection,
  subject: Term,
  { graph, quads, time, envelope }: ImportStatus & StoredArtifact,
): void {
  connection.run('REPLACE INTO artifact VALUES (?, ?, ?, ?, ?)', subject, graph, quads, time, envelope)
}
