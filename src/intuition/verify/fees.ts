import { option } from '../../option-names.js'
import type { Difference } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import type { RpcClient } from '../../transport/rpc/client.js'
import { readContracts } from '../fees/contracts.js'
import { curveOf, type FeeSettings } from '../fees/figures.js'
import type { Curve, Parameters, Rounding } from '../fees/formulas.js'
import { parametersOf } from '../fees/parameters.js'

export interface FeeFindings {
  /** The source's own, with the roundings that were settled. */
  parameters?: Parameters
  differences: Difference[]
  notes: string[]
  settled?: FeeSettings | undefined
}

/** Compares the fees and curves that a v2 source's redeem values use with the contracts', and settles the roundings. */
export async function compareFees(connection: Connection, source: Source, rpc: RpcClient): Promise<FeeFindings> {
  const { block } = source.cursor!
  const { parameters, origin, unsettled, warnings } = parametersOf(connection, source)
  if (!parameters) return { differences: [], notes: warnings }
  const actual = (await readContracts(rpc, source.contract, block))?.figures
  if (!actual) return { parameters, differences: [], notes: ['The contract does not tell its fees and curves.'] }

  const differences: Difference[] = []
  const compare = (field: string, stored: string, contract: string): void => {
    if (stored !== contract) differences.push({ subject: source.iri, field, stored, contract })
  }
  const fees = { ...actual.rates!, ...actual.general!, defaultCurveId: actual.registry!.defaultCurveId }
  for (const [field, value] of Object.entries(parameters.fees))
    compare(field, `${value}`, `${fees[field as keyof typeof fees]}`)

  const notes: string[] = []
  const curves = new Map(parameters.curves)
  const roundings: Record<number, Rounding> = {}
  for (const [id, stored] of parameters.curves) {
    const figures = actual.curves![id]
    const rounding = typeof figures === 'object' ? figures.rounding : undefined
    if (rounding && stored.kind === 'progressive' && origin !== 'contract') {
      curves.set(id, { ...stored, rounding })
      roundings[id] = rounding
      if (unsettled.includes(id) || rounding !== stored.rounding) notes.push(`Curve ${id} rounds ${rounding}.`)
    }
    // A curve that was added to the figures, and never to the registry, has no vault either.
    if (figures) compare(`curve ${id}`, describe(curves.get(id)), describe(curveOf(figures)))
  }
  const settled = notes.length > 0 ? { roundings: { block, curves: roundings } } : undefined
  if (differences.length > 0) {
    const fromNode = source.settings.api ? '' : `, or sync from a node (${option('rpc')}), which reads them`
    notes.push(
      `Its redeem values use other figures than the contract. Sync with the right ${option('fees')}${fromNode}.`,
    )
  }
  return { parameters: { ...parameters, curves }, differences, notes, settled }
}

function describe(curve: Curve | undefined): string {
  if (curve?.kind !== 'progressive') return curve?.kind ?? 'another kind'
  return `slope ${curve.slope}, offset ${curve.offset}, rounding ${curve.rounding}`
}
