import { StakegraphError } from '../errors.js'
import { connect } from '../graph/snapshot.js'
import { type ViewOptions, viewOf } from '../graph/view.js'
import type { LongCall } from '../progress.js'
import { graphIri } from '../rdf/graph-iri.js'
import { iri } from '../rdf/terms.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { pause } from '../transport/retry.js'
import { ChangeLog } from './change-log.js'
import { Mirror, type PushReport } from './mirror.js'
import type { Services } from './remote-store.js'
import { type AccessOptions, Service } from './service.js'
import { PushState } from './state.js'

export type { PushReport }

export interface PushOptions extends LongCall, ViewOptions, AccessOptions {
  /** A Graph Store URL, for sending in bulk. `true` says that the push's own URL is one, and there is no Update. */
  graphStore?: string | boolean | undefined
  /** Only these named graphs. The others stay as they are in the other store. */
  graph?: string | readonly string[] | undefined
  /** Drops the graphs in the other store first, whatever they hold. */
  reset?: boolean | undefined
  /** The most statements in one request. By default 500 in an update and 20,000 in a document. */
  batchSize?: number | undefined
  /** Keeps pushing what changes until `signal` aborts or the graph closes, and then resolves. */
  follow?: boolean | undefined
  /** Seconds between two looks at the store. By default 1. */
  pollInterval?: number | undefined
  /** Called while following, each time the other store has caught up with a change. */
  onPushed?: ((counts: { added: number; removed: number }) => void) | undefined
}

const MAX_PAUSE_MS = 60_000

/** Reads the store and never writes to it, so it runs beside a sync. */
export async function push(directory: string, url: string, options: PushOptions): Promise<PushReport> {
  const { batchSize, pollInterval, signal, onProgress, onWarning } = options
  if (batchSize !== undefined && !(Number.isSafeInteger(batchSize) && batchSize >= 1))
    throw new StakegraphError('input', `--batch-size takes a whole number from 1, not ${batchSize}.`)
  if (pollInterval !== undefined && !(pollInterval > 0 && pollInterval <= 86_400))
    throw new StakegraphError('input', `--poll-interval takes seconds, above 0 and up to 86400, not ${pollInterval}.`)
  const services = servicesOf(url, options)
  const view = viewOf(options)
  const chosen = [options.graph ?? []].flat().map((name) => iri(graphIri(name)))
  signal?.throwIfAborted()
  const opened: { close(): void }[] = []
  const open = <T extends { close(): void }>(thing: T): T => {
    opened.push(thing)
    return thing
  }
  try {
    const mirror = new Mirror({
      state: open(new PushState(directory, (services.update ?? services.graphStore)!.url.target().url)),
      connection: open(connect(directory)),
      log: open(new ChangeLog(directory)),
      graphs: chosen.length > 0 ? new Set(chosen) : undefined,
      reset: Boolean(options.reset),
      services,
      view,
      batchSize,
      signal,
      onProgress,
      onWarning,
    })
    await (options.follow ? follow(mirror, options) : mirror.round())
    return mirror.report
  } catch (error) {
    throw explainFailure(error, storeFile(directory))
  } finally {
    for (const thing of opened) thing.close()
  }
}

function servicesOf(url: string, options: PushOptions): Services {
  const { graphStore } = options
  if (graphStore === true) return { update: undefined, graphStore: new Service(url, 'The Graph Store URL', options) }
  const update = new Service(url, 'The URL to push to', options)
  return {
    update,
    graphStore: graphStore ? new Service(graphStore, 'The Graph Store URL', options, update) : undefined,
  }
}

/** A store that is out of reach only pauses it. */
async function follow(mirror: Mirror, { pollInterval = 1, signal, onPushed, onWarning }: PushOptions): Promise<void> {
  let told = { ...mirror.report }
  for (let failures = 0; !signal?.aborted; ) {
    try {
      await mirror.round()
      const counts = { added: mirror.report.added - told.added, removed: mirror.report.removed - told.removed }
      told = { ...mirror.report }
      failures = 0
      if (counts.added + counts.removed > 0) onPushed?.(counts)
    } catch (error) {
      if (signal?.aborted) return
      if (!(error instanceof StakegraphError) || error.code !== 'network') throw error
      failures++
      onWarning?.(`${error.message} Still following: it is tried again shortly.`)
    }
    const interval = 1000 * pollInterval
    await pause(Math.max(interval, Math.min(interval * 2 ** failures, MAX_PAUSE_MS)), signal).catch(() => {})
  }
}
