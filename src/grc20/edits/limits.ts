import { StakegraphError } from '../../errors.js'

/** What the specification advises. Geo publishes no more than 10 MiB. */
export const MAX_EDIT_BYTES = 64 << 20
/** The reference encoder's limit. */
const MAX_OPS = 1_000_000
// Ids do not compress, so real edits shrink about threefold. A small edit may hold anything.
const MAX_RATIO = 200
const ANY_RATIO_BYTES = 4 << 20

export function checkOpCount(file: string, ops: number): void {
  if (ops > MAX_OPS) throw new StakegraphError('limit', `${file} has ${ops} ops. An edit may have ${MAX_OPS}.`)
}

export function expandsTooMuch(packed: number, size: number): boolean {
  return size > MAX_EDIT_BYTES || (size > ANY_RATIO_BYTES && size > MAX_RATIO * packed)
}

export function checkExpansion(file: string, packed: number, size: bigint): void {
  if (!expandsTooMuch(packed, Number(size))) return
  throw new StakegraphError(
    'limit',
    `${file} would expand from ${packed} to ${size} bytes. An edit may have ${MAX_EDIT_BYTES >> 20} MiB, ` +
      `and past ${ANY_RATIO_BYTES >> 20} MiB may expand ${MAX_RATIO} times.`,
  )
}
