import { toFunctionSelector } from 'viem/utils'
import { PRO_RATA } from '../chain/events.js'

/** A term id, a curve id, an amount or an address. */
type Argument = string | number | bigint

/** Gives the data of a call. Arguments past those of the signature are dropped: a 1.x pro-rata vault has no curve id. */
type View = (...values: Argument[]) => string

/** `totals` and `price` take a term and a curve; `balance` takes an account before them. */
export type VaultViews = Record<'totals' | 'price' | 'balance', View>

/** One family of contracts, as `verify` asks it. */
export interface Views {
  count: View
  atom: View
  triple: View
  vault(curve: number): VaultViews
  /** Whether `count` includes counter-triples. */
  countsCounters: boolean
  /** The curves that every deployment has. */
  curves: readonly number[]
}

// Every argument is one word. Writing them directly matters for millions of calls.
export function view(name: string, ...types: string[]): View {
  const selector = toFunctionSelector(`${name}(${types.join(',')})`)
  return (...values) => selector + types.map((_, i) => BigInt(values[i]!).toString(16).padStart(64, '0')).join('')
}

const V1_PRO_RATA: VaultViews = {
  totals: view('vaults', 'uint256'),
  price: view('currentSharePrice', 'uint256'),
  balance: view('maxRedeem', 'address', 'uint256'),
}

const V1_CURVE: VaultViews = {
  totals: view('getCurveVaultState', 'uint256', 'uint256'),
  price: view('currentSharePriceCurve', 'uint256', 'uint256'),
  balance: view('maxRedeemCurve', 'address', 'uint256', 'uint256'),
}

const V2_VAULT: VaultViews = {
  totals: view('getVault', 'bytes32', 'uint256'),
  price: view('currentSharePrice', 'bytes32', 'uint256'),
  balance: view('getShares', 'address', 'bytes32', 'uint256'),
}

export const V1: Views = {
  count: view('count'),
  atom: view('atoms', 'uint256'),
  triple: view('getTripleAtoms', 'uint256'),
  vault: (curve) => (curve === PRO_RATA ? V1_PRO_RATA : V1_CURVE),
  countsCounters: false,
  curves: [PRO_RATA],
}

export const V2: Views = {
  count: view('totalTermsCreated'),
  atom: view('getAtom', 'bytes32'),
  triple: view('getTriple', 'bytes32'),
  vault: () => V2_VAULT,
  countsCounters: true,
  curves: [1, 2],
}

export const PREVIEW_REDEEM: View = view('previewRedeem', 'bytes32', 'uint256', 'uint256')

/** Word `n` of an answer. Undefined when the call reverted or gave less. */
export function wordOf(answer: string | undefined, n = 0): bigint | undefined {
  const digits = answer?.slice(2 + 64 * n, 2 + 64 * (n + 1))
  return digits?.length === 64 ? BigInt(`0x${digits}`) : undefined
}

/** An answer that is one `bytes` value, in hex: an offset, a length, and the content. */
export function bytesOf(answer: string | undefined): string | undefined {
  const length = wordOf(answer, 1)
  return length === undefined ? undefined : `0x${answer!.slice(130, 130 + 2 * Number(length))}`
}
