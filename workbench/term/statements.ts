import { select } from '../data/endpoint.js'
import { prefixed, type Value } from '../data/values.js'

/** A node's values by property, under its prefixed name if it has one. */
export type Statements = ReadonlyMap<string, readonly Value[]>

/** Reads only the source's state graph: in the union, an atom also has an edge for each claim about it. */
export async function readStatements(source: string, node: string): Promise<Statements> {
  const rows = await select(`SELECT ?p ?o { GRAPH <${source}:state> { <${node}> ?p ?o } } ORDER BY ?p ?o`)
  const groups = Map.groupBy(rows, ({ p }) => prefixed(p!.value) ?? p!.value)
  return new Map([...groups].map(([property, group]) => [property, group.map(({ o }) => o!)]))
}
