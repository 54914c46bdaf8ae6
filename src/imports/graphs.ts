import { StakegraphError } from '../errors.js'
import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { listSources } from '../store/sources.js'

/** Gives a function that refuses a graph of a synced source, so that no file changes what the chain says. */
export function graphGuard(connection: Connection, file: string): (graph: Term) => void {
  const sources = listSources(connection)
  return (graph) => {
    if (!sources.some((source) => graph.startsWith(`<${source.iri}:`))) return
    const message = `${file} would write to ${graph}, which a synced source keeps. Choose another --graph or --store.`
    throw new StakegraphError('input', message)
  }
}
