import { refuse } from '../errors.js'
import { spaceGraph } from '../grc20/rdf/iris.js'
import { listSpaces } from '../grc20/records/spaces.js'
import { option } from '../option-names.js'
import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { belongsToSource, listSources } from '../store/sources.js'

/** Gives a function that refuses the graph of a synced source or a space, so that no file changes what those say. */
export function graphGuard(connection: Connection, file: string): (graph: Term) => void {
  const sources = listSources(connection)
  const spaces = listSpaces(connection).map(({ key }) => spaceGraph(key))
  return (graph) => {
    const isSpace = spaces.includes(graph)
    if (!isSpace && !belongsToSource(graph, sources)) return
    const keeper = isSpace ? 'a GRC-20 space' : 'a synced source'
    refuse(
      `${file} would write to ${graph}, which ${keeper} keeps. Choose another ${option('graph')} or ${option('store')}.`,
    )
  }
}
