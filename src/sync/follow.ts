import type { Feed } from '../feed.js'
import { type Followed, follow as followAll, Outage } from '../transport/follow.js'
import type { Documents } from './documents/documents.js'
import { type Failures, noteOutcome } from './failures.js'
import type { Names } from './names.js'
import type { Run } from './run.js'

// With no new events, documents are looked at again only for the sake of those that failed.
const DOCUMENT_ROUND_MS = 60_000

/** Keeps the feeds up to date, and fetches documents and names meanwhile, until the signal aborts or all have reached `toBlock`. */
export async function follow(
  run: Run,
  feeds: readonly Feed[],
  documents: Documents,
  givenUp: Failures,
  names: Names | undefined,
): Promise<void> {
  const { signal, pollInterval, toBlock = Number.POSITIVE_INFINITY } = run.options
  const warn = (message: string): void => run.warn(message, 'again')
  const live = new Set(feeds)
  const documentOutage = new Outage(warn)
  // Not before the first step: a round of documents commits, and would save a new source that has not answered yet.
  let documentsDueAt = Number.POSITIVE_INFINITY

  function followed(feed: Feed): Followed {
    let { events } = feed.report()
    return {
      name: () => feed.report().name,
      interval: () => pollInterval ?? feed.interval,
      prepare: (afterFailure) => feed.prepare(afterFailure),
      step: () => feed.step(),
      onOutcome(ok) {
        const report = feed.report()
        noteOutcome(run, report.iri, ok)
        if (report.events > events || documentsDueAt === Number.POSITIVE_INFINITY) documentsDueAt = 0
        events = report.events
      },
      onGivenUp(error) {
        givenUp.add(feed.report(), error)
        live.delete(feed)
        if (live.size > 0) givenUp.warnOfAll()
      },
    }
  }

  if (live.size > 0) givenUp.warnOfAll()
  await followAll(feeds.map(followed), {
    signal,
    warn,
    isDone: () => [...live].every((feed) => (feed.report().block ?? -1) >= toBlock),
    async between(rest) {
      names?.turn()
      // Even a feed that is behind leaves a moment for documents and for the caller's own work.
      const deadline = rest(documents.busy ? 50 : 1)
      if (documents.busy || documentsDueAt <= performance.now()) {
        if (!documents.busy) documentsDueAt = performance.now() + DOCUMENT_ROUND_MS
        await documentOutage.attempt('IPFS documents', () => documents.work(deadline))
      }
      await deadline
    },
  })
  if (live.size > 0) await documents.work()
}
