import { StakegraphError } from '../errors.js'
import { type Checkpoint, checkpointsUpTo } from '../store/checkpoints.js'
import type { Connection } from '../store/connection.js'
import { type Source, sourceName } from '../store/sources.js'
import type { RpcClient } from '../transport/rpc.js'

/** A difference deeper than this is taken for another chain with the same id, not for a reorg. */
export const MAX_REORG_DEPTH = 10_000

const BATCHES = { first: 1, later: 50 }

export type Standing =
  /** The node has the store's chain, as far as the node goes. `last` is the newest checkpoint that showed it. */
  | { kind: 'same'; last?: Checkpoint | undefined }
  /** The node could not show a block that it claims to have. */
  | { kind: 'unclear' }
  /** `last` is the newest checkpoint that is still on the node's chain. */
  | { kind: 'forked'; last: Checkpoint | undefined }

/** Compares block hashes. A head below the cursor proves nothing: only blocks that the node has are compared. */
export async function compareChains(
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  head: number,
): Promise<Standing> {
  const { cursor } = source
  if (!cursor) return { kind: 'same' }
  let forked = false
  if (cursor.hash && cursor.block <= head) {
    const block = await rpc.block(cursor.block)
    if (!block) return { kind: 'unclear' }
    if (block.hash === cursor.hash) return { kind: 'same' }
    forked = true
  }
  for (let upTo = head, count = BATCHES.first; ; count = BATCHES.later) {
    const checkpoints = checkpointsUpTo(connection, source.id, upTo, count)
    if (checkpoints.length === 0) return forked ? { kind: 'forked', last: undefined } : { kind: 'same' }
    const blocks = await rpc.blocks(checkpoints.map(({ block }) => block))
    for (const [i, last] of checkpoints.entries()) {
      if (!blocks[i]) return { kind: 'unclear' }
      if (blocks[i].hash === last.hash) return { kind: forked ? 'forked' : 'same', last }
      if (cursor.block - last.block > MAX_REORG_DEPTH) throw otherChain(source, last.block)
      forked = true
      upTo = last.block - 1
    }
  }
}

function otherChain(source: Source, block: number): StakegraphError {
  return new StakegraphError(
    'input',
    `The node's block ${block} is not the one that ${sourceName(source)} was synced from, and that is over ` +
      `${MAX_REORG_DEPTH} blocks back. It seems to serve another chain with the same id. The store was left as it ` +
      'is: check --rpc, or sync into a new --store.',
  )
}
