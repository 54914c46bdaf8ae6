import type { Snapshot } from '../exporter.js'
import type { Quad } from '../rdf/terms.js'
import { rdf, sg } from '../rdf/vocabulary.js'
import { claimedEdges } from '../store/claimed-edges.js'
import { allows } from '../store/quads/pattern.js'
import { belongsToSource, listSources } from '../store/sources.js'

const REIFIES = rdf('reifies')
const AMOUNTS = new Set([sg('support'), sg('opposition')])

/**
 * What RDF 1.2 adds to `reader.all(graphs, merged)`: each claim as the reifier of its edges, in the edge's graph. Its
 * amounts come along only when their own graph is left out, since a second copy would double a sum over all graphs.
 */
export function* annotations({ connection, reader, graphs }: Snapshot, merged: boolean): Generator<Quad> {
  const sources = listSources(connection)
  for (const [claim, edges] of claimedEdges(connection, reader.statementFilter)) {
    const chosen = edges.filter((edge) => allows(graphs, edge[3]))
    const written = new Set<string>()
    for (const [s, p, o, g] of chosen) {
      const edge = `<<( ${s} ${p} ${o} )>>`
      if (written.size < written.add(merged ? edge : edge + g).size) yield [claim, REIFIES, edge, g]
    }
    const home = chosen.at(-1)?.[3]
    if (!graphs || !home) continue
    for (const [, property, amount, graph] of reader.scan({ s: new Set([claim]), p: AMOUNTS })) {
      // What an import says about a claim is not its stake.
      if (belongsToSource(graph, sources) && !graphs.has(graph)) yield [claim, property, amount, home]
    }
  }
}
