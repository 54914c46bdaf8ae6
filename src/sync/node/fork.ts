import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import { type Checkpoint, checkpointsUpTo, MAX_REORG_DEPTH } from '../../store/checkpoints.js'
import type { Connection } from '../../store/connection.js'
import { type Source, sourceName } from '../../store/sources.js'
import type { RpcClient } from '../../transport/rpc/client.js'

const BATCHES = { first: 1, later: 50 }
/** A node that has no logs for this many blocks in a row has pruned them. */
const MAX_SILENT = 5

/** Whether the node's logs of a block are in the store. Undefined when it gives none. */
export type LogCheck = (block: number) => Promise<boolean | undefined>

export type Standing =
  /** The node has the store's chain, as far as the node goes. `last` is the newest checkpoint that showed it. */
  | { kind: 'same'; last?: Checkpoint | undefined }
  /** The node could not show a block that it claims to have. */
  | { kind: 'unclear' }
  /** `last` is the newest checkpoint that is still on the node's chain. */
  | { kind: 'forked'; last: Checkpoint | undefined }

/**
 * Compares block hashes, and the logs of blocks that came without one. A head below the cursor proves nothing: only
 * blocks that the node has are compared.
 */
export async function compareChains(
  connection: Connection,
  source: Source,
  rpc: RpcClient,
  head: number,
  hasSameLogs: LogCheck = async () => true,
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
  // Checkpoints without a hash for which the node gives no logs: a reorg took them, or the node has pruned them.
  let silent: Checkpoint[] = []
  const endAt = (last: Checkpoint | undefined): Standing => ({
    kind: forked ? 'forked' : 'same',
    last: silent[0] ?? last,
  })
  for (let upTo = head, count = BATCHES.first; ; count = BATCHES.later) {
    const checkpoints = checkpointsUpTo(connection, source.id, upTo, count)
    if (checkpoints.length === 0) return endAt(undefined)
    const blocks = await rpc.blocks(checkpoints.map(({ block }) => block))
    for (const [i, last] of checkpoints.entries()) {
      if (!blocks[i]) return { kind: 'unclear' }
      upTo = last.block - 1
      const same = last.hash ? blocks[i].hash === last.hash : await hasSameLogs(last.block)
      // A node that has older logs has not pruned the newer ones.
      if (same && !last.hash && silent.length > 0) return { kind: 'forked', last }
      if (same) return endAt(last)
      if (same === undefined) {
        if (silent.push(last) === MAX_SILENT) return endAt(last)
        continue
      }
      if (cursor.block - last.block > MAX_REORG_DEPTH) refuseOtherChain(source, last.block)
      forked = true
      silent = []
    }
  }
}

function refuseOtherChain(source: Source, block: number): never {
  refuse(
    `The node's block ${block} is not the one that ${sourceName(source)} was synced from, and that is over ` +
      `${MAX_REORG_DEPTH} blocks back. It seems to serve another chain with the same id. The store was left as it ` +
      `is: check ${option('rpc')}, or sync into a new ${option('store')}.`,
  )
}
