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
}

export function compareLogs(a: Log, b: Log): number {
  return a.block - b.block || a.index - b.index
}

/** Chain order, with the duplicates that some providers return dropped. Sorts `logs` in place. */
export function orderLogs(logs: Log[]): Log[] {
  logs.sort(compareLogs)
  return logs.filter((log, i) => i === 0 || compareLogs(logs[i - 1]!, log) !== 0)
}
