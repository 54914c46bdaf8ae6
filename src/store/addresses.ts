import { iri, iriOf, type Term } from '../rdf/terms.js'
import { normaliseIri } from '../rdf/vocabulary.js'
import { findNode, hashOf } from './statements.js'
import type { Writer } from './writer.js'

const mixedCase = (column: string): string => `${column} LIKE '<ethereum:0x%' AND ${column} <> lower(${column})`
const normal = (term: Term): Term => iri(normaliseIri(iriOf(term)))

/** Format 1 kept an imported `ethereum:` address as the file spelt it. Queries now ask for it in lower case. */
export function lowerCaseAddresses({ connection, changes }: Writer): void {
  const changed = new Set<number>()
  const update = (set: string, where: string, ...values: (string | number)[]): void => {
    const sql = `UPDATE statement SET ${set} WHERE ${where} RETURNING rowid`
    for (const row of connection.values<number>(sql, ...values)) changed.add(row)
  }
  const nodes = [...connection.iterate<[number, Term]>(`SELECT id, term FROM node WHERE ${mixedCase('term')}`)]
  for (const [id, term] of nodes) {
    if (normal(term) === term) continue
    changes.touch(term)
    const twin =
      findNode(connection, normal(term)) ??
      connection.run('INSERT INTO node (term) VALUES (?)', normal(term)).lastInsertRowid
    for (const place of ['s', 'p', 'g', 'owner']) update(`${place} = ?`, `${place} = ?`, twin, id)
  }
  const objects = [...connection.iterate<[number, Term]>(`SELECT rowid, o FROM statement WHERE ${mixedCase('o')}`)]
  for (const [row, o] of objects) update('o = ?, hash = ?', 'rowid = ?', normal(o), hashOf(normal(o)), row)

  for (const row of changed) {
    changes.touch(
      connection.value<Term>('SELECT term FROM statement JOIN node ON id = s WHERE statement.rowid = ?', row)!,
    )
    // A file may have said the same thing in both spellings.
    const owner = connection.value<Term>(
      `SELECT term FROM statement a JOIN statement b USING (s, p, hash, g, owner, o) JOIN node ON node.id = owner
       WHERE a.rowid = ? AND b.rowid <> a.rowid AND b.block IS a.block AND b.until IS a.until AND b.claim IS a.claim`,
      row,
    )
    if (owner === undefined) continue
    connection.run('DELETE FROM statement WHERE rowid = ?', row)
    connection.run('UPDATE import SET quads = quads - 1 WHERE iri = ?', iriOf(owner))
  }
}
