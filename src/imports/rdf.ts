import type { Imported, ImportJob } from '../importer.js'
import { type ImportFormat, readRdf } from '../rdf/read/read.js'
import { iriOf, type Term } from '../rdf/terms.js'
import type { Writer } from '../store/writer.js'
import { graphGuard } from './graphs.js'
import { asImport } from './statements.js'

export function importRdf(writer: Writer, job: ImportJob): Promise<Imported> {
  return asImport(writer, job, writeQuads)
}

async function writeQuads(writer: Writer, job: ImportJob, owner: Term): Promise<Imported> {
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
  return { kind: 'rdf', graphs: [...graphs].map(iriOf), quads, ...lines }
}
