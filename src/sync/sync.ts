import { refuse } from '../errors.js'
import type { Feed, SourceReport } from '../feed.js'
import { writing } from '../graph/writing.js'
import { option } from '../option-names.js'
import { protocolNamed } from '../protocols.js'
import { overlaps, renamed } from '../store/datasets.js'
import { listSources, registerSource, sourceName } from '../store/sources.js'
import { drainInBackground } from '../store/wal-drain.js'
import { linkAbort } from '../transport/http/linked-abort.js'
import { type DocumentReport, Documents } from './documents/documents.js'
import { Failures, type Named, noteOutcome } from './failures.js'
import { syncFile } from './file/from-file.js'
import { follow } from './follow.js'
import type { SourceApi } from './from-api.js'
import { Names, type NamesReport } from './names.js'
import { openNodeFeed } from './node/from-node.js'
import { nodeFeedForLater } from './node/later.js'
import { combineOptions, type SyncOptions } from './options.js'
import type { Run } from './run.js'
import { checkSelection } from './selection.js'
import { resolveContractless, resolveTargets, type Target } from './targets.js'

export interface SyncReport {
  sources: SourceReport[]
  documents: DocumentReport
  /** Only with the option `names`. */
  names?: NamesReport[]
  /** The last 100. */
  warnings: string[]
}

const MAX_WARNINGS = 100

/** Brings the store in `directory` up to date: chain data first, then the IPFS documents that it refers to. */
export function sync(directory: string, given: SyncOptions, warnings: string[] = []): Promise<SyncReport> {
  const options = combineOptions(given)
  const warn = (message: string, again?: 'again'): void => {
    if (!again && warnings.includes(message)) return
    if (warnings.push(message) > MAX_WARNINGS) warnings.shift()
    options.onWarning?.(message)
  }
  return writing(directory, async (writer) => {
    // Also aborts when the sync fails, so that no request outlives it.
    const { controller: ending, release } = linkAbort(options.signal)
    const run: Run = { writer, options: { ...options, signal: ending.signal }, warn }
    const diagnostics = (): number => writer.connection.value<number>('SELECT count(*) FROM diagnostic')!
    const before = diagnostics()
    const known = listSources(writer.connection).map(({ iri }) => iri)
    const files: SourceReport[] = []
    const feeds: Feed[] = []
    const apis: SourceApi[] = []
    const documents = new Documents(run, apis)
    const failures = new Failures(run)
    const reports = (): SourceReport[] => [...files, ...feeds.map((feed) => feed.report())]
    const names = options.names ? new Names(run, apis, reports) : undefined
    const stopDraining = options.follow ? drainInBackground(writer.connection) : undefined
    try {
      await openTargets(run, files, feeds, apis, failures)
      for (const warning of overlaps(writer.connection)) warn(warning)
      if (options.follow) await follow(run, feeds, documents, failures, names)
      else if (!failures.areAll(reports())) await documents.work()
      if (!failures.areAll(reports())) await names?.finish()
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
    const sources = reports()
    for (const source of listSources(writer.connection).filter(({ iri }) =>
      sources.some((report) => report.iri === iri),
    )) {
      for (const caveat of protocolNamed(source.protocol).caveats(writer.connection, source)) warn(caveat)
      if (known.includes(source.iri)) continue
      for (const notice of renamed(registerSource(writer.connection, source), sourceName(source))) warn(notice)
    }
    const added = diagnostics() - before
    if (added > 0) warn(`${added} problems were found in records, which are kept as they came. \`status\` lists them.`)
    // A follower that is stopped has warned of them already.
    if (!options.follow || !options.signal?.aborted) failures.throwIfAny(sources)
    return { sources, documents: documents.report(), ...(names && { names: names.report() }), warnings }
  })
}

/** Syncs each file, and opens each feed. Unless it is to be followed, a feed takes its one step here. */
async function openTargets(
  run: Run,
  files: SourceReport[],
  feeds: Feed[],
  apis: SourceApi[],
  failures: Failures,
): Promise<void> {
  const targets = await resolveTargets(run)
  const contractless = resolveContractless(run)
  const others = contractless.flatMap(({ keys }) => keys).length
  checkSelection(run, targets)
  if (run.options.follow && others === 0 && targets.every(({ kind }) => kind === 'file')) {
    refuse(
      `${option('follow')} needs a node or an API. A file has no new blocks: give a network, ${option('rpc')} or ${option('graphql')}.`,
    )
  }
  const sources = listSources(run.writer.connection)
  // Each is a source of its own, except an API that stands beside a source's logs.
  const isOneSource = targets.length + others === 1 || (run.options.graphql !== undefined && targets.length > 0)
  const start = async (feed: Feed): Promise<void> => {
    feeds.push(feed)
    if (run.options.follow) return
    await feed.step()
    noteOutcome(run, feed.report().iri, true)
  }
  const open = async (target: Target, named: Named): Promise<void> => {
    if (target.kind === 'blocked') refuse(target.reason)
    else if (target.kind === 'file') {
      const report = await syncFile(run, target)
      if (!report) return
      files.push(report)
      noteOutcome(run, report.iri, true)
    } else if (target.kind === 'node') {
      const later = run.options.follow && !isOneSource
      await start(later ? nodeFeedForLater(run, target, named) : await openNodeFeed(run, target))
    } else {
      const opened = await (await import('./from-api.js')).openApi(run, target)
      apis.push(opened)
      if (opened.feed) await start(opened.feed)
    }
  }
  for (const target of targets) {
    const source = sources.find(
      ({ chainId, contract }) => contract === target.contract && chainId === (target.chainId ?? chainId),
    )
    const named = { name: source ? sourceName(source) : `${target.chainId}:${target.contract}`, iri: source?.iri ?? '' }
    try {
      await open(target, named)
    } catch (error) {
      failures.add(named, error)
      if (isOneSource) throw error
    }
  }
  for (const { feeds, keys, isNamed } of contractless) {
    const opened = await feeds.open(run, keys, (name, error) => {
      if (isNamed) throw error
      failures.add({ name, iri: '' }, error)
    })
    for (const feed of opened) await start(feed).catch((error) => failures.add(feed.report(), error))
  }
}
