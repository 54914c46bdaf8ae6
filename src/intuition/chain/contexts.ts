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
import { readLogRanges } from '../../transport/rpc/log-ranges.js'
import { graphOf, prefixOf, resource } from '../rdf/iris.js'
import { TermKind } from '../records/schema.js'
import { unreadContexts } from '../records/summary.js'
import { type ContextEvent, EVENTS, type EventKind, type IntuitionEvent } from './events.js'

const topicOf = (name: string): string =>
  [...EVENTS].find(([, { family, signature }]) => family === 'v2' && signature.startsWith(`${name}(`))![0]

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

/** The logs of one event in these blocks. */
async function* logsOf(name: string, source: Source, input: SyncInput, from: number, to: number): AsyncGenerator<Log> {
  const topics = [topicOf(name)]
  if (input.rpc) {
    const { contract: address, settings } = source
    for await (const { logs } of readLogRanges(input.rpc, { address, topics, from, to, maxRange: settings.maxRange }))
      yield* logs
    return
  }
  for await (const logs of input.scan(topics, from)) {
    yield* logs.filter(({ block }) => block >= from && block <= to)
    if (logs.some(({ block }) => block > to)) return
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
  const atoms = `FROM term WHERE source = ? AND kind = ${TermKind.atom} AND block <= ?`
  const first = connection.value<number | null>(`SELECT min(block) ${atoms}`, source.id, last) ?? undefined
  try {
    if (first !== undefined) {
      if (input.rpc && (await input.rpc.head()) < last) return
      // A file of later logs, or a node that prunes in silence, lacks the first atom too.
      let reachesBack = false
      for await (const _ of logsOf('AtomCreated', source, input, first, first)) reachesBack = true
      for await (const log of logsOf('AtomContextRegistered', source, input, first, last)) {
        const event = decode(EVENTS.get(log.topics[0]!)!, log)
        if (event?.type !== 'context') continue
        if (connection.value('SELECT 1 FROM term WHERE source = ? AND key = ?', source.id, event.term))
          recordContext(writer, source, event, log)
      }
      if (!reachesBack) return
    }
    connection.run('DELETE FROM unread_context WHERE source = ?', source.id)
  } catch (error) {
    input.warn(`Context URIs up to block ${last} could not be read, so the next sync tries again: ${messageOf(error)}`)
  }
}
