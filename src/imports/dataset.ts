import type { DatasetKind } from '../dataset.js'
import { registerDataset } from '../store/datasets.js'
import { adoptArtifacts, listImports, storedImports } from '../store/imports.js'
import { nameIn } from './identity.js'
import { remapRows, rowUsage } from './rows.js'
import { artifactsDataset, noteImports, ownersOf, withdraw } from './statements.js'

/** An import is one file or pipe of RDF or CSV, or a set of enrichment artifacts. It owns no graph. */
export const imports: DatasetKind = {
  adopt({ connection }) {
    for (const { iri } of storedImports(connection))
      registerDataset(connection, { kind: 'import', key: iri, name: nameIn(iri) })
    adoptArtifacts(connection, (graph) => artifactsDataset(connection, graph).id)
    noteImports(connection)
  },
  remove: withdraw,
  remap: remapRows,
  usage: rowUsage,
  owners: ownersOf,
  status: (connection) => ({ imports: listImports(connection) }),
}
