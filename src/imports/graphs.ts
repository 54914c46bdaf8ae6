import { StakegraphError } from '../errors.js'
import { spaceGraph } from '../grc20/iris.js'
import { listSpaces } from '../grc20/spaces.js'
import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { listSources } from '../store/sources.js'

/** Gives a function that refuses a graph of a synced source, so that no file changes what the chain says. */
export function graphGuard(connection: Connection, file: string): (graph: Term) => void {
  const sources = listSources(connection)
  const spaces = listSpaces(connection).map(({ key }) => spaceGraph(key))
  return (graph) => {
    if (!spaces.includes(graph) && !sources.some((source) => graph.startsWith(`<${source.iri}:`))) return
    const message = `${file} would write to ${graph}, which a synced source or a GRC-20 space keeps. Choose another --graph or --store.`
    throw new StakegraphError('input', message)
  }
}
