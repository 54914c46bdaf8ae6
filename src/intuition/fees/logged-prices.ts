import { ONE_TOKEN, toTokens, toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import { type Source, sourceName } from '../../store/sources.js'
import type { Parameters } from './formulas.js'

// No index leads to a curve's vaults, and every query of a derived value waits for this.
const NEWEST_VAULTS = 1000

/** Warns of a slope and an offset that do not give the share price that the contract logged. */
export function priceWarnings(connection: Connection, source: Source, { curves }: Parameters): string[] {
  return [...curves].flatMap(([id, curve]) => {
    if (curve.kind !== 'progressive') return []
    const vault = connection.get<{ shares: string; price: string }>(
      `SELECT shares, price FROM (SELECT * FROM vault ORDER BY id DESC LIMIT ${NEWEST_VAULTS})
       WHERE source = ? AND curve = ? AND price <> '0' LIMIT 1`,
      source.id,
      id,
    )
    if (!vault) return []
    const priceAt = (slope: bigint, offset: bigint): bigint => ((toWei(vault.shares) + offset) * slope) / ONE_TOKEN
    const [logged, expected] = [toWei(vault.price), priceAt(curve.slope, curve.offset)]
    if (expected === logged) return []
    const remedy = priceAt(curve.offset, curve.slope) === logged ? 'The two are swapped.' : 'Check both.'
    return (
      `Redeem values and profits on curve ${id} of ${sourceName(source)} are likely wrong: its slope and offset give a ` +
      `share price of ${toTokens(expected)} where the contract gave ${vault.price}. ${remedy}`
    )
  })
}
