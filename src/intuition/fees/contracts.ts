import { ONE_TOKEN } from '../../rdf/amount.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { view, wordOf } from '../verify/views.js'
import { type CurveFigures, curveOf, type Figures } from './figures.js'
import { proceeds, type Totals } from './formulas.js'

const VIEWS = {
  bondingCurveConfig: view('bondingCurveConfig'),
  vaultFees: view('vaultFees'),
  generalConfig: view('generalConfig'),
  count: view('count'),
  curveAddresses: view('curveAddresses', 'uint256'),
  previewRedeem: view('previewRedeem', 'uint256', 'uint256', 'uint256', 'uint256'),
}
/** The last is new in the contracts: such a curve prices as a linear one, and takes a fee of its own on top. */
const CURVE_VIEWS = [view('SLOPE'), view('OFFSET'), view('hasRedeemFeeHook')]

/** Mainnet has two. Any past these stay unknown. */
const MAX_CURVES = 64
const MAX_SEARCH = 10_000

/** A redemption that a curve is asked about. */
interface Probe {
  shares: bigint
  vault: Totals
}

const PROBES: readonly Probe[] = [
  { shares: 999_983n, vault: { shares: 1_999_993n, assets: 3_000_017n } },
  { shares: 2_718_281_828_459_045_235n, vault: { shares: 31_415_926_535_897_932_384n, assets: 57n * ONE_TOKEN + 7n } },
  { shares: 10n ** 25n + 3n, vault: { shares: 10n ** 25n + 1_000_003n, assets: 7n * 10n ** 24n + 1n } },
]

export interface Reading {
  figures: Required<Figures>
  /** The curves' addresses, by id. */
  addresses: Map<number, string>
}

/** The fees and curves of a MultiVault v2 at the end of `block`. Undefined when it does not answer as one. */
export async function readContracts(
  rpc: RpcClient,
  contract: string,
  block: number,
  limit?: () => AbortSignal,
): Promise<Reading | undefined> {
  const ask = (calls: readonly (readonly [to: string, data: string])[]): Promise<(string | undefined)[]> =>
    rpc.calls(
      calls.map(([to, data]) => ({ to, data })),
      block,
      limit?.(),
    )
  // Alone, because a batch that fails makes the client send smaller ones.
  const [config] = await ask([[contract, VIEWS.bondingCurveConfig()]])
  const defaultCurveId = wordOf(config, 1)
  if (!wordOf(config) || defaultCurveId === undefined) return undefined
  const registry = addressIn(config)
  const [rates, general, count] = await ask([
    [contract, VIEWS.vaultFees()],
    [contract, VIEWS.generalConfig()],
    [registry, VIEWS.count()],
  ])
  if ([wordOf(rates, 2), wordOf(general, 7), wordOf(count)].includes(undefined)) return undefined

  const ids = Array.from({ length: Math.min(Number(wordOf(count)), MAX_CURVES) }, (_, i) => i + 1)
  const addresses = (await ask(ids.map((id) => [registry, VIEWS.curveAddresses(id)]))).map(addressIn)
  const told = await ask(addresses.flatMap((address) => CURVE_VIEWS.map((own) => [address, own()] as const)))
  const trials = ids.map((id) =>
    trialOf(
      told.splice(0, CURVE_VIEWS.length).map((answer) => wordOf(answer)),
      id,
    ),
  )
  const answers = await ask(
    trials.flatMap(({ id, probes }) =>
      probes.map(
        ({ shares, vault }) => [registry, VIEWS.previewRedeem(shares, vault.shares, vault.assets, id)] as const,
      ),
    ),
  )
  const curves = trials.map(({ id, candidates, probes }) => {
    const given = answers.splice(0, probes.length).map((answer) => wordOf(answer))
    const fits = (candidate: CurveFigures): boolean =>
      probes.every(({ shares, vault }, i) => proceeds(curveOf(candidate)!, shares, vault) === given[i])
    return [id, candidates.find(fits) ?? 'other'] as const
  })
  return {
    figures: {
      rates: { protocolFee: `${wordOf(rates, 2)}`, exitFee: `${wordOf(rates, 1)}` },
      general: { feeDenominator: `${wordOf(general, 2)}`, feeThreshold: `${wordOf(general, 7)}` },
      registry: { address: registry, defaultCurveId: Number(defaultCurveId) },
      curves: Object.fromEntries(curves),
    },
    addresses: new Map(ids.map((id, i) => [id, addresses[i]!])),
  }
}

function addressIn(answer: string | undefined): string {
  return `0x${(wordOf(answer) ?? 0n).toString(16).padStart(40, '0').slice(-40)}`
}

/** What a curve may be, and the questions that tell. Neither its id nor its name is believed. */
function trialOf(
  [slope, offset = 0n, hasHook]: (bigint | undefined)[],
  id: number,
): { id: number; candidates: CurveFigures[]; probes: readonly Probe[] } {
  if (hasHook) return { id, candidates: [], probes: [] }
  if (!slope) return { id, candidates: ['linear'], probes: PROBES }
  const shape = { slope: `${slope}`, offset: `${offset}` }
  const [up, down] = [{ ...shape, rounding: 'up' } as const, { ...shape, rounding: 'down' } as const]
  const telling = tellingProbe(up, down)
  return telling
    ? { id, candidates: [up, down], probes: [...PROBES, telling] }
    : { id, candidates: [shape], probes: PROBES }
}

/** A redemption for which the two differ. With mainnet's slope one in twenty does; with a nearly flat one, hardly any. */
function tellingProbe(first: CurveFigures, second: CurveFigures): Probe | undefined {
  const [a, b] = [curveOf(first)!, curveOf(second)!]
  const vault = { shares: 1000n * ONE_TOKEN, assets: 1000n * ONE_TOKEN }
  for (let i = 1; i <= MAX_SEARCH; i++) {
    const shares = BigInt(i) * 61_803_398_874_989_484n
    if (proceeds(a, shares, vault) !== proceeds(b, shares, vault)) return { shares, vault }
  }
  return undefined
}
