import { refuse } from '../errors.js'
import { protocolNamed } from '../protocols.js'
import { listSources } from '../store/sources.js'
import { drainInBackground } from '../store/wal-drain.js'
import { withWriter } from '../store/writer.js'
import { linkAbort } from '../transport/linked-abort.js'
import { type DocumentReport, Documents } from './documents.js'
import { follow } from './follow.js'
import type { DocumentApi } from './from-api.js'
import { syncFile } from './from-file.js'
import { openNodeFeed } from './from-node.js'
import { checkOptions, type SyncOptions } from './options.js'
import type { Feed, Run, SourceReport } from './run.js'
import { checkSelection } from './selection.js'
import { resolveSpaces, resolveTargets } from './targets.js'

export interface SyncReport {
  sources: SourceReport[]
  documents: DocumentReport
  /** The last 100. */
  warnings: string[]
}

const MAX_WARNINGS = 100

/** Brings the store in `directory` up to date: chain data first, then the IPFS documents that it refers to. */
export function sync(directory: string, given: SyncOptions): Promise<SyncReport> {
  const options = checkOptions(given)
  const warnings: string[] = []
  const warn = (message: string): void => {
    if (warnings.includes(message)) return
    if (warnings.push(message) > MAX_WARNINGS) warnings.shift()
    options.onWarning?.(message)
  }
  return withWriter(directory, async (writer) => {
    // Also aborts when the sync fails, so that no request outlives it.
    const { controller: ending, release } = linkAbort(options.signal)
    const run: Run = { writer, options: { ...options, signal: ending.signal }, warn }
    const diagnostics = (): number => writer.connection.value<number>('SELECT count(*) FROM diagnostic')!
    const before = diagnostics()
    const files: SourceReport[] = []
    const feeds: Feed[] = []
    const apis: DocumentApi[] = []
    const documents = new Documents(run, apis)
    const stopDraining = options.follow ? drainInBackground(writer.connection) : undefined
    try {
      await openTargets(run, files, feeds, apis)
      if (options.follow) await follow(run, feeds, documents)
      else await documents.work()
    } catch (error) {
      // Stopping is how following ends.
      if (!options.follow || !options.signal?.aborted) throw error
      writer.rollback()
    } finally {
      documents.stop()
      release()
      ending.abort()
      for (const feed of feeds) feed.close?.()
      await stopDraining?.()
    }
    const sources = [...files, ...feeds.map((feed) => feed.report())]
    for (const source of listSources(writer.connection).filter(({ iri }) =>
      sources.some((report) => report.iri === iri),
    )) {
      for (const caveat of protocolNamed(source.protocol).caveats(writer.connection, source)) warn(caveat)
    }
    const added = diagnostics() - before
    if (added > 0) warn(`${added} problems were found in records, which are kept as they came. \`status\` lists them.`)
    return { sources, documents: documents.report(), warnings }
  })
}

/** Syncs each file, and opens each feed. Unless it is to be followed, a feed takes its one step here. */
async function openTargets(run: Run, files: SourceReport[], feeds: Feed[], apis: DocumentApi[]): Promise<void> {
  const targets = await resolveTargets(run)
  const spaces = resolveSpaces(run)
  checkSelection(
    run.options,
    targets.map(({ protocol }) => protocol),
  )
  if (run.options.follow && spaces.length === 0 && targets.every(({ kind }) => kind === 'file')) {
    refuse('--follow needs a node or an API. A file has no new blocks: give a network, --rpc or --graphql.')
  }
  const start = async (feed: Feed): Promise<void> => {
    feeds.push(feed)
    if (!run.options.follow) await feed.step()
  }
  for (const target of targets) {
    let feed: Feed | undefined
    if (target.kind === 'file') files.push(...[(await syncFile(run, target)) ?? []].flat())
    else if (target.kind === 'node') feed = await openNodeFeed(run, target)
    else {
      const opened = await (await import('./from-api.js')).openApi(run, target)
      apis.push(opened)
      feed = opened.feed
    }
    if (feed) await start(feed)
  }
  if (spaces.length > 0)
    for (const feed of (await import('./from-space.js')).openSpaceFeeds(run, spaces)) await start(feed)
}
