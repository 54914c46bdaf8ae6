import { ONE_TOKEN, toTokens, toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import { SECONDS_A_DAY } from './iris.js'

/** SQL that stands for each table in a `FROM`. */
export type Relations = Record<'term' | 'atom' | 'triple' | 'vault' | 'position' | 'trade' | 'price' | 'day', string>

const PRESENT: Relations = {
  term: 'term',
  atom: 'atom',
  triple: 'triple',
  vault: 'vault',
  position: 'position',
  trade: 'trade',
  price: 'price',
  day: 'day',
}

/** The SQL function `times_tokens`: a product of amounts, floored to wei. */
export function timesTokens(a: string, b: string): string {
  return toTokens((toWei(a) * toWei(b)) / ONE_TOKEN)
}

/** SQL for one column of the last price event of the vault `v` at or before `block`. */
export function lastPrice(column: string, block: number): string {
  return `(SELECT ${column} FROM price x WHERE x.vault = v.id AND x.source = v.source AND x.block <= ${block}
    ORDER BY x.block DESC, x.log DESC, x.n DESC LIMIT 1)`
}

/**
 * The tables as they stood after `block`, or as they stand. Nothing is copied: each trade holds the balance that it
 * left and each price event the vault's totals, so the past is the last of them up to that block.
 */
export function relationsOf(block: number | undefined): Relations {
  if (block === undefined) return PRESENT
  const last = (column: string): string => `coalesce(${lastPrice(column, block)}, '0')`
  const ghost = `(SELECT ghost_before FROM trade x WHERE x.holder = v.ghost_holder AND x.vault = v.id
    AND +x.block > ${block} AND ghost_before IS NOT NULL ORDER BY +x.block, x.log LIMIT 1)`
  const vault = `(SELECT id, source, term, curve, key, ${last('assets')} AS assets, ${last('shares')} AS shares,
    ${last('price')} AS price, ${last('times_tokens(shares, price)')} AS market_cap, coalesce(${ghost}, ghost) AS ghost,
    coalesce(${lastPrice('inexact', block)}, 0) AS inexact FROM vault v WHERE seen <= ${block})`
  // The pluses keep SQLite from walking all blocks when it is asked for one account or one vault.
  const position = `(SELECT +source AS source, holder AS account, vault, balance AS shares FROM trade t
    WHERE +block <= ${block} AND balance <> '0' AND NOT EXISTS (SELECT 1 FROM trade y
      WHERE y.holder = t.holder AND y.vault = t.vault AND +y.block <= ${block} AND (+y.block, y.log) > (t.block, t.log)))`
  const sum = (column: string): string => `(SELECT sum_tokens(${column}) FROM ${vault} w WHERE w.term = u.id)`
  const holders = `(SELECT count(DISTINCT account) FROM vault w CROSS JOIN ${position} h ON h.vault = w.id WHERE w.term = u.id)`
  const created = ['creator', 'block', 'time', 'tx'].map(
    (column) => `iif(block <= ${block}, ${column}, NULL) AS ${column}`,
  )
  const ofTerm = (table: string): string =>
    `(SELECT * FROM ${table} z WHERE (SELECT block FROM term WHERE id = z.term) <= ${block})`
  return {
    term: `(SELECT id, source, key, iif(block <= ${block}, kind, 0) AS kind, iif(block <= ${block}, label, key) AS label,
      ${sum('assets')} AS staked, ${sum('market_cap')} AS market_cap, ${holders} AS holders, ${created.join(', ')}
      FROM term u WHERE seen <= ${block})`,
    atom: ofTerm('atom'),
    triple: ofTerm('triple'),
    vault,
    position,
    trade: `(SELECT * FROM trade WHERE +block <= ${block})`,
    price: `(SELECT * FROM price WHERE +block <= ${block})`,
    day: `(SELECT source, day, first, min(last, ${block}) AS last FROM day WHERE first <= ${block})`,
  }
}

/** The last block with an event at or before `time`; -1 when there is none, and undefined when events have no times. */
export function blockAt(connection: Connection, source: Source, time: number): number | undefined {
  if (source.cursor && source.cursor.time === undefined) return undefined
  const later = 'SELECT min(first) FROM day WHERE source = ? AND day > ?'
  const before =
    connection.value<number | null>(later, source.id, Math.floor(time / SECONDS_A_DAY)) ?? Number.MAX_SAFE_INTEGER
  const blocks = ['trade', 'price', 'term'].map((table) => {
    const sql = `SELECT block FROM ${table} WHERE source = ? AND block < ? AND time <= ? ORDER BY block DESC LIMIT 1`
    return connection.value<number>(sql, source.id, before, time) ?? -1
  })
  return Math.max(...blocks)
}
