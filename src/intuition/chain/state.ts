export type Generation = '1.0' | '1.5' | 'v2'

/** What the reducers remember between logs. It is saved with the cursor, so a sync may stop after any log. */
export interface ReducerState {
  generation?: Generation
  /** 1.x: the owner of new ghost shares. */
  admin?: string | undefined
  /** 1.0: the wei that a new triple adds to its three atoms together. */
  bonus?: string | undefined
  /** v2: the vaults that had their first price in transaction `tx` and still wait for their ghost shares. */
  opened?: { tx: string; vaults: string[] } | undefined
  /** v2: changes of fees were not asked for up to this block, or -1. An older Stakegraph asked for none, and left it out. */
  feesUnreadTo?: number | undefined
  /** v2: some logs came from a file, which need not hold those changes. */
  feesFromFile?: true | undefined
}
