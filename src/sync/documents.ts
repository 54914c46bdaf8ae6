import { PROTOCOLS } from '../protocols.js'
import { dueDocuments, saveDocument, saveFailure, summariseUnresolved } from '../store/documents.js'
import { listSources } from '../store/sources.js'
import type { Writer } from '../store/writer.js'
import type { Run } from './run.js'

export interface DocumentReport {
  /** Fetched by this sync. */
  resolved: number
  /** Still missing from the store. */
  unresolved: number
}

const COMMIT_MS = 1000

/** Fetches the IPFS documents that records wait for. The chain data is already committed, so a failure costs none. */
export async function resolveDocuments({ writer, options, warn }: Run): Promise<DocumentReport> {
  const { connection } = writer
  const now = (): number => Math.floor(Date.now() / 1000)
  const due = options.ipfs ? dueDocuments(connection, now()) : []
  let resolved = 0
  let done = 0
  if (due.length > 0) {
    const { DEFAULT_GATEWAYS, fetchDocuments } = await import('../transport/ipfs.js')
    const gateways = options.ipfsGateway.length > 0 ? options.ipfsGateway : DEFAULT_GATEWAYS
    let committedAt = performance.now()
    for await (const fetched of fetchDocuments(due, { gateways, signal: options.signal, onWarning: warn })) {
      if ('content' in fetched) {
        saveDocument(connection, fetched.cid, fetched.content)
        resolved++
      } else saveFailure(connection, fetched.cid, fetched.error, now())
      await restate(writer, [fetched.cid])
      options.onProgress?.({ phase: 'fetching documents', unit: 'documents', done: ++done, total: due.length })
      if (performance.now() - committedAt < COMMIT_MS) continue
      writer.commit()
      committedAt = performance.now()
    }
    writer.commit()
  }
  if (resolved < done) {
    warn(`${done - resolved} IPFS documents could not be fetched. A later sync tries again; \`status\` says why.`)
  }
  return { resolved, unresolved: summariseUnresolved(connection, 0).count }
}

async function restate(writer: Writer, cids: readonly string[]): Promise<void> {
  const sources = listSources(writer.connection)
  for (const protocol of PROTOCOLS) {
    const own = sources.filter((source) => source.protocol === protocol.name)
    if (own.length > 0) await (await protocol.writing()).documentsChanged(writer, own, cids)
  }
}
