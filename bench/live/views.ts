import { toFunctionSelector } from 'viem'
import { TOKEN } from '../logs/curves.js'
import { word } from '../logs/log-writer.js'

const REGISTRY = 0xc0n
const [SLOPE, OFFSET] = [TOKEN / 10n, 30n * TOKEN]
const addressOf = (curve: bigint): bigint => REGISTRY + curve

function proceeds(shares: bigint, total: bigint, assets: bigint, curve: bigint): bigint {
  if (curve === 1n) return (shares * assets) / total
  const square = (held: bigint): bigint => (held + OFFSET) ** 2n / TOKEN
  return ((square(total) - square(total - shares)) * (SLOPE / 2n)) / TOKEN
}

const VIEWS: Record<string, (to: bigint, args: bigint[]) => bigint[]> = {
  'bondingCurveConfig()': () => [REGISTRY, 1n],
  'vaultFees()': () => [50n, 75n, 125n],
  'generalConfig()': () => [1n, 1n, 10_000n, 1n, TOKEN / 100n, 10n ** 6n, 1000n, TOKEN],
  'count()': () => [2n],
  'curveAddresses(uint256)': (_, [curve]) => [addressOf(curve!)],
  'SLOPE()': (to) => (to === addressOf(2n) ? [SLOPE] : []),
  'OFFSET()': (to) => (to === addressOf(2n) ? [OFFSET] : []),
  'previewRedeem(uint256,uint256,uint256,uint256)': (_, args) => [proceeds(...(args as Parameters<typeof proceeds>))],
}
const BY_SELECTOR = new Map<string, (typeof VIEWS)[string]>(
  Object.entries(VIEWS).map(([signature, view]) => [toFunctionSelector(signature), view]),
)

/** `eth_call` for the fees and curves that a sync reads, with the deploy script's settings. Any other call gives nothing. */
export function callView({ to, data }: { to: string; data: string }): string {
  const args = (data.slice(10).match(/.{64}/g) ?? []).map((digits) => BigInt(`0x${digits}`))
  const words = BY_SELECTOR.get(data.slice(0, 10))?.(BigInt(to), args) ?? []
  return `0x${words.map((value) => word(value)).join('')}`
}
