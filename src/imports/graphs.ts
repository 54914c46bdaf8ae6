import { refuse } from '../errors.js'
import { option } from '../option-names.js'
import { iriOf, type Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { ownerOf } from '../store/datasets.js'

const KEEPERS: Readonly<Record<string, string>> = { source: 'a synced source', space: 'a GRC-20 space' }

/** Gives a function that refuses a graph that a dataset owns, so that no file changes what that says. */
export function graphGuard(connection: Connection, file: string): (graph: Term) => void {
  return (graph) => {
    const owner = ownerOf(connection, iriOf(graph))
    if (!owner) return
    const keeper = KEEPERS[owner.kind] ?? `a ${owner.kind}`
    refuse(
      `${file} would write to ${graph}, which ${keeper} keeps ("${owner.name}"). Choose another ${option('graph')} or ${option('store')}.`,
    )
  }
}
