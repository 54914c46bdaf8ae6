import { NETWORKS } from '../../protocols.js'
import type { Source } from '../../store/sources.js'

/** The nodes to use for a source when none is given: its own saved ones, or else its preset's. */
export function savedUrls({ settings }: Source): readonly string[] | undefined {
  if (settings.rpc?.length) return settings.rpc
  // Someone who chose a private node does not expect their requests to go to a public one.
  return settings.private && !settings.api ? undefined : NETWORKS[settings.network ?? '']?.rpc
}
