import type { Warned } from '../progress.js'
import type { Term } from '../rdf/terms.js'
import { type AsOf, momentOf } from './as-of.js'
import { namesDerived } from './derived.js'
import { type LensOptions, lensOf } from './lens.js'
import type { View } from './snapshot.js'

/** The options that choose what a query or an export sees. */
export interface ViewOptions extends LensOptions, Warned {
  /** Includes the ontology and schema.org's class tree. By default only a query that asks about them sees them. */
  vocabulary?: boolean | undefined
  /** Includes redeem values and profits. By default they come only when one of their terms or their graph is named. */
  derived?: boolean | undefined
  /** Terms, vaults, positions and history as they stood after this block or at this time. */
  asOf?: AsOf | undefined
}

export function viewOf(options: ViewOptions): View {
  const { vocabulary, derived } = options
  return { asOf: momentOf(options.asOf), lens: lensOf(options), vocabulary, derived }
}

/** For a reader of these graphs, or with none of all. */
export function viewOfGraphs(options: ViewOptions, graphs: readonly Term[]): View {
  const view = viewOf(options)
  return graphs.length === 0 ? view : { ...view, derived: namesDerived(graphs) ? (view.derived ?? true) : undefined }
}
