import type { DatasetKind } from '../dataset.js'
import type { ProtocolWriting, SourceSummary } from '../protocol.js'
import { protocolNamed } from '../protocols.js'
import type { Connection } from '../store/connection.js'
import { readContact } from '../store/contacts.js'
import { keepOnlyDocuments } from '../store/documents.js'
import { deleteSource, listSources, registerSource, type Source, sourceName } from '../store/sources.js'

/** How far behind a source is, by what the last sync or a running follower saw. Times are in ISO 8601. */
export interface SourceLag {
  /** The newest block of its node or API. Absent for a source that only files have fed. */
  head?: number | undefined
  /** How many blocks the cursor is short of `head`, confirmations included. */
  behind?: number | undefined
  /** When `head` was seen. The chain has gone on since. */
  checkedAt?: string | undefined
  /** Set while every sync since this time has failed. */
  failingSince?: string | undefined
}

export interface SourceStatus extends SourceSummary, SourceLag {
  name: string
  iri: string
  protocol: string
  chainId: number
  contract: string
  /** The cursor: the last block applied. */
  block: number | undefined
  /** When the newest event happened, in ISO 8601. */
  time: string | undefined
}

/** Deployments on a chain, of whichever protocol. */
export const sources: DatasetKind = {
  adopt({ connection }) {
    for (const source of listSources(connection)) registerSource(connection, source)
  },
  async remove({ connection, changes }, { key }) {
    const source = listSources(connection).find(({ iri }) => iri === key)!
    changes.touchAll()
    deleteSource(connection, source)
    ;(await writingOf(source)).sourceRemoved?.(connection)
    const named = await forEachSource(connection, (writing, other) => writing.documentsOf(connection, other))
    keepOnlyDocuments(connection, named.flat())
  },
  async remap(writer, rule) {
    await forEachSource(writer.connection, (writing, source) => writing.remap(writer, source, rule))
  },
  usage: async (connection) =>
    (await forEachSource(connection, (writing, source) => writing.usage(connection, source))).flat(),
  status: (connection) => ({ sources: listSources(connection).map((source) => statusOf(connection, source)) }),
}

function writingOf(source: Source): Promise<ProtocolWriting> {
  return protocolNamed(source.protocol).writing()
}

async function forEachSource<Result>(
  connection: Connection,
  work: (writing: ProtocolWriting, source: Source) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  for (const source of listSources(connection)) results.push(await work(await writingOf(source), source))
  return results
}

function statusOf(connection: Connection, source: Source): SourceStatus {
  return {
    name: sourceName(source),
    iri: source.iri,
    protocol: source.protocol,
    chainId: source.chainId,
    contract: source.contract,
    block: source.cursor?.block,
    time: isoTime(source.cursor?.time),
    ...lagOf(connection, source),
    ...protocolNamed(source.protocol).summarise(connection, source),
  }
}

function lagOf(connection: Connection, { id, cursor, settings }: Source): SourceLag {
  const contact = readContact(connection, id)
  if (!contact) return {}
  const head = contact.head ?? undefined
  return {
    head,
    behind: head === undefined ? undefined : Math.max(0, head - (cursor?.block ?? settings.fromBlock ?? 0)),
    checkedAt: isoTime(contact.checkedAt),
    failingSince: isoTime(contact.failingSince),
  }
}

function isoTime(seconds: number | null | undefined): string | undefined {
  return seconds == null ? undefined : new Date(seconds * 1000).toISOString().replace('.000', '')
}
