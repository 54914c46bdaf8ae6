import { literalParts, type Term } from '../rdf/terms.js'
import { NAME_GRAPHS, OWN_IRIS, sg } from '../rdf/vocabulary.js'
import type { Connection } from './connection.js'
import { findNode } from './statements.js'

export const ACCOUNT_NAME: Term = sg('accountName')

/** The graph of the names that the indexer of this source gives. Both are bare IRIs. */
export function namesGraph(source: string): string {
  return NAME_GRAPHS + source.slice(OWN_IRIS.length)
}

/** The name of each account in one such graph. */
export function namesIn(connection: Connection, graph: Term): Map<Term, string> {
  const sql = 'SELECT term, o FROM statement JOIN node ON id = s WHERE g = ?'
  const rows = connection.iterate<[Term, Term]>(sql, findNode(connection, graph) ?? 0)
  return new Map(Array.from(rows, ([account, name]) => [account, literalParts(name).value]))
}

/** Finds an indexer's name for an account. What an import or a mapping calls it does not count. */
export function nameFinder(connection: Connection): (account: Term) => string | undefined {
  let property: number | undefined
  const sql = `SELECT o FROM statement INDEXED BY statement_subject CROSS JOIN node graph ON graph.id = g
    WHERE s = (SELECT id FROM node WHERE term = ?) AND p = ? AND owner = s AND graph.term GLOB '<${NAME_GRAPHS}*'
    ORDER BY graph.term LIMIT 1`
  return (account) => {
    property ??= findNode(connection, ACCOUNT_NAME) ?? 0
    const name = property === 0 ? undefined : connection.value<Term>(sql, account, property)
    return name && literalParts(name).value
  }
}
