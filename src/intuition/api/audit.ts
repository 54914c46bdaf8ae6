import { toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import { TermKind, TradeKind } from '../records/schema.js'
import { type ApiTable, OPEN_POSITIONS, type TableName } from './dialects.js'
import { type Digest, digestQuery, readDigest, summedFields } from './digest.js'
import { MAX_PAGES, type Where } from './pages.js'

/** Part of a table in which the store and the API disagree. */
export interface Mismatch {
  where: Where
  /** Of vaults and positions: the terms that have some in the store. */
  terms: string[]
  stored: number
  listed: number
}

/** The stored rows of one term, or of a few blocks. It reaches up to the next bucket's start. */
type Bucket = [start: string, count: number, ...sums: string[]]
type Range = readonly [from: number, to: number]

const BLOCKS_A_BUCKET = 32
const MAX_PARTS = 16

/** The stored rows that stand for those of an API table. */
const STORED: Readonly<Record<TableName, string>> = {
  atoms: `term r WHERE r.kind = ${TermKind.atom}`,
  triples: `term r WHERE r.kind = ${TermKind.triple}`,
  vaults: 'vault r CROSS JOIN term t ON t.id = r.term WHERE 1',
  positions: 'position r CROSS JOIN vault v ON v.id = r.vault CROSS JOIN term t ON t.id = v.term WHERE 1',
  deposits: `trade r WHERE r.kind <> ${TradeKind.redemption}`,
  redemptions: `trade r WHERE r.kind = ${TradeKind.redemption}`,
  share_price_changes: 'price r WHERE 1',
}

/**
 * Finds rows that appeared, changed or vanished behind the cursor. It compares the API's counts and sums with the
 * store's, and splits each part that differs until one request can read it. Events after `head` are left out.
 */
export async function* mismatches(
  client: GraphqlClient,
  connection: Connection,
  source: Source,
  table: ApiTable,
  head: number,
): AsyncGenerator<Mismatch> {
  const byTerm = summedFields(table).length > 0
  const buckets = [...connection.iterate<Bucket>(bucketsSql(table, head), source.id)]
  const column = (byTerm ? table.columns.term : table.columns.block)!
  const open = table.name === 'positions' ? OPEN_POSITIONS : {}
  const compared = byTerm ? open : { [column]: { _lte: String(head) } }
  const whereOf = ([from, to]: Range): Where => ({
    _and: [
      ...(from > 0 ? [{ [column]: { _gte: buckets[from]![0] } }] : []),
      ...(to < buckets.length ? [{ [column]: { _lt: buckets[to]![0] } }] : []),
    ],
  })

  async function* search(ranges: readonly Range[]): AsyncGenerator<Mismatch> {
    const wheres = ranges.map((range) => ({ _and: [whereOf(range), compared] }))
    for (const [i, listed] of (await readDigests(client, table, wheres)).entries()) {
      const range = ranges[i]!
      const own = buckets.slice(...range)
      const stored = own.reduce((sum, bucket) => sum + bucket[1], 0)
      if (stored === listed.count && sumsAgree(own, listed)) continue
      const requests = listed.count / (MAX_PAGES * table.cap)
      if (requests > 1 && own.length > 1) yield* search(split(range, Math.ceil(2 * requests)))
      else yield { where: whereOf(range), terms: byTerm ? own.map(([key]) => key) : [], stored, listed: listed.count }
    }
  }
  yield* search([[0, buckets.length]])
}

function bucketsSql(table: ApiTable, head: number): string {
  const rows = `FROM ${STORED[table.name]} AND r.source = ?`
  const sums = summedFields(table).map((field) => `sum_tokens(coalesce(r.${field}, '0'))`)
  // Shorter first, so that decimal ids sort as numbers.
  if (sums.length > 0)
    return `SELECT t.key, count(*), ${sums.join()} ${rows} GROUP BY t.id ORDER BY length(t.key), t.key`
  const start = `r.block / ${BLOCKS_A_BUCKET} * ${BLOCKS_A_BUCKET}`
  return `SELECT CAST(${start} AS TEXT), count(*) ${rows} AND r.block <= ${head} GROUP BY ${start} ORDER BY ${start}`
}

function sumsAgree(buckets: readonly Bucket[], { sums }: Digest): boolean {
  const stored = (i: number): bigint => buckets.reduce((sum, bucket) => sum + toWei(bucket[i + 2] as string), 0n)
  return sums.every((sum, i) => sum === undefined || sum === stored(i))
}

function split([from, to]: Range, wanted: number): Range[] {
  const parts = Math.min(wanted, MAX_PARTS, to - from)
  const edge = (i: number): number => from + Math.floor(((to - from) * i) / parts)
  return Array.from({ length: parts }, (_, i) => [edge(i), edge(i + 1)])
}

async function readDigests(client: GraphqlClient, table: ApiTable, wheres: readonly Where[]): Promise<Digest[]> {
  const names = wheres.map((_, i) => `w${i}`)
  const declared = names.map((name) => `$${name}: ${table.name}_bool_exp!`)
  const fields = names.map((name) => `${name}: ${digestQuery(table, `$${name}`)}`)
  const answer = await client.request<Record<string, unknown>>(
    `query (${declared.join(', ')}) { ${fields.join('\n')} }`,
    Object.fromEntries(names.map((name, i) => [name, wheres[i]])),
  )
  return names.map((name) => readDigest(client, table, answer[name]))
}
