import type { Imported, ImportJob } from '../importer.js'
import { type ImportFormat, readRdf } from '../rdf/read/read.js'
import { iriOf, type Term } from '../rdf/terms.js'
import { beginImport, countImport } from '../store/imports.js'
import type { Writer } from '../store/writer.js'
import { graphGuard } from './graphs.js'

export async function importRdf(writer: Writer, job: ImportJob): Promise<Imported> {
  const owner = beginImport(writer, job.file, job.graph)
  const checkGraph = graphGuard(writer.connection, job.file)
  const lines: Pick<Imported, 'skipped'> = {}
  const onSkipped = (count: number): void => {
    lines.skipped = count
  }
  const options = { ...job, format: job.format as ImportFormat | undefined, scope: iriOf(owner), onSkipped }
  const graphs = new Set<Term>()
  let quads = 0
  for await (const chunk of readRdf(job.file, options)) {
    for (const [s, p, o, own] of chunk) {
      const graph = job.graph ?? own ?? owner
      if (!graphs.has(graph)) checkGraph(graph)
      graphs.add(graph)
      if (writer.statements.addOnce(owner, [s, p, o, graph])) quads++
    }
  }
  countImport(writer.connection, owner, quads)
  return { kind: 'rdf', graphs: [...graphs].map(iriOf), quads, ...lines }
}
