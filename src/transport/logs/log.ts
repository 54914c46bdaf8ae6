import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'

/** An event log, checked and normalised: hex is lower case with `0x`. */
export interface Log {
  address: string
  topics: string[]
  data: string
  block: number
  /** Position in the block. */
  index: number
  blockHash: string | undefined
  transaction: string
  /** Unix seconds. Some nodes and files leave it out. */
  time: number | undefined
  transactionIndex?: number | undefined
  /** Set on a copy that says that a reorg took the log away. */
  removed?: true | undefined
}

/** Logs that cannot all be true. From a node that is worth another try. */
export class ConflictingLogs extends StakegraphError {
  /** What was found, to follow "has". */
  readonly conflict: string

  constructor(conflict: string) {
    super(
      'network',
      `The node's answer has ${conflict}. Run the command again, or give another node with ${option('rpc')}.`,
    )
    this.conflict = conflict
  }
}

// Polygon zkEVM and Hedera have numbered logs within each transaction. Such an index gets its transaction's in front.
const TRANSACTION_STEP = 100_000
const MAX_INDEX = 2 ** 31 - 2

export function compareLogs(a: Log, b: Log): number {
  if (a.block !== b.block) return a.block - b.block
  const placed = a.transactionIndex !== undefined && b.transactionIndex !== undefined
  return (placed && a.transactionIndex! - b.transactionIndex!) || a.index - b.index
}

/** The same for a log and for the copy that marks it removed. */
export function logId(log: Log): string {
  return `${log.address} ${log.block} ${log.index} ${log.transaction} ${log.blockHash}`
}

/** Takes out the logs whose last copy is marked removed. That copy stays, and no other marked one does. */
export function cancelRemoved(logs: Log[]): Log[] {
  const blocks = new Set<number>()
  for (const log of logs) if (log.removed) blocks.add(log.block)
  if (blocks.size === 0) return logs
  const [first, last] = [new Map<string, Log>(), new Map<string, Log>()]
  for (const log of logs.filter(({ block }) => blocks.has(block))) {
    const id = logId(log)
    if (!first.has(id)) first.set(id, log)
    last.set(id, log)
  }
  for (const [id, log] of last) {
    // Either the block came back, or the list is newest first.
    if (log.blockHash && !log.removed && first.get(id)!.removed)
      throw new ConflictingLogs(`log ${log.index} of block ${log.block} marked "removed" before the log itself`)
  }
  return logs.filter((log) => {
    const final = blocks.has(log.block) ? last.get(logId(log))! : log
    return final.removed ? log === final : !log.removed
  })
}

/**
 * Whole blocks' logs in chain order, each once and with an index that rises through its block. Sorts `logs` in place.
 * Only a true copy is dropped: two logs that claim one place throw `ConflictingLogs`.
 */
export function orderLogs(logs: Log[]): Log[] {
  const ordered: Log[] = []
  let before: Log | undefined
  let hash: string | undefined
  for (const log of logs.sort(compareLogs)) {
    if (log.block !== before?.block) {
      hash = log.blockHash
      ordered.push(log)
    } else {
      hash ??= log.blockHash
      if (log.blockHash !== undefined && log.blockHash !== hash)
        throw new ConflictingLogs(`logs of two forks in block ${log.block}, and neither is marked "removed"`)
      if (compareLogs(before, log) === 0) requireCopy(before, log)
      else ordered.push(log.index > ordered.at(-1)!.index ? log : renumbered(log, ordered.at(-1)!))
    }
    before = log
  }
  return ordered
}

function requireCopy(a: Log, b: Log): void {
  const place = `with logIndex ${a.index} in block ${a.block}`
  if (a.transaction !== b.transaction)
    throw new ConflictingLogs(`logs of two transactions ${place}, and no transactionIndex that tells their order`)
  if (a.address !== b.address || a.data !== b.data || a.topics.join() !== b.topics.join())
    throw new ConflictingLogs(`two different logs of one transaction ${place}`)
}

function renumbered(log: Log, before: Log): Log {
  const index = (log.transactionIndex ?? 0) * TRANSACTION_STEP + log.index
  if (index > before.index && index <= MAX_INDEX) return { ...log, index }
  throw new ConflictingLogs(`logs in block ${log.block} whose logIndex and transactionIndex give no order`)
}
