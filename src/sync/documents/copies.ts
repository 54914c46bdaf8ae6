import { messageOf } from '../../errors.js'
import type { DocumentCopy } from '../../protocol.js'
import { missingDocuments } from '../../store/documents.js'
import { listSources, type Source, sourceName } from '../../store/sources.js'
import { presetApi, presetUrl, unlessStalled } from '../apis.js'
import type { SourceApi } from '../from-api.js'
import type { Run } from '../run.js'
import { byStake } from './records.js'

// An indexer fetches a new atom's document a little after the block, so a follower asks again, ever more rarely.
const FIRST_WAIT_MS = 30_000
const LONGEST_WAIT_MS = 3_600_000

interface Wait {
  ms: number
  until: number
}

const longer = (wait: Wait | undefined): Wait => {
  const ms = wait ? Math.min(2 * wait.ms, LONGEST_WAIT_MS) : FIRST_WAIT_MS
  return { ms, until: performance.now() + ms }
}
const isOver = (wait: Wait | undefined): boolean => !wait || wait.until <= performance.now()

/** Asks indexers for their copies of the documents that are missing. One that fails costs a warning, and no more. */
export class DocumentCopies {
  readonly #run: Run
  readonly #given: readonly SourceApi[]
  /** By source. */
  readonly #outages = new Map<string, Wait>()
  /** By CID. */
  #asked = new Map<string, Wait>()

  constructor(run: Run, given: readonly SourceApi[]) {
    this.#run = run
    this.#given = given
  }

  /** Reads the store and never writes it. `total` is how many documents are asked for. */
  async *ask(withPresets: boolean): AsyncGenerator<{ copies: DocumentCopy[]; total: number }> {
    const { writer, options, warn } = this.#run
    const { connection } = writer
    const presets = withPresets ? this.#presetSources() : []
    if (this.#given.length + presets.length === 0) return
    const missing = missingDocuments(connection)
    const due = await byStake(
      connection,
      missing.filter((cid) => isOver(this.#asked.get(cid))),
    )
    if (due.length === 0) return
    const wanted = new Set(due)
    const apis = [...this.#given, ...(await Promise.all(presets.map((source) => presetApi(this.#run, source))))]
    for (const { api, source, client } of apis.filter(({ source }) => isOver(this.#outages.get(source.iri)))) {
      try {
        const batches = api.documents(connection, source, client, [...wanted])
        for await (const copies of unlessStalled(batches, client)) {
          for (const { cid } of copies) wanted.delete(cid)
          yield { copies, total: due.length }
        }
        this.#outages.delete(source.iri)
      } catch (error) {
        options.signal?.throwIfAborted()
        this.#outages.set(source.iri, longer(this.#outages.get(source.iri)))
        warn(`The API of ${sourceName(source)} did not give its copies of IPFS documents. ${messageOf(error)}`)
      }
    }
    const waits = missing.map((cid) => [cid, wanted.has(cid) ? longer(this.#asked.get(cid)) : this.#asked.get(cid)])
    this.#asked = new Map(waits.filter(([, wait]) => wait) as [string, Wait][])
  }

  /** The sources that this sync is about, whose preset has an API, and for which the user named none. */
  #presetSources(): Source[] {
    const { network, contract, logs, graphql, space } = this.#run.options
    if (graphql !== undefined || space.length > 0 || (logs !== undefined && network === undefined)) return []
    return listSources(this.#run.writer.connection).filter(
      ({ settings, ...source }) =>
        !settings.api &&
        presetUrl({ settings }) &&
        (network ?? settings.network) === settings.network &&
        (contract ?? source.contract) === source.contract,
    )
  }
}
