import type { Connection } from '../../store/connection.js'
import { END_OF_BLOCK, type Source, type SourceSettings } from '../../store/sources.js'
import type { Curve, Rounding } from './formulas.js'

/** `other` is a curve that follows neither formula. */
export type CurveFigures = 'linear' | 'other' | Progressive

interface Progressive {
  slope: string
  offset: string
  rounding?: Rounding | undefined
  /** Set when the rounding is that of another block. */
  assumed?: true
}

/** A deployment's settings as they are stored, as far as they are known. Each of the first three has its own event. */
export interface Figures {
  rates?: { protocolFee: string; exitFee: string } | undefined
  general?: { feeDenominator: string; feeThreshold: string } | undefined
  /** Only the contract tells the registry's address. */
  registry?: { address?: string; defaultCurveId: number } | undefined
  curves?: Record<number, CurveFigures> | undefined
}

export const LOGGED = ['rates', 'general', 'registry'] as const

/** A change event, or a reading: what the contracts answered at the end of a block. */
export interface Entry {
  block: number
  log: number
  figures: Figures
}

export interface FeeSettings extends SourceSettings {
  /** The user's figures, from before any change event. */
  fees?: Figures | undefined
  /** What `verify` found at `block`, by curve id, for figures that did not come from the contract. */
  roundings?: { block: number; curves: Record<number, Rounding> } | undefined
}

/** That of the curve's present source. */
const ASSUMED_ROUNDING: Rounding = 'down'

export const isReading = ({ log }: Entry): boolean => log === END_OF_BLOCK

/** Figures are always built with their keys in one order. */
export const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b)

export function curveOf(figures: CurveFigures): Curve | undefined {
  if (typeof figures === 'string') return figures === 'linear' ? { kind: 'linear' } : undefined
  const { slope, offset, rounding = ASSUMED_ROUNDING } = figures
  return { kind: 'progressive', slope: BigInt(slope), offset: BigInt(offset), rounding }
}

/** In chain order. */
export function entriesOf(connection: Connection, source: Source): Entry[] {
  return connection
    .all<Omit<Entry, 'figures'> & { figures: string }>(
      'SELECT block, log, figures FROM fee_change WHERE source = ? ORDER BY block, log',
      source.id,
    )
    .map((row) => ({ ...row, figures: JSON.parse(row.figures) }))
}
