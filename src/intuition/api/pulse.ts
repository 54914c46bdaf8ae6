import type { GraphqlClient } from '../../transport/graphql/client.js'
import type { ApiTable, Dialect } from './dialects.js'
import { digestQuery, readDigest } from './digest.js'
import { unusable } from './pages.js'
import { cellText, type RawRow, secondsOf } from './row.js'

export interface Head {
  block: number
  time?: number | undefined
}

/** What one request tells about the API as a whole. */
export interface Pulse {
  head: Head
  /** The tables that can be read from that block on, each with its number of such rows. */
  counts: Map<ApiTable, number>
  /** Differs from the last one when a row was added or changed since that block. */
  fingerprint: string
}

/** The API's head, and its rows from block `since` on, or all of them. */
export async function readPulse(client: GraphqlClient, dialect: Dialect, since: number | undefined): Promise<Pulse> {
  const tables = dialect.tables.filter((table) => since === undefined || table.columns.block)
  const digests = tables.map((table) => {
    const where = since === undefined ? '{}' : `{ ${table.columns.block}: { _gte: ${since} } }`
    return `${table.name}: ${digestQuery(table, where)}`
  })
  const stats = 'head: stats(limit: 1) { block: last_processed_block_number time: last_processed_block_timestamp }'
  const events = `head: events(order_by: { block_number: desc }, limit: 1) { block: block_number time: ${dialect.eventTime} }`
  const answer = await client.request<RawRow>(`{ ${dialect.statesHead ? stats : events}\n${digests.join('\n')} }`)
  let head = headOf(client, answer)
  if (!head && dialect.statesHead) head = headOf(client, await client.request(`{ ${events} }`))
  return {
    head: head ?? { block: 0 },
    counts: new Map(tables.map((table) => [table, readDigest(client, table, answer[table.name]).count])),
    fingerprint: JSON.stringify([since, head, answer]),
  }
}

function headOf(client: GraphqlClient, answer: RawRow): Head | undefined {
  const row = (answer.head as RawRow[] | undefined)?.[0]
  const block = cellText(row?.block, 'its last block')
  if (block === undefined) return undefined
  if (!/^\d{1,15}$/.test(block)) throw unusable(client, 'gives no number as its last block')
  return { block: Number(block), time: secondsOf(cellText(row?.time, 'its last time') ?? '') }
}
