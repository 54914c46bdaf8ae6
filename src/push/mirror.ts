import { refuse } from '../errors.js'
import { readQuads, warnOfView } from '../graph/snapshot.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import { iriOf, type Quad, type Term } from '../rdf/terms.js'
import { abbreviate } from '../rdf/vocabulary.js'
import { allows } from '../store/quads/pattern.js'
import type { QuadReader } from '../store/quads/quad-reader.js'
import { currentRevision } from '../store/revisions.js'
import { clearing, type Step } from './batches.js'
import type { ChangeLog } from './change-log.js'
import { type Candidates, compareAll, compareChanged } from './compare.js'
import { type Difference, differences } from './difference.js'
import { confirmLoads } from './load/confirm.js'
import type { LoaderFiles } from './load/write.js'
import { RemoteStore, type Services } from './remote-store.js'
import { basisOf, graphsOf, type Scope } from './scope.js'

export interface PushReport {
  /** Statements sent. A subject that changed is deleted and sent whole, so it counts here and in `removed`. */
  added: number
  removed: number
  /** Statements that the other store would not take. Each push tries them again. */
  refused: number
  /** Whether every statement had to be read to find the differences. */
  comparedAll: boolean
  /** What the option `files` wrote. */
  files?: LoaderFiles
}

export interface MirrorSetup extends Scope, LongCall {
  log: ChangeLog
  services: Services
  batchSize: number | undefined
  reset: boolean
  onWarning: ((message: string) => void) | undefined
}

const MAX_WARNINGS = 20

/** Makes another store hold what ours does, one snapshot a round. */
export class Mirror {
  /** Of all rounds so far. */
  readonly report: PushReport = { added: 0, removed: 0, refused: 0, comparedAll: false }
  readonly #setup: MirrorSetup
  readonly #remote: RemoteStore
  readonly #warned = new Set<string>()
  #refused: Quad[] = []
  #reset: boolean
  /** The graphs that the last round left empty. */
  #empty: Term[] = []
  #shown: number | undefined

  constructor(setup: MirrorSetup) {
    this.#setup = setup
    this.#reset = setup.reset
    this.#remote = new RemoteStore(setup.services, {
      ...setup,
      onRefused: (quad, reason) => {
        this.#refused.push(quad)
        this.report.refused++
        this.#warn(`The ${abbreviate(quad[1])} of ${quad[0]} was left out. ${reason}`)
      },
    })
  }

  /** Does nothing when the store is as the last round left it. */
  async round(): Promise<void> {
    const { connection } = this.#setup
    connection.run('BEGIN')
    try {
      const revision = currentRevision(connection)
      if (revision !== this.#shown) await this.#show(revision)
      this.#shown = revision
    } finally {
      if (connection.inTransaction) connection.run('COMMIT')
    }
  }

  async #show(revision: number): Promise<void> {
    const { connection, state, log, view, graphs } = this.#setup
    const mark = state.mark
    const trusted = mark && (mark.revision === this.#shown || mark.basis === basisOf(this.#setup, mark.revision))
    // Under a lens an edge comes and goes with its claim's stake, and the log does not name the edge's subject.
    const usable = trusted && (mark.revision === revision || !(view.lens || view.asOf))
    const changed = usable ? log.since(mark.revision, connection) : undefined
    log.keepFrom(revision)
    const reader = readQuads(connection, view)
    const warnOfRest = warnOfView(connection, view, (warning) => this.#warn(warning))
    const ours = await this.#claim(reader)
    await this.#drop(this.#reset ? ours : state.dropping().filter((graph) => allows(graphs, graph)))
    this.#reset = false
    const filled = new Set(reader.graphs())
    const gone = ours.filter((graph) => !filled.has(graph) && !this.#empty.includes(graph) && state.fills(graph))
    // One request drops a graph of any size, but loses the place in the log, so a small change is sent first.
    if (!changed) await this.#drop(gone)
    this.report.refused = 0
    const few = changed && state.mark && (await compareChanged(reader, graphs, state, changed, this.#setup))
    let sent = few && (await this.#send(reader, few, false))
    while (!sent) {
      // Until this is done, the other store is at no revision.
      state.mark = undefined
      this.report.comparedAll = true
      sent = await this.#send(reader, await compareAll(reader, ours, state, this.#setup), true)
    }
    if (changed) await this.#drop(gone)
    this.#empty = ours.filter((graph) => !filled.has(graph))
    state.mark = { revision, basis: basisOf(this.#setup, revision) }
    warnOfRest()
  }

  /** The graphs to mirror. One that holds another's statements is refused. */
  async #claim(reader: QuadReader): Promise<Term[]> {
    const { state } = this.#setup
    const ours = graphsOf(this.#setup, reader)
    if (this.#shown === undefined) await confirmLoads(state, this.#remote, ours, this.#reset)
    for (const graph of this.#reset ? [] : ours.filter((term) => state.idOf(term) === undefined)) {
      if (!(await this.#remote.holds(graph))) continue
      refuse(
        `${this.#remote.name} already has a graph ${iriOf(graph)}, which this store did not push to this URL. ` +
          `Choose other graphs with ${option('graph')}, or add ${option('reset')} to delete what it holds and push afresh.`,
      )
    }
    state.claim(ours)
    return ours
  }

  async #drop(graphs: readonly Term[]): Promise<void> {
    const { state } = this.#setup
    if (graphs.length > 0) state.beginDrop(graphs)
    for (const graph of graphs) {
      await this.#remote.drop(graph)
      this.report.removed += state.endDrop(graph)
    }
  }

  /** False when it had to drop a graph, after which the candidates are too few. */
  async #send(reader: QuadReader, { pages, quads: total }: Candidates, bulk: boolean): Promise<boolean> {
    const { state, graphs, signal, onProgress } = this.#setup
    const start = this.report.added
    for (const subjects of pages) {
      signal?.throwIfAborted()
      const found = differences(reader, graphs, state, subjects)
      const replaced = found.filter(({ stale }) => stale)
      if (replaced.length > 0 && !this.#remote.clearsSubjects) {
        await this.#drop([...new Set(replaced.map(({ entry }) => entry.graph))])
        return false
      }
      await this.#write(bulk ? replaced : found, false)
      await this.#write(bulk ? found.filter(({ stale }) => !stale) : [], true)
      onProgress?.({ phase: 'pushing', unit: 'quads', done: this.report.added - start, total })
    }
    return true
  }

  async #write(found: readonly Difference[], bulk: boolean): Promise<void> {
    const { state } = this.#setup
    // Saved first: after a kill at any moment, the next push knows every subject that it cannot be sure of.
    state.save(
      found.map(({ entry, stale }) =>
        stale ? { ...entry, hash: null, quads: stale.quads + entry.quads, sure: 0 } : { ...entry, sure: 0 },
      ),
    )
    this.#refused = []
    const steps = found.flatMap(({ entry, quads, stale }): Step[] =>
      stale ? [...clearing(entry.subject, entry.graph, stale.quads), ...quads] : quads,
    )
    await this.#remote.write(steps, bulk)
    const lacking = new Set(this.#refused.map(([subject, , , graph]) => subject + graph))
    state.save(found.map(({ entry }) => (lacking.has(entry.subject + entry.graph) ? { ...entry, sure: 0 } : entry)))
    this.report.added += found.reduce((sum, { quads }) => sum + quads.length, -this.#refused.length)
    this.report.removed += found.reduce((sum, { stale }) => sum + (stale?.quads ?? 0), 0)
  }

  #warn(message: string): void {
    if (this.#warned.size >= MAX_WARNINGS || this.#warned.has(message)) return
    this.#warned.add(message)
    this.#setup.onWarning?.(message)
  }
}
