import { fromRdfJs } from '../../rdf/rdfjs.js'
import type { RawResult } from '../../results/raw.js'
import { readSolutions } from '../../results/solutions.js'
import type { Node } from '../../sparql/ast.js'

export type Row = (Node | undefined)[]

export function countRows(result: RawResult): number {
  return 'json' in result ? JSON.parse(result.json).results.bindings.length : 0
}

/** A SELECT's answer as rows that `VALUES` can hold. The query must make no blank node. */
export function rowsOf(result: RawResult, variables: readonly Node[]): Row[] {
  const solutions = readSolutions(result)
  const columns = variables.map((variable) => solutions.variables.indexOf(variable.slice(1)))
  return solutions.rows.map((row) => columns.map((i) => row[i] && fromRdfJs(row[i])))
}
