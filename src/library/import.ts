import { resolve } from 'node:path'
import { StakegraphError } from '../errors.js'
import type { LongCall } from '../progress.js'
import { type ImportFormat, readRdf } from '../rdf/read.js'
import { iri, iriOf, type Term } from '../rdf/terms.js'
import { countImport, ensureImport } from '../store/imports.js'
import { listSources } from '../store/sources.js'
import { type Writer, withWriter } from '../store/writer.js'
import { graphIri } from './graph-iri.js'

export interface ImportOptions extends LongCall {
  /** The graph for everything in the file. Without it, triples go to a graph named after the file and quads keep theirs. */
  graph?: string | undefined
  /** Without it, the extension tells, or else the content. */
  format?: ImportFormat | undefined
}

export interface ImportReport {
  file: string
  graphs: string[]
  quads: number
  warnings: string[]
}

/** Each file is one transaction: a file that fails adds nothing, and the files before it stay. */
export function importFiles(
  directory: string,
  files: readonly string[],
  options: ImportOptions,
): Promise<ImportReport[]> {
  const graph = options.graph === undefined ? undefined : graphIri(options.graph)
  return withWriter(directory, async (writer) => {
    const reports: ImportReport[] = []
    for (const file of files) {
      try {
        reports.push(await importRdf(writer, file, { ...options, graph }))
      } catch (error) {
        if (!(error instanceof StakegraphError)) throw error
        const earlier = reports.length > 0 ? ` The files before it were (${reports.length}).` : ''
        throw new StakegraphError(error.code, `${error.message} Nothing of this file was imported.${earlier}`, {
          cause: error,
        })
      }
      writer.commit()
    }
    return reports
  })
}

async function importRdf(writer: Writer, file: string, options: ImportOptions): Promise<ImportReport> {
  const { connection, statements } = writer
  const scope = ensureImport(connection, resolve(file), options.graph)
  const owner = iri(scope)
  const sources = listSources(connection)
  const graphs = new Set<Term>()
  const warnings: string[] = []
  const onWarning = (message: string): void => void warnings.push(message)
  let quads = 0
  statements.remove(owner)
  for await (const chunk of readRdf(file, { ...options, scope, onWarning })) {
    for (const [s, p, o, own] of chunk) {
      const graph = options.graph === undefined ? (own ?? owner) : iri(options.graph)
      if (!graphs.has(graph) && sources.some((source) => graph.startsWith(`<${source.iri}:`))) {
        const message = `${file} would write to ${graph}, which a synced source keeps. Choose another --graph or --store.`
        throw new StakegraphError('input', message)
      }
      graphs.add(graph)
      if (statements.addOnce(owner, [s, p, o, graph])) quads++
    }
  }
  if (quads === 0) warnings.push(`${file} holds no statements.`)
  countImport(connection, scope, quads)
  return { file, graphs: [...graphs].map(iriOf), quads, warnings }
}
