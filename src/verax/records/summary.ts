import { option } from '../../option-names.js'
import type { SourceSummary } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import { describeFilter, type Source } from '../../store/sources.js'
import { isNewest, PORTALS, SCHEMAS } from './schema.js'

const COUNTED: Readonly<Record<string, string>> = {
  attestations: 'attestation r WHERE',
  revokedAttestations: 'attestation r WHERE revoked_block IS NOT NULL AND',
  schemas: `${SCHEMAS} r WHERE ${isNewest(SCHEMAS)} AND`,
  portals: `${PORTALS} r WHERE ${isNewest(PORTALS)} AND`,
}

/** Every table that has a block beside a time. */
const TIMED = [
  ['attestation', 'block', 'time'],
  ['attestation', 'revoked_block', 'revoked_time'],
  [SCHEMAS, 'block', 'time'],
  [PORTALS, 'block', 'time'],
]

function count(connection: Connection, source: Source, rows: string): number {
  return connection.value<number>(`SELECT count(*) FROM ${rows} source = ?`, source.id)!
}

/** What a user must know before trusting this source's figures. */
export function caveats(connection: Connection, source: Source): string[] {
  const { api, filter } = source.settings
  const notes: string[] = []
  const known = connection.values<string>(`SELECT key FROM ${SCHEMAS} WHERE source = ?`, source.id)
  for (const id of source.cursor ? (filter?.schema ?? []) : []) {
    if (!known.includes(id)) notes.push(`${option('schema')} ${id} names no schema that this source has. Check the id.`)
  }
  if (api && JSON.parse(source.state).pass) notes.push('Its subgraph is only partly read. Run `sync` to go on.')
  const orphans = api ? count(connection, source, 'attestation WHERE portal IS NULL AND') : 0
  if (orphans > 0) {
    notes.push(`${orphans} attestations have no sg:portal, because the subgraph drops a portal that was revoked.`)
  }
  return notes
}

export function summarise(connection: Connection, source: Source): SourceSummary {
  const { filter } = source.settings
  const scope = filter ? [`It holds only the attestations that match ${describeFilter(filter)}.`] : []
  return {
    generation: undefined,
    counts: Object.fromEntries(Object.entries(COUNTED).map(([name, rows]) => [name, count(connection, source, rows)])),
    notes: [...scope, ...caveats(connection, source)],
  }
}

/** The last block with a record at or before `time`, or -1. */
export function blockAt(connection: Connection, source: Source, time: number): number {
  const blocks = TIMED.map(([table, block, at]) => {
    const sql = `SELECT ${block} FROM ${table} WHERE ${block} IS NOT NULL AND +source = ? AND ${at} <= ?
      ORDER BY ${block} DESC LIMIT 1`
    return connection.value<number>(sql, source.id, time) ?? -1
  })
  return Math.max(...blocks)
}
