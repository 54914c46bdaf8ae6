import { refuse } from '../errors.js'
import { connect } from '../graph/snapshot.js'
import { type ViewOptions, viewOfGraphs } from '../graph/view.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import { graphIri } from '../rdf/graph-iri.js'
import { iri } from '../rdf/terms.js'
import { type AccessOptions, Service } from '../remote/service.js'
import { explainFailure } from '../store/failure.js'
import { storeFile } from '../store/open.js'
import { follow } from '../transport/follow.js'
import { ChangeLog } from './change-log.js'
import { writeLoaderFiles } from './load/write.js'
import { Mirror, type PushReport } from './mirror.js'
import type { Services } from './remote-store.js'
import { PushState } from './state.js'

export type { PushReport }

export interface PushOptions extends LongCall, ViewOptions, AccessOptions {
  /** A Graph Store URL, for sending in bulk. `true` says that the push's own URL is one, and there is no Update. */
  graphStore?: string | boolean | undefined
  /** The store's query URL, when the push's own takes no queries. It is asked what the store holds. */
  endpoint?: string | undefined
  /** Sends nothing, but writes N-Quads for the store's own loader into this folder. The next push goes on from them. */
  files?: string | undefined
  /** With `files`: about how many statements go in one file. By default 1,000,000. */
  partSize?: number | undefined
  /** Only these named graphs. The others stay as they are in the other store. */
  graph?: string | readonly string[] | undefined
  /** Drops the graphs in the other store first, whatever they hold. With `files`, the loader's commands do it. */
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

/** Reads the store and never writes to it, so it runs beside a sync. */
export async function push(directory: string, url: string, options: PushOptions): Promise<PushReport> {
  const { batchSize, partSize, files, signal, onProgress, onWarning } = options
  if (files === undefined && partSize !== undefined)
    refuse(`${option('partSize')} is for ${option('files')}. For requests, use ${option('batchSize')}.`)
  if (files !== undefined && options.follow)
    refuse(`Write the files and load them first, and then push with ${option('follow')}.`)
  const services = servicesOf(url, options)
  const chosen = [options.graph ?? []].flat().map((name) => iri(graphIri(name)))
  const view = viewOfGraphs(options, chosen)
  signal?.throwIfAborted()
  const opened: { close(): void }[] = []
  const open = <T extends { close(): void }>(thing: T): T => {
    opened.push(thing)
    return thing
  }
  try {
    const setup = {
      state: open(new PushState(directory, (services.update ?? services.graphStore)!.url.target().url)),
      connection: open(connect(directory)),
      graphs: chosen.length > 0 ? new Set(chosen) : undefined,
      reset: Boolean(options.reset),
      view,
      signal,
      onProgress,
      onWarning,
    }
    if (files !== undefined) {
      const written = await writeLoaderFiles(files, { ...setup, partSize })
      return { added: 0, removed: 0, refused: 0, comparedAll: true, files: written }
    }
    const mirror = new Mirror({ ...setup, log: open(new ChangeLog(directory)), services, batchSize })
    await (options.follow ? keepPushing(mirror, options) : mirror.round())
    return mirror.report
  } catch (error) {
    throw explainFailure(error, storeFile(directory))
  } finally {
    for (const thing of opened) thing.close()
  }
}

function servicesOf(url: string, options: PushOptions): Services {
  const { graphStore, endpoint } = options
  const own = new Service(url, graphStore === true ? 'The Graph Store URL' : 'The URL to push to', options)
  const query = endpoint === undefined ? undefined : new Service(endpoint, 'The query URL', options, own)
  if (graphStore === true) return { update: undefined, graphStore: own, query }
  return {
    update: own,
    graphStore: graphStore ? new Service(graphStore, 'The Graph Store URL', options, own) : undefined,
    query: query ?? own,
  }
}

/** A store that is out of reach only pauses it. */
async function keepPushing(mirror: Mirror, options: PushOptions): Promise<void> {
  const { pollInterval = 1, signal, onPushed, onWarning: warn = () => {} } = options
  let told = { ...mirror.report }
  async function step(): Promise<void> {
    await mirror.round()
    const counts = { added: mirror.report.added - told.added, removed: mirror.report.removed - told.removed }
    told = { ...mirror.report }
    if (counts.added + counts.removed > 0) onPushed?.(counts)
  }
  await follow([{ name: () => 'The push', interval: () => pollInterval, step }], { signal, warn }).catch((error) => {
    // Stopping is how following ends.
    if (!signal?.aborted) throw error
  })
}
