import type { Quad, Term } from '../rdf/terms.js'
import type { Connection } from './connection.js'

const node = (column: string): string => `(SELECT term FROM node WHERE id = r.${column})`

/** Each claim with its direct edges, mapped ones too. `filter` is SQL on the statement `r`. */
export function* claimedEdges(connection: Connection, filter: string): Generator<[claim: Term, edges: Quad[]]> {
  const sql = `SELECT ${node('owner')}, ${node('s')}, ${node('p')}, o, ${node('g')} FROM statement r
    INDEXED BY statement_owner WHERE r.claim IS NOT NULL AND (${filter}) ORDER BY owner, g`
  let group: [Term, Quad[]] | undefined
  for (const [claim, s, p, o, g] of connection.iterate<[Term, Term, Term, Term, Term]>(sql)) {
    if (!group || group[0] !== claim) {
      if (group) yield group
      group = [claim, []]
    }
    group[1].push([s, p, o, g])
  }
  if (group) yield group
}
