import type { Source } from '../../store/sources.js'
import { NETWORKS } from '../networks.js'
import type { Figures } from './figures.js'

const RISING = { slope: '100000000000000000', offset: '30000000000000000000' }

/** From the contracts' deploy script. When mainnet's curve changed its rounding is not published. */
export const MAINNET: Figures = {
  rates: { protocolFee: '125', exitFee: '75' },
  general: { feeDenominator: '10000', feeThreshold: '1000000000000000000' },
  registry: { defaultCurveId: 1 },
  curves: { 1: 'linear', 2: RISING },
}

/** The sample was recorded with the same settings, on the published bytecode. */
export const SAMPLE: Figures = { ...MAINNET, curves: { 1: 'linear', 2: { ...RISING, rounding: 'up' } } }

export function presetOf({ settings, chainId, contract }: Source): Figures | undefined {
  if (settings.network === 'sample') return SAMPLE
  const mainnet = NETWORKS.intuition!
  return chainId === mainnet.chainId && contract === mainnet.contract ? MAINNET : undefined
}
