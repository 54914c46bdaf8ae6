import type { Connection } from './connection.js'

export interface UnresolvedDocument {
  uri: string
  attempts: number
  error: string | undefined
}

export interface CachedDocument {
  content: Uint8Array | null
  attempts: number
  /** 1 when the content was checked against its CID. */
  verified: number
}

export function findDocument(connection: Connection, cid: string): CachedDocument | undefined {
  return connection.get<CachedDocument>('SELECT content, attempts, verified FROM document WHERE cid = ?', cid)
}

export function wantDocument(connection: Connection, cid: string): void {
  connection.run('INSERT OR IGNORE INTO document (cid) VALUES (?)', cid)
}

// A document is tried on each of its first few syncs, then after a wait that doubles from an hour to a week.
const EAGER_ATTEMPTS = 3
const WAIT = `iif(attempts < ${EAGER_ATTEMPTS}, ?, min(3600 << min(attempts - ${EAGER_ATTEMPTS}, 8), 604800))`

/** The CIDs to fetch now, those never tried first. An early attempt waits `earlyWait` seconds after the one before. */
export function dueDocuments(connection: Connection, now: number, earlyWait: number): string[] {
  const sql = `SELECT cid FROM document WHERE verified = 0 AND (attempts = 0 OR tried_at + ${WAIT} <= ?) ORDER BY attempts`
  return connection.values<string>(sql, earlyWait, now)
}

export function missingDocuments(connection: Connection): string[] {
  return connection.values<string>('SELECT cid FROM document WHERE verified = 0 AND content IS NULL')
}

/** False when the store already has a copy, or does not want the document. */
export function saveUnverified(connection: Connection, cid: string, content: Uint8Array): boolean {
  return connection.run('UPDATE document SET content = ? WHERE cid = ? AND content IS NULL', content, cid).changes > 0
}

export function saveDocument(connection: Connection, cid: string, content: Uint8Array): void {
  connection.run('UPDATE document SET content = ?, verified = 1, error = NULL WHERE cid = ?', content, cid)
}

export function saveFailure(connection: Connection, cid: string, error: string, now: number): void {
  connection.run('UPDATE document SET attempts = attempts + 1, tried_at = ?, error = ? WHERE cid = ?', now, error, cid)
}

export function summariseUnresolved(
  connection: Connection,
  examples: number,
): { count: number; examples: UnresolvedDocument[] } {
  const from = 'FROM document WHERE verified = 0 AND content IS NULL'
  return {
    count: connection.value<number>(`SELECT count(*) ${from}`)!,
    examples: connection
      .all<{ cid: string; attempts: number; error: string | null }>(
        `SELECT cid, attempts, error ${from} ORDER BY attempts DESC LIMIT ?`,
        examples,
      )
      .map(({ cid, attempts, error }) => ({ uri: `ipfs://${cid}`, attempts, error: error ?? undefined })),
  }
}
