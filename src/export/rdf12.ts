import { refuse } from '../errors.js'
import type { Snapshot } from '../exporter.js'
import { option } from '../option-names.js'
import { isTripleTerm, type Term } from '../rdf/terms.js'
import { allows } from '../store/quads/pattern.js'
import { belongsToSource, listSources } from '../store/sources.js'

const DIRECTED = /"@[a-z\d-]+--(?:ltr|rtl)$/

/** Refuses, before anything is written, RDF 1.2 terms that the format cannot hold. Only an import can bring them. */
export function refuseRdf12({ connection, reader, graphs }: Snapshot, format: 'JSON-LD' | 'NextGraph'): void {
  const sources = listSources(connection)
  const imported = reader.graphs().filter((graph) => allows(graphs, graph) && !belongsToSource(graph, sources))
  const unfit = (term: Term): boolean => isTripleTerm(term) || (format === 'NextGraph' && DIRECTED.test(term))
  for (const [subject, , object, graph] of imported.length > 0 ? reader.all(new Set(imported), false) : []) {
    if (!unfit(object)) continue
    const kind = isTripleTerm(object) ? 'triple term' : 'text direction'
    refuse(
      `${format} cannot hold the RDF 1.2 ${kind} that ${subject} has in ${graph}. ` +
        `Use ${option('format', 'nquads')}, ntriples, turtle or trig, or choose other graphs with ${option('graph')}.`,
    )
  }
}
