import { ONE_TOKEN } from '../../rdf/amount.js'

/** What MultiVault v2 takes from a redemption. The rates are parts of `feeDenominator`. */
export interface Fees {
  protocolFee: bigint
  exitFee: bigint
  feeDenominator: bigint
  /** There is no exit fee while the term's vault on the default curve has fewer shares than this. */
  feeThreshold: bigint
  defaultCurveId: number
}

/** Of the square of the shares that stay. The curve's source changed from up to down in February 2026. */
export type Rounding = 'up' | 'down'

/** The plain progressive curve is the one with no offset. */
export type Curve = { kind: 'linear' } | { kind: 'progressive'; slope: bigint; offset: bigint; rounding: Rounding }

export interface Parameters {
  fees: Fees
  /** By id. A curve that is not here is unknown. */
  curves: ReadonlyMap<number, Curve>
}

export interface Totals {
  assets: bigint
  shares: bigint
}

const divideUp = (a: bigint, b: bigint): bigint => (a + b - 1n) / b

/** What a curve gives for `shares` of a vault, before fees. Undefined where the contract reverts. */
export function proceeds(curve: Curve, shares: bigint, vault: Totals): bigint | undefined {
  if (shares > vault.shares) return undefined
  if (curve.kind === 'linear') return vault.shares === 0n ? shares : (shares * vault.assets) / vault.shares
  const before = vault.shares + curve.offset
  const after = (before - shares) ** 2n
  const area = before ** 2n / ONE_TOKEN - (curve.rounding === 'up' ? divideUp(after, ONE_TOKEN) : after / ONE_TOKEN)
  return area < 0n ? undefined : (area * (curve.slope / 2n)) / ONE_TOKEN
}

/**
 * MultiVault's `previewRedeem`, in wei: what `shares` of a vault pay after fees. `defaultShares` is the total of the
 * same term's vault on the default curve, or 0 without one. Undefined on an unknown curve and where the contract reverts.
 */
export function previewRedeem(
  { fees, curves }: Parameters,
  curveId: number,
  shares: bigint,
  vault: Totals,
  defaultShares: bigint,
): bigint | undefined {
  const curve = curves.get(curveId)
  const gross = curve && proceeds(curve, shares, vault)
  if (gross === undefined) return undefined
  const staying = curveId === fees.defaultCurveId ? vault.shares - shares : defaultShares
  const fee = (rate: bigint): bigint => divideUp(gross * rate, fees.feeDenominator)
  const net = gross - fee(fees.protocolFee) - (staying >= fees.feeThreshold ? fee(fees.exitFee) : 0n)
  return net < 0n ? undefined : net
}
