import { type AsOf, momentOf } from '../graph/as-of.js'
import type { View } from '../graph/snapshot.js'

/** The options that choose what a query or an export sees. */
export interface ViewOptions {
  /** Terms, vaults, positions and history as they stood after this block or at this time. */
  asOf?: AsOf | undefined
  onWarning?: ((message: string) => void) | undefined
}

export function viewOf(options: ViewOptions): View {
  return { asOf: momentOf(options.asOf) }
}
