import { setTimeout } from 'node:timers/promises'
import { StakegraphError } from '../errors.js'
import type { Documents } from './documents.js'
import type { Feed, Run } from './run.js'

const MAX_PAUSE_MS = 60_000
const READY_POLL_MS = 50
// With no new events, documents are looked at again only for the sake of those that failed.
const DOCUMENT_ROUND_MS = 60_000

/** Keeps the feeds up to date until the signal aborts, or all have reached `toBlock`. A network failure only pauses. */
export async function follow(run: Run, feeds: readonly Feed[], documents: Documents): Promise<void> {
  const { signal, pollInterval, toBlock = Number.POSITIVE_INFINITY } = run.options
  const turns = feeds.map((feed) => ({ feed, dueAt: 0, failures: 0 }))
  let documentsDueAt = 0
  const unlessOffline = async (work: () => Promise<void>): Promise<boolean> => {
    try {
      await work()
      return true
    } catch (error) {
      if (!(error instanceof StakegraphError) || error.code !== 'network') throw error
      run.warn(`${error.message} Still following: it is tried again shortly.`)
      return false
    }
  }

  while (!feeds.every((feed) => (feed.report().block ?? -1) >= toBlock)) {
    for (const turn of turns.filter(({ dueAt }) => dueAt <= performance.now())) {
      if (turn.feed.ready?.() === false) {
        turn.dueAt = performance.now() + READY_POLL_MS
        continue
      }
      const [start, before] = [performance.now(), turn.feed.report().events]
      turn.failures = (await unlessOffline(() => turn.feed.step())) ? 0 : turn.failures + 1
      const interval = 1000 * (pollInterval ?? turn.feed.interval)
      turn.dueAt = turn.failures
        ? performance.now() + Math.min(interval * 2 ** turn.failures, MAX_PAUSE_MS)
        : start + interval
      if (turn.feed.report().events > before) documentsDueAt = 0
    }
    const wait = Math.min(...turns.map(({ dueAt }) => dueAt)) - performance.now()
    // Even a feed that is behind leaves a moment for documents and for the caller's own work.
    const deadline = setTimeout(Math.max(wait, documents.busy ? 50 : 1), undefined, { signal }).catch(() => {})
    if (documents.busy || documentsDueAt <= performance.now()) {
      if (!documents.busy) documentsDueAt = performance.now() + DOCUMENT_ROUND_MS
      await unlessOffline(() => documents.work(deadline))
    }
    await deadline
    signal?.throwIfAborted()
  }
  await documents.work()
}
