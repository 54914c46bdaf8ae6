import { option } from '../../option-names.js'
import type { Connection } from '../../store/connection.js'
import { type Source, sourceName } from '../../store/sources.js'
import type { ReducerState } from '../chain/state.js'
import { OTHER_CURVES } from '../records/schema.js'
import { curveOf, type Entry, entriesOf, type FeeSettings, type Figures, isReading, LOGGED } from './figures.js'
import type { Curve, Parameters } from './formulas.js'
import { priceWarnings } from './logged-prices.js'
import { presetOf, SAMPLE } from './presets.js'
import { knownAt } from './timeline.js'

export type Origin = 'contract' | 'preset' | 'user'

export interface SourceParameters {
  parameters: Parameters | undefined
  origin: Origin | undefined
  /** The ids of the curves whose rounding is assumed. */
  unsettled: number[]
  /** For whoever reads a value that was computed with them, or misses one. */
  warnings: string[]
}

/** A source's fees and curves after `block`, or now: the contract's own, or else the user's, or else a preset's. */
export function parametersOf(connection: Connection, source: Source, block?: number): SourceParameters {
  const name = sourceName(source)
  const state: ReducerState = JSON.parse(source.state)
  const none = (...warnings: string[]): SourceParameters => ({
    parameters: undefined,
    origin: undefined,
    unsettled: [],
    warnings,
  })
  if (!state.generation) return none()
  if (state.generation !== 'v2') {
    return none(
      `${name} is an EthMultiVault ${state.generation}, whose positions get no redeem value or profit. ` +
        'Use `sg:portfolioValue`, their share of the vault’s assets.',
    )
  }

  const now = source.cursor?.block ?? -1
  const at = Math.min(block ?? now, now)
  const entries = entriesOf(connection, source)
  const { figures, origin, carried } = choose(source, state, entries, at)
  const parameters = complete(figures)
  if (!parameters) {
    const isRead = entries.some(isReading)
    return none(
      `The fees and curves of ${name} are not known${isRead ? ` at block ${at}` : ''}, so its positions have no redeem ` +
        `value or profit. ${source.settings.api ? 'Sync' : `Sync it from ${isRead ? 'an archive' : 'a'} node (${option('rpc')}), or`} ` +
        `with ${option('fees')} to give them.`,
    )
  }

  const warnings: string[] = []
  if (origin === 'contract' && carried) {
    warnings.push(
      `Redeem values of ${name} use the fees last read from its contract, and a later change may be missing from ` +
        `its logs. A sync from a node (${option('rpc')}) reads them again.`,
    )
  } else if (origin === 'user' || (origin === 'preset' && presetOf(source) !== SAMPLE)) {
    warnings.push(secondHand(source, state, origin), ...priceWarnings(connection, source, parameters))
  }
  const unsettled = Object.entries(figures.curves ?? {}).flatMap(([id, curve]) =>
    typeof curve === 'object' && (!curve.rounding || curve.assumed) ? [Number(id)] : [],
  )
  if (unsettled.length > 0) {
    const remedy = origin === 'contract' ? 'A sync from an archive node' : '`stakegraph verify`'
    warnings.push(
      `How curve ${unsettled.join(', ')} of ${name} rounds at block ${at} is assumed, so a redeem value on it may be ` +
        `off by about a wei. ${remedy} settles it.`,
    )
  }
  const unknown = curvesInUse(connection, source, at, (id) => !parameters.curves.has(id))
  if (unknown.length > 0) {
    const isOther = unknown.every((id) => figures.curves?.[id] === 'other')
    warnings.push(
      `Positions of ${name} on curve ${unknown.join(', ')} have no redeem value or profit: ` +
        (isOther
          ? 'it is neither linear nor progressive, or takes fees of its own. Ask the contract’s previewRedeem.'
          : `the curve is not known at block ${at}. A sync from a node (${option('rpc')}) with that block’s state reads it.`),
    )
  }
  return { parameters, origin, unsettled, warnings }
}

function choose(
  source: Source,
  state: ReducerState,
  entries: readonly Entry[],
  block: number,
): { figures: Figures; origin: Origin; carried: boolean } {
  const { fees: own, roundings }: FeeSettings = source.settings
  const unreadTo = state.feesFromFile ? Number.POSITIVE_INFINITY : (state.feesUnreadTo ?? Number.POSITIVE_INFINITY)
  const { figures: known, carried } = knownAt(entries, block, unreadTo)
  const given = own ?? (entries.some(isReading) ? undefined : presetOf(source))
  if (!given || (known.curves && LOGGED.every((part) => known[part])))
    return { figures: known, origin: 'contract', carried }

  // A preset says nothing about the curves of a registry that an event has named since.
  const curves = { ...(known.curves ?? (own || !known.registry ? given.curves : {})) }
  for (const [id, rounding] of Object.entries(roundings && roundings.block <= block ? roundings.curves : {})) {
    const curve = curves[Number(id)]
    if (!known.curves && typeof curve === 'object') curves[Number(id)] = { ...curve, rounding }
  }
  return { figures: { ...given, ...known, curves }, origin: own ? 'user' : 'preset', carried }
}

function complete({ rates, general, registry, curves = {} }: Figures): Parameters | undefined {
  if (!rates || !general || !registry || general.feeDenominator === '0') return undefined
  const known = Object.entries(curves).flatMap(([id, figures]): [number, Curve][] => {
    const curve = curveOf(figures)
    return curve ? [[Number(id), curve]] : []
  })
  return {
    fees: {
      protocolFee: BigInt(rates.protocolFee),
      exitFee: BigInt(rates.exitFee),
      feeDenominator: BigInt(general.feeDenominator),
      feeThreshold: BigInt(general.feeThreshold),
      defaultCurveId: registry.defaultCurveId,
    },
    curves: new Map(known),
  }
}

function secondHand(source: Source, state: ReducerState, origin: Origin): string {
  const whose = origin === 'user' ? `given with ${option('fees')}` : 'that mainnet was deployed with'
  const start = `Redeem values of ${sourceName(source)} use the fees and curves ${whose}`
  if (source.settings.api)
    return `${start}. An API does not tell the contract’s own: \`stakegraph verify\` compares them.`
  const events =
    state.feesUnreadTo === -1 ? 'and the changes in its logs' : 'but an older Stakegraph did not record changes of them'
  return `${start}, ${events}. A sync from a node (${option('rpc')}) reads the contract’s own.`
}

/** Those of the wanted curves that have a vault. With curves 1 and 2 known, as they nearly always are, it scans nothing. */
function curvesInUse(connection: Connection, source: Source, block: number, wanted: (id: number) => boolean): number[] {
  const vaults = `FROM vault WHERE source = ${source.id} AND seen <= ${block}`
  const usual = [1, 2].filter((id) => wanted(id) && connection.value(`SELECT 1 ${vaults} AND curve = ? LIMIT 1`, id))
  return [...usual, ...connection.values<number>(`SELECT DISTINCT curve ${vaults} AND ${OTHER_CURVES}`).filter(wanted)]
}

const ORIGINS: Record<Origin, string> = { contract: 'the contract', preset: 'the preset', user: 'the user' }

/** One line for `status`. Undefined for a contract that has no redeem values. */
export function describeParameters(connection: Connection, source: Source): string | undefined {
  if ((JSON.parse(source.state) as ReducerState).generation !== 'v2') return undefined
  const { parameters, origin, unsettled } = parametersOf(connection, source)
  if (!parameters) return `unknown, so there are no redeem values (see ${option('fees')})`
  const { protocolFee, exitFee, feeDenominator } = parameters.fees
  const curves = [...parameters.curves].map(([id, curve]) =>
    curve.kind === 'linear'
      ? `curve ${id} linear`
      : `curve ${id} progressive, ${unsettled.includes(id) ? 'assumed to round' : 'rounds'} ${curve.rounding}`,
  )
  return [`from ${ORIGINS[origin!]}: protocol ${protocolFee} and exit ${exitFee} in ${feeDenominator}`, ...curves].join(
    '; ',
  )
}
