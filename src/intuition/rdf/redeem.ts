// SQL for what shares would redeem for. `vault` is the alias of a row of the vaults, and `shares` SQL for an amount.
import { toTokens, toWei } from '../../rdf/amount.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import { type Curve, type Parameters, previewRedeem } from '../fees/formulas.js'
import type { Relations } from './past.js'

type Known = string | null

// An SQL function cannot read the store, so its parameters wait here. A deployment has few sets in its life.
const ids = new Map<string, number>()
const known: Parameters[] = []

/** A number that stands for these parameters in SQL. */
export function parametersId(parameters: Parameters): number {
  const text = JSON.stringify([parameters.fees, [...parameters.curves]], (_, value) =>
    typeof value === 'bigint' ? String(value) : value,
  )
  if (!ids.has(text)) ids.set(text, known.push(parameters) - 1)
  return ids.get(text)!
}

export function parametersById(id: number): Parameters {
  return known[id]!
}

const MAX_NOTED = 10
/** The last vaults met whose totals did not cover a position. To search for them would read every position. */
const noted = new WeakMap<Connection, Set<number>>()
/** Likewise the last vaults met with a position on which the contract reverts, and its shares. */
const notedDust = new WeakMap<Connection, Map<number, string>>()

/** Defines the SQL function `redeem_value`. Its amounts are in tokens. */
export function defineRedeemValue(connection: Connection): void {
  const vaults = new Set<number>()
  const dust = new Map<number, string>()
  noted.set(connection, vaults)
  notedDust.set(connection, dust)
  connection.define(
    'redeem_value',
    (id: number, vault: number, curve: number, held: string, assets: Known, total: string, ofDefault: Known) => {
      const parameters = parametersById(id)
      const isLinear = parameters.curves.get(curve)?.kind === 'linear'
      const [shares, totalShares] = [toWei(held), toWei(total)]
      if (shares > totalShares || (isLinear && assets === null)) {
        if (vaults.add(vault).size > MAX_NOTED) vaults.delete(vaults.values().next().value!)
        return null
      }
      const totals = { assets: isLinear ? toWei(assets!) : 0n, shares: totalShares }
      const value = previewRedeem(parameters, curve, shares, totals, ofDefault ? toWei(ofDefault) : 0n)
      if (value !== undefined) return toTokens(value)
      if (parameters.curves.has(curve) && dust.set(vault, held).size > MAX_NOTED) dust.delete(dust.keys().next().value!)
      return null
    },
  )
}

/** Whether this connection has met a vault of the source whose totals are missing or below a position, and still are. */
export function metLackingTotals(connection: Connection, source: Source, rows: Relations): boolean {
  const sql = `SELECT 1 FROM ${rows.vault} v CROSS JOIN ${rows.position} p ON p.vault = v.id
    WHERE v.id = ? AND v.source = ? AND (v.assets IS NULL OR compare_tokens(p.shares, v.shares) > 0) LIMIT 1`
  return [...(noted.get(connection) ?? [])].some((vault) => connection.value(sql, vault, source.id))
}

/** Whether this connection has met a position of the source that is worth less than its fees, and still is. */
export function metDust(
  connection: Connection,
  source: Source,
  rows: Relations,
  parameters: Parameters | undefined,
): boolean {
  const sql = `SELECT 1 FROM ${rows.vault} v CROSS JOIN ${rows.position} p ON p.vault = v.id
    WHERE v.id = ? AND v.source = ? AND p.shares = ? AND ${redeemValue(parameters, rows, 'v', 'p.shares')} IS NULL
      AND ${payout(parameters, rows, 'v', 'p.shares')} IS NOT NULL LIMIT 1`
  return [...(notedDust.get(connection) ?? [])].some(([vault, held]) => connection.value(sql, vault, source.id, held))
}

/** What `previewRedeem` gives, in tokens. NULL where that is not known, and where the contract reverts. */
export function redeemValue(
  parameters: Parameters | undefined,
  rows: Relations,
  vault: string,
  shares: string,
): string {
  if (!parameters) return 'NULL'
  const { defaultCurveId } = parameters.fees
  const ofDefault = `(SELECT shares FROM ${rows.vault} rv WHERE rv.term = ${vault}.term AND rv.curve = ${defaultCurveId})`
  return `redeem_value(${parametersId(parameters)}, ${vault}.id, ${vault}.curve, ${shares},
    ${vault}.assets, ${vault}.shares, iif(${vault}.curve = ${defaultCurveId}, NULL, ${ofDefault}))`
}

/** The same, but 0 for dust that is worth less than its fees, on which the contract reverts. */
export function payout(parameters: Parameters | undefined, rows: Relations, vault: string, shares: string): string {
  const isDust = `${isPriced(parameters, vault)} AND compare_tokens(${shares}, ${vault}.shares) <= 0`
  return `coalesce(${redeemValue(parameters, rows, vault, shares)}, iif(${isDust}, '0', NULL))`
}

/** True where the vault's curve is known, and the totals that it reads. */
export function isPriced(parameters: Parameters | undefined, vault: string): string {
  return byCurve(parameters, vault, ({ kind }) => (kind === 'linear' ? `${vault}.assets IS NOT NULL` : '1'))
}

/** True where `redeemValue` is not NULL. It computes that only for shares that are near to dust or to the whole vault. */
export function isRedeemable(
  parameters: Parameters | undefined,
  rows: Relations,
  vault: string,
  shares: string,
): string {
  if (!parameters) return '0'
  const { protocolFee, exitFee, feeDenominator } = parameters.fees
  const [part, whole] = [shares, `${vault}.shares`].map((amount) => `CAST(${amount} AS REAL)`)
  // Lower bounds on the proceeds, which must be a thousand wei. A rising curve rounds an area before it scales that.
  const isAboveDust = byCurve(parameters, vault, (curve) => {
    if (curve.kind === 'linear') return `${part} * ${vault}.assets > 1e-15 * ${whole}`
    return `${part} * (${whole} + ${toTokens(curve.offset)}) * min(${toTokens(curve.slope / 2n)}, 1) > 1e-15`
  })
  const isPlain =
    2n * (protocolFee + exitFee) <= feeDenominator ? `${part} * (1 + 1e-14) < ${whole} AND ${isAboveDust}` : '0'
  return `iif(${isPlain}, 1, ${redeemValue(parameters, rows, vault, shares)} IS NOT NULL)`
}

/** A number that is quick to compute and not below `redeemValue` but for rounding: it takes no exit fee. */
export function redeemCeiling(parameters: Parameters | undefined, vault: string, shares: string): string {
  if (!parameters) return '0'
  const { protocolFee, feeDenominator } = parameters.fees
  const part = `CAST(${shares} AS REAL)`
  const gross = byCurve(parameters, vault, (curve) => {
    if (curve.kind === 'linear') return `${part} * ${vault}.assets / ${vault}.shares`
    return `(${part} * (2 * (${vault}.shares + ${toTokens(curve.offset)}) - ${part}) + 1e-18) * ${toTokens(curve.slope / 2n)}`
  })
  return `coalesce(${gross} * (${feeDenominator - protocolFee}) / ${feeDenominator}, 0)`
}

function byCurve(parameters: Parameters | undefined, vault: string, test: (curve: Curve) => string): string {
  const cases = [...(parameters?.curves ?? [])].map(([id, curve]) => `WHEN ${id} THEN ${test(curve)}`)
  return cases.length > 0 ? `CASE ${vault}.curve ${cases.join(' ')} ELSE 0 END` : '0'
}
