import type { Connection } from './connection.js'

/** Something wrong with one record, which did not stop the sync. */
export interface Diagnostic {
  /** The bare IRI of the record. */
  subject: string
  code: string
  message: string
}

export interface DiagnosticSummary {
  count: number
  byCode: Record<string, number>
  examples: Diagnostic[]
}

export function addDiagnostic(
  connection: Connection,
  { subject, code, message }: Diagnostic,
  origin: { source?: number; block?: number; raw?: string | undefined },
): void {
  connection.run(
    'INSERT INTO diagnostic (subject, source, block, code, message, raw) VALUES (?, ?, ?, ?, ?, ?)',
    subject,
    origin.source ?? null,
    origin.block ?? null,
    code,
    message,
    origin.raw ?? null,
  )
}

export function clearDiagnostics(connection: Connection, subject: string): void {
  connection.run('DELETE FROM diagnostic WHERE subject = ?', subject)
}

export function clearDiagnosticsAfter(connection: Connection, source: number, block: number): void {
  connection.run('DELETE FROM diagnostic WHERE source = ? AND block > ?', source, block)
}

/** Counts by code, with the first `examples` of each. */
export function summariseDiagnostics(connection: Connection, examples: number): DiagnosticSummary {
  const codes = connection.all<{ code: string; n: number }>(
    'SELECT code, count(*) AS n FROM diagnostic GROUP BY code ORDER BY n DESC, code',
  )
  return {
    count: codes.reduce((sum, { n }) => sum + n, 0),
    byCode: Object.fromEntries(codes.map(({ code, n }) => [code, n])),
    examples: codes.flatMap(({ code }) =>
      connection.all<Diagnostic>(
        'SELECT subject, code, message FROM diagnostic WHERE code = ? LIMIT ?',
        code,
        examples,
      ),
    ),
  }
}
