import { withWriter } from '../store/writer.js'
import { type DocumentReport, resolveDocuments } from './documents.js'
import { syncFile } from './from-file.js'
import { syncNode } from './from-node.js'
import { checkOptions, type SyncOptions } from './options.js'
import type { Run, SourceReport } from './run.js'
import { resolveTargets } from './targets.js'

export interface SyncReport {
  sources: SourceReport[]
  documents: DocumentReport
  warnings: string[]
}

/** Brings the store in `directory` up to date: chain data first, then the IPFS documents that it refers to. */
export function sync(directory: string, given: SyncOptions): Promise<SyncReport> {
  const options = checkOptions(given)
  const warnings: string[] = []
  const warn = (message: string): void => {
    if (warnings.includes(message)) return
    warnings.push(message)
    options.onWarning?.(message)
  }
  return withWriter(directory, async (writer) => {
    const run: Run = { writer, options, warn }
    const diagnostics = (): number => writer.connection.value<number>('SELECT count(*) FROM diagnostic')!
    const before = diagnostics()
    const sources: SourceReport[] = []
    for (const target of await resolveTargets(run)) {
      const report = await ('file' in target ? syncFile(run, target) : syncNode(run, target))
      if (report) sources.push(report)
    }
    const documents = await resolveDocuments(run)
    const added = diagnostics() - before
    if (added > 0) warn(`${added} problems were found in records, which are kept as they came. \`status\` lists them.`)
    return { sources, documents, warnings }
  })
}
