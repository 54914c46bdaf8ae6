import { isUtf8 } from 'node:buffer'
import { messageOf } from '../../errors.js'
import type { SyncInput } from '../../protocol.js'
import { referenceTerm } from '../../rdf/jsonld/values.js'
import { type Term, type Triple, typed } from '../../rdf/terms.js'
import { accountTerm, PREFIXES, sg } from '../../rdf/vocabulary.js'
import type { Connection } from '../../store/connection.js'
import { listSources, type Source } from '../../store/sources.js'
import { findNode } from '../../store/statements.js'
import type { Writer } from '../../store/writer.js'
import type { Log } from '../../transport/logs/log.js'
import { graphOf, prefixOf, resource } from '../rdf/iris.js'
import { unreadContexts } from '../records/summary.js'
import { earlierLogs, firstAtomBlock, reachesBack } from './earlier.js'
import { type ContextEvent, EVENTS, type EventKind, type IntuitionEvent, v2Topic } from './events.js'

/** Each log owns its statements, so that they outlast a new reading of the atom. */
function ownerOf(source: Source, log: Log): Term {
  return resource(source.iri, 'context', `${log.block}:${log.index}`)
}

function uriTerm(uri: Uint8Array): Term | undefined {
  const bytes = Buffer.from(uri)
  if (isUtf8(bytes)) return referenceTerm(bytes.toString(), [])
  return typed(bytes.toString('hex').toUpperCase(), `${PREFIXES.xsd}hexBinary`)
}

/** States an `AtomContextRegistered`. Its URIs are anyone's text, and are never fetched. */
export function recordContext({ statements }: Writer, source: Source, event: ContextEvent, log: Log): void {
  const [atom, owner] = [resource(source.iri, 'term', event.term), ownerOf(source, log)]
  const uris = [...new Set(event.uris.flatMap((uri) => uriTerm(uri) ?? []))]
  statements.remove(owner)
  statements.add({ owner, graph: graphOf(source.iri, 'state'), source: source.id, block: log.block }, [
    [atom, sg('contextRegistrant'), accountTerm(event.registrant)],
    ...uris.map((uri): Triple => [atom, sg('contextUri'), uri]),
  ])
}

/** Whether this log was recorded, or is known to have been passed over. */
export function hasContext(connection: Connection, source: Source, log: Log): boolean {
  if (log.block <= (unreadContexts(connection, source) ?? -1)) return true
  return !!connection.value('SELECT 1 FROM statement WHERE owner = ?', findNode(connection, ownerOf(source, log)) ?? 0)
}

export function rewindContexts({ connection, statements }: Writer, source: Source, block: number): void {
  const prefix = `<${prefixOf(source.iri, 'context')}`
  const owners = connection.values<Term>(
    'SELECT term FROM node WHERE term > ? AND term < ? AND CAST(substr(term, ?) AS INTEGER) > ?',
    prefix,
    `${prefix}~`,
    prefix.length + 1,
    block,
  )
  for (const owner of owners) statements.remove(owner)
  connection.run('UPDATE unread_context SET block = min(block, ?) WHERE source = ?', block, source.id)
}

/** Format 1 dropped these logs. This notes how far each source had come, for `readUnreadContexts`. */
export function markUnreadContexts({ connection }: Writer): void {
  for (const { id, protocol, cursor, settings, state } of listSources(connection)) {
    if (protocol !== 'intuition') continue
    if (cursor && !settings.api && JSON.parse(state).generation === 'v2')
      connection.run('INSERT INTO unread_context VALUES (?, ?)', id, cursor.block)
  }
}

/** Goes back for the logs that format 1 dropped. They stay due until an input has given them all. */
export async function readUnreadContexts(
  writer: Writer,
  source: Source,
  input: SyncInput,
  decode: (kind: EventKind, log: Log) => IntuitionEvent | undefined,
): Promise<void> {
  const { connection } = writer
  const last = unreadContexts(connection, source)
  if (last === undefined) return
  const first = firstAtomBlock(connection, source, last)
  try {
    if (first !== undefined) {
      if (input.rpc && (await input.rpc.head()) < last) return
      const isAll = await reachesBack(connection, source, input, last)
      for await (const log of earlierLogs([v2Topic('AtomContextRegistered')], source, input, first, last)) {
        const event = decode(EVENTS.get(log.topics[0]!)!, log)
        if (event?.type !== 'context') continue
        if (connection.value('SELECT 1 FROM term WHERE source = ? AND key = ?', source.id, event.term))
          recordContext(writer, source, event, log)
      }
      if (!isAll) return
    }
    connection.run('DELETE FROM unread_context WHERE source = ?', source.id)
  } catch (error) {
    input.warn(`Context URIs up to block ${last} could not be read, so the next sync tries again: ${messageOf(error)}`)
  }
}
