import { loadKinds } from '../datasets/kinds.js'
import type { SourceStatus } from '../datasets/sources.js'
import { reading, readQuads } from '../graph/snapshot.js'
import type { SpaceStatus } from '../protocols.js'
import { iriOf } from '../rdf/terms.js'
import { graphsOf, listDatasets, overlaps } from '../store/datasets.js'
import { type DiagnosticSummary, summariseDiagnostics } from '../store/diagnostics.js'
import { summariseUnresolved, type UnresolvedDocument } from '../store/documents.js'
import type { ImportStatus } from '../store/imports.js'
import { storeBytes } from '../store/open.js'
import type { RankingStatus } from '../store/rankings.js'

/** An entry of the registry. */
export interface DatasetStatus {
  /** What `remove` takes. */
  name: string
  /** `source`, `space`, `import`, `mapping`, `ranking` or `names`. */
  kind: string
  /** The graphs that hold its statements. */
  graphs: string[]
}

export interface Status {
  /** The store's folder; undefined for a graph opened without one. */
  store: string | undefined
  bytes: number
  datasets: DatasetStatus[]
  sources: SourceStatus[]
  /** GRC-20 spaces. */
  spaces: SpaceStatus[]
  imports: ImportStatus[]
  rankings: RankingStatus[]
  /** IPFS documents that the store still lacks. */
  unresolved: { count: number; examples: UnresolvedDocument[] }
  diagnostics: DiagnosticSummary
  /** Where one dataset repeats what another says. */
  warnings: string[]
}

export function readStatus(directory: string): Promise<Status> {
  return reading(directory, async (connection) => {
    const kinds = [...(await loadKinds()).values()]
    const filled = readQuads(connection).graphs().map(iriOf).sort()
    const datasets = listDatasets(connection).map((dataset) => ({
      name: dataset.name,
      kind: dataset.kind,
      graphs: graphsOf(connection, dataset, filled),
    }))
    return {
      store: directory,
      bytes: storeBytes(directory),
      datasets,
      ...Object.assign({}, ...kinds.map((kind) => kind.status?.(connection))),
      unresolved: summariseUnresolved(connection, 5),
      diagnostics: summariseDiagnostics(connection, 3),
      warnings: overlaps(connection),
    }
  })
}
