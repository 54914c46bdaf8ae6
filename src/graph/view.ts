import type { Warned } from '../progress.js'
import { type AsOf, momentOf } from './as-of.js'
import { type LensOptions, lensOf } from './lens.js'
import type { View } from './snapshot.js'

/** The options that choose what a query or an export sees. */
export interface ViewOptions extends LensOptions, Warned {
  /** Includes the ontology and schema.org's class tree. By default only a query that asks about them sees them. */
  vocabulary?: boolean | undefined
  /** Terms, vaults, positions and history as they stood after this block or at this time. */
  asOf?: AsOf | undefined
}

export function viewOf(options: ViewOptions): View {
  return { asOf: momentOf(options.asOf), lens: lensOf(options), vocabulary: options.vocabulary }
}
