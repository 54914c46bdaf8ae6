import type { ProtocolDocuments } from '../../protocol.js'
import { PROTOCOLS } from '../../protocols.js'
import type { Connection } from '../../store/connection.js'
import { listSources } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'

// What the protocols in a store know of its documents, and do with them.

function inUse(connection: Connection): Promise<ProtocolDocuments[]> {
  const names = new Set(listSources(connection).map(({ protocol }) => protocol))
  return Promise.all(PROTOCOLS.flatMap((protocol) => (names.has(protocol.name) && protocol.documents?.()) || []))
}

/** These CIDs, those of the most staked records first. */
export async function byStake(connection: Connection, cids: readonly string[]): Promise<string[]> {
  if (cids.length < 2) return [...cids]
  const staked = (await inUse(connection)).flatMap((protocol) => protocol.byStake(connection, cids))
  return [...new Set([...staked, ...cids])]
}

/** Gives a function that finds, from an indexer's copy, the bytes that hash to the CID. */
export async function rebuilder(
  connection: Connection,
): Promise<(cid: string, copy: Uint8Array) => Uint8Array | undefined> {
  const protocols = await inUse(connection)
  const { findContent } = await import('../../transport/ipfs/content.js')
  function* forms(copy: Uint8Array): Generator<Uint8Array> {
    for (const protocol of protocols) yield* protocol.pinnedForms(copy)
  }
  return (cid, copy) => findContent(cid, forms(copy))
}

export async function countNamed(connection: Connection): Promise<{ named: number; total: number }> {
  const counts = (await inUse(connection)).map((protocol) => protocol.countNamed(connection))
  return counts.reduce((a, b) => ({ named: a.named + b.named, total: a.total + b.total }), { named: 0, total: 0 })
}

/** Restates the records that refer to these documents. */
export async function restate(writer: Writer, cids: readonly string[]): Promise<void> {
  if (cids.length === 0) return
  const sources = listSources(writer.connection)
  for (const protocol of PROTOCOLS) {
    const own = sources.filter((source) => source.protocol === protocol.name)
    if (own.length > 0) await (await protocol.writing()).documentsChanged(writer, own, cids)
  }
}
