import type { Connection } from './connection.js'

/** What a sync last saw of a source's node or API. Times are in Unix seconds. */
export interface Contact {
  head: number | null
  /** When it gave that head. */
  checkedAt: number | null
  /** Set from a failed sync until one succeeds. */
  failingSince: number | null
}

const now = (): number => Math.floor(Date.now() / 1000)

/** An IRI that is no source's is passed over. */
function note(connection: Connection, iri: string, change: string, ...values: number[]): void {
  connection.run('INSERT OR IGNORE INTO contact (source) SELECT id FROM source WHERE iri = ?', iri)
  connection.run(`UPDATE contact SET ${change} WHERE source = (SELECT id FROM source WHERE iri = ?)`, ...values, iri)
}

export function noteHead(connection: Connection, iri: string, head: number): void {
  note(connection, iri, 'head = ?, checked_at = ?', head, now())
}

export function noteFailure(connection: Connection, iri: string): void {
  note(connection, iri, 'failing_since = coalesce(failing_since, ?)', now())
}

export function noteSuccess(connection: Connection, iri: string): void {
  note(connection, iri, 'failing_since = NULL')
  // An API gives its present state, so its head is the source's block.
  const head = connection.value<number | null>("SELECT block FROM source WHERE iri = ? AND settings ->> 'api'", iri)
  if (head != null) noteHead(connection, iri, head)
}

export function readContact(connection: Connection, source: number): Contact | undefined {
  const sql = 'SELECT head, checked_at AS checkedAt, failing_since AS failingSince FROM contact WHERE source = ?'
  return connection.get<Contact>(sql, source)
}
