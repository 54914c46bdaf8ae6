import { StakegraphError } from '../errors.js'
import type { Query } from './ast.js'
import { checkAssignments } from './read/assignments.js'
import { readPlainQuery } from './read/sparqljs.js'
import { readQuery } from './read/traqula.js'
import { nestingDepth } from './tokens.js'

const MAX_QUERY_LENGTH = 4_000_000
const MAX_NESTING = 64

export function checkLimits(text: string): void {
  if (text.length > MAX_QUERY_LENGTH) {
    throw new StakegraphError('limit', `The query has ${text.length} characters; the limit is ${MAX_QUERY_LENGTH}.`)
  }
  if (nestingDepth(text) > MAX_NESTING) {
    throw new StakegraphError('limit', `The query nests brackets more than ${MAX_NESTING} deep. Flatten it.`)
  }
}

/**
 * Reads SPARQL 1.2, `LATERAL` and `ADJUST`, with the predeclared prefixes and each IRI as the graph spells it.
 * Traqula reads all of it and places every syntax error, but loading it takes seven times as long as sparqljs.
 * So sparqljs is asked first, and can go when that is no longer so.
 */
export function parseQuery(text: string): Query {
  const query = readPlainQuery(text) ?? readQuery(text)
  checkAssignments(query, text)
  return query
}
