// A query reads several figures of one holding, and each twice: whether it is there, and what it is. One tally serves all.
import { toTokens } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import { currentRevision } from '../../store/revisions.js'
import type { Source } from '../../store/sources.js'
import { readPositions, readTrades, type Tally, tally } from './tally.js'

export type Figure = 'paid' | 'received' | 'value' | 'profit' | 'migrated'

const MAX_KEPT = 20_000

interface Kept {
  revision: number
  tallies: Map<string, Tally>
  /** The sources in which a tally met a gap. */
  gaps: Set<number>
}

const KEPT = new WeakMap<Connection, Kept>()

/** Defines the SQL functions that `figureOf` calls. */
export function defineTallies(connection: Connection): void {
  const kept: Kept = { revision: -1, tallies: new Map(), gaps: new Set() }
  KEPT.set(connection, kept)
  // NULL means that the tally is not kept, so an unknown figure is empty.
  const read = (found: Tally, figure: Figure): string | bigint => {
    const amount = found[figure]
    return typeof amount === 'number' ? BigInt(amount) : amount === undefined ? '' : toTokens(amount)
  }
  const recall = (revision: number, key: string, figure: Figure): string | bigint | null => {
    if (revision !== kept.revision) Object.assign(kept, { revision, tallies: new Map(), gaps: new Set() })
    const found = kept.tallies.get(key)
    return found ? read(found, figure) : null
  }
  const add = (source: number, key: string, figure: Figure, trades: string | null, positions: string | null) => {
    const found = tally(readTrades(trades), readPositions(positions))
    if (found.hasGap) kept.gaps.add(source)
    if (kept.tallies.size >= MAX_KEPT) kept.tallies.clear()
    kept.tallies.set(key, found)
    return read(found, figure)
  }
  connection.define('kept_tally', recall, { deterministic: false })
  connection.define('new_tally', add, { deterministic: false })
}

/** SQL for what one tally adds up, as `TRADES_TEXT` and `positionsText` give it, and for a text that names it. */
export interface TallySql {
  key: string
  trades: string
  positions: string
}

/** SQL for one figure of a tally, or NULL where it is unknown. */
export function figureOf(source: Source, { key, trades, positions }: TallySql, figure: Figure): string {
  return `nullif(coalesce(kept_tally((SELECT max(id) FROM revision), ${key}, '${figure}'),
    new_tally(${source.id}, ${key}, '${figure}', ${trades}, ${positions})), '')`
}

/** Whether a tally of the store as it stands met a gap in the source's trades. Finding all gaps would read them all. */
export function metGap(connection: Connection, source: Source): boolean {
  const kept = KEPT.get(connection)
  return !!kept?.gaps.has(source.id) && kept.revision === currentRevision(connection)
}
