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

export function keepOnlyDocuments(connection: Connection, cids: readonly string[]): void {
  connection.run('DELETE FROM document WHERE cid NOT IN (SELECT value FROM json_each(?))', JSON.stringify(cids))
}

// A document is tried on each of its first few syncs, then after a wait that doubles from an hour to a week.
const EAGER_ATTEMPTS = 3
const WAIT = `iif(attempts < ${EAGER_ATTEMPTS}, ?, min(3600 << min(attempts - ${EAGER_ATTEMPTS}, 8), 604800))`

export interface DueDocument {
  cid: string
  attempts: number
  /** 1 when the store has an unverified copy. */
  copied: number
}

/** The documents to fetch now. An early attempt waits `earlyWait` seconds after the one before. */
export function dueDocuments(connection: Connection, now: number, earlyWait: number): DueDocument[] {
  const sql = `SELECT cid, attempts, content IS NOT NULL AS copied FROM document
    WHERE verified = 0 AND (attempts = 0 OR tried_at + ${WAIT} <= ?)`
  return connection.all<DueDocument>(sql, earlyWait, now)
}

export function makeAllDue(connection: Connection): void {
  connection.run('UPDATE document SET tried_at = 0 WHERE verified = 0 AND attempts > 0')
}

/** Whether any document is missing or unverified. */
export function hasUnfinished(connection: Connection): boolean {
  return connection.value('SELECT 1 FROM document WHERE verified = 0 LIMIT 1') !== undefined
}

/** A number that changes when a document is added. */
export function newestDocument(connection: Connection): number {
  return connection.value<number>('SELECT coalesce(max(rowid), 0) FROM document')!
}

const UNVERIFIED = 'FROM document WHERE verified = 0 AND content IS NOT NULL'

export function countUnverified(connection: Connection): number {
  return connection.value<number>(`SELECT count(*) ${UNVERIFIED}`)!
}

/** In batches, between which the store may be written. */
export function* unverifiedCopies(
  connection: Connection,
  size: number,
): Generator<{ cid: string; content: Uint8Array }[]> {
  const cids = connection.values<string>(`SELECT cid ${UNVERIFIED}`)
  const sql = 'SELECT cid, content FROM json_each(?) j CROSS JOIN document ON cid = j.value'
  for (let start = 0; start < cids.length; start += size) {
    yield connection.all(sql, JSON.stringify(cids.slice(start, start + size)))
  }
}

export function missingDocuments(connection: Connection): string[] {
  return connection.values<string>('SELECT cid FROM document WHERE verified = 0 AND content IS NULL')
}

/** False when the store already has a copy, or does not want the document. */
export function saveUnverified(connection: Connection, cid: string, content: Uint8Array): boolean {
  return connection.run('UPDATE document SET content = ? WHERE cid = ? AND content IS NULL', content, cid).changes > 0
}

/** False when the store already has the document, or does not want it. */
export function saveDocument(connection: Connection, cid: string, content: Uint8Array): boolean {
  const sql = 'UPDATE document SET content = ?, verified = 1, error = NULL WHERE cid = ? AND verified = 0'
  return connection.run(sql, content, cid).changes > 0
}

/** Notes a failure that was the gateways' own, and so is no attempt. */
export function saveObstacle(connection: Connection, cid: string, error: string): void {
  connection.run('UPDATE document SET error = ? WHERE cid = ? AND verified = 0', error, cid)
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

interface DocumentSettings {
  /** The user's gateways, without those whose URL may hold a key. */
  ownGateways: readonly string[]
  /** The gateways that the attempts were made at. */
  lastGateways: readonly string[]
  /** Set once every unverified copy is known not to rebuild to its CID. */
  copiesChecked: true
}

export function readDocumentSetting<Name extends keyof DocumentSettings>(
  connection: Connection,
  name: Name,
): DocumentSettings[Name] | undefined {
  return (
    JSON.parse(connection.value<string>('SELECT json FROM document_setting WHERE name = ?', name) ?? 'null') ??
    undefined
  )
}

export function saveDocumentSetting<Name extends keyof DocumentSettings>(
  connection: Connection,
  name: Name,
  value: DocumentSettings[Name] | undefined,
): void {
  const sql = `INSERT INTO document_setting VALUES (?, ?)
    ON CONFLICT DO UPDATE SET json = excluded.json WHERE json <> excluded.json`
  connection.run(sql, name, JSON.stringify(value ?? null))
}
