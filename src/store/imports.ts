import { basename } from 'node:path'
import { OWN_IRIS } from '../rdf/vocabulary.js'
import type { Connection } from './connection.js'

export interface ImportStatus {
  /** The graph that holds the file's triples. Its quads keep their own graphs. */
  graph: string
  quads: number
}

/** The IRI of the import of this absolute path. Another file of the same name gets a number after it. */
export function ensureImport(connection: Connection, path: string, graph: string | undefined): string {
  const known = connection.value<string>('SELECT iri FROM import WHERE path = ? AND graph = ?', path, graph ?? '')
  if (known) return known
  const name = `${OWN_IRIS}import:${encodeURIComponent(basename(path).toWellFormed())}`
  for (let n = 1; ; n++) {
    const iri = n === 1 ? name : `${name}:${n}`
    if (
      connection.run('INSERT OR IGNORE INTO import (iri, path, graph) VALUES (?, ?, ?)', iri, path, graph ?? '').changes
    )
      return iri
  }
}

export function countImport(connection: Connection, iri: string, quads: number): void {
  connection.run('UPDATE import SET quads = ? WHERE iri = ?', quads, iri)
}

export function listImports(connection: Connection): ImportStatus[] {
  return connection.all<ImportStatus>("SELECT iif(graph = '', iri, graph) AS graph, quads FROM import ORDER BY rowid")
}
