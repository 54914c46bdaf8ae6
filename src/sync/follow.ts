import { setTimeout } from 'node:timers/promises'
import type { Feed } from '../feed.js'
import { linkAbort } from '../transport/http/linked-abort.js'
import type { Documents } from './documents/documents.js'
import { type Failures, noteOutcome } from './failures.js'
import { Outage } from './outage.js'
import type { Run } from './run.js'

const MAX_PAUSE_MS = 60_000
// With no new events, documents are looked at again only for the sake of those that failed.
const DOCUMENT_ROUND_MS = 60_000

/** Where one feed stands. Feeds share the writer, so they step one at a time, but they all prepare at once. */
interface Turn {
  feed: Feed
  dueAt: number
  failures: number
  outage: Outage
  /** Set once its preparation has ended, well or not. */
  prepared?: { outcome: Promise<void>; startedAt: number } | undefined
}

/**
 * Keeps the feeds up to date until the signal aborts, or all have reached `toBlock`. A network failure only pauses a
 * feed, and any other ends that feed alone.
 */
export async function follow(run: Run, feeds: readonly Feed[], documents: Documents, givenUp: Failures): Promise<void> {
  const { signal, pollInterval, toBlock = Number.POSITIVE_INFINITY } = run.options
  let turns = feeds.map((feed): Turn => ({ feed, dueAt: 0, failures: 0, outage: new Outage(run) }))
  const documentOutage = new Outage(run)
  // Not before the first step: a round of documents commits, and would save a new source that has not answered yet.
  let documentsDueAt = Number.POSITIVE_INFINITY
  let alarm: AbortController | undefined

  function prepare(turn: Turn): void {
    const [startedAt, outcome] = [performance.now(), turn.feed.prepare(turn.failures > 0)]
    const ended = (): void => {
      turn.prepared = { outcome, startedAt }
      turn.dueAt = 0
      alarm?.abort()
    }
    turn.dueAt = Number.POSITIVE_INFINITY
    outcome.then(ended, ended)
  }

  async function step(turn: Turn): Promise<void> {
    const { feed } = turn
    const { outcome, startedAt } = turn.prepared!
    const before = feed.report().events
    turn.prepared = undefined
    try {
      const ok = await turn.outage.attempt(feed.report().name, () => outcome.then(() => feed.step()))
      noteOutcome(run, feed.report().iri, ok)
      turn.failures = ok ? 0 : turn.failures + 1
    } catch (error) {
      givenUp.add(feed.report(), error)
      turns = turns.filter((other) => other !== turn)
      if (turns.length > 0) givenUp.warnOfAll()
      return
    }
    const interval = 1000 * (pollInterval ?? feed.interval)
    turn.dueAt = turn.failures
      ? performance.now() + Math.min(interval * 2 ** turn.failures, MAX_PAUSE_MS)
      : startedAt + interval
    if (feed.report().events > before || documentsDueAt === Number.POSITIVE_INFINITY) documentsDueAt = 0
  }

  if (turns.length > 0) givenUp.warnOfAll()
  while (!turns.every(({ feed }) => (feed.report().block ?? -1) >= toBlock)) {
    for (const turn of turns.filter(({ dueAt }) => dueAt <= performance.now())) {
      if (turn.prepared) await step(turn)
      else prepare(turn)
    }
    if (turns.length === 0) return
    const wait = Math.min(MAX_PAUSE_MS, ...turns.map(({ dueAt }) => dueAt - performance.now()))
    const { controller, release } = linkAbort(signal)
    alarm = controller
    // Even a feed that is behind leaves a moment for documents and for the caller's own work.
    const pause = Math.max(wait, documents.busy ? 50 : 1)
    const deadline = setTimeout(pause, undefined, { signal: controller.signal }).catch(() => {})
    if (documents.busy || documentsDueAt <= performance.now()) {
      if (!documents.busy) documentsDueAt = performance.now() + DOCUMENT_ROUND_MS
      await documentOutage.attempt('IPFS documents', () => documents.work(deadline))
    }
    await deadline
    release()
    signal?.throwIfAborted()
  }
  if (turns.length > 0) await documents.work()
}
