import { cancelRemoved, compareLogs, type Log, orderLogs } from '../../transport/logs/log.js'

/** A file may be out of order within this many logs. */
export const ORDER_WINDOW = 100_000

// Logs that wait outlive the young generation of the heap, which is slow. So a file that starts in order gets less.
const ORDERED_WINDOW = 2000

/**
 * Sorts a file's logs (only those of `contract`, if given) as far as a window allows and drops duplicates. Every
 * chunk but the last ends with a whole block, and starts with the copies marked `removed` that nothing took back.
 * When an ordered file has a bad line, the logs before it still come.
 */
export async function* inChainOrder(
  chunks: AsyncIterable<Log[]>,
  contract?: string,
  window = ORDER_WINDOW,
): AsyncGenerator<Log[]> {
  let held: Log[] = []
  let threshold = 2 * window
  let disordered = false
  try {
    for await (const chunk of chunks) {
      for (const log of chunk) {
        if (contract !== undefined && log.address !== contract) continue
        disordered ||= !log.removed && held.length > 0 && compareLogs(held[held.length - 1]!, log) > 0
        held.push(log)
      }
      if (held.length < threshold) continue
      const keep = disordered ? window : Math.min(window, ORDERED_WINDOW)
      const ordered = held.sort(compareLogs)
      let cut = Math.max(ordered.length - keep, 0)
      while (cut > 0 && ordered[cut - 1]!.block === ordered[cut]!.block) cut--
      held = ordered.slice(cut)
      threshold = held.length + keep
      if (cut > 0) yield settle(ordered.slice(0, cut))
    }
  } catch (error) {
    if (held.length > 0 && !disordered && (error as { code?: string }).code === 'input') yield settle(held)
    throw error
  }
  if (held.length > 0) yield settle(held)
}

function settle(held: Log[]): Log[] {
  const logs = cancelRemoved(held)
  if (logs === held) return orderLogs(logs)
  return [...logs.filter((log) => log.removed), ...orderLogs(logs.filter((log) => !log.removed))]
}
