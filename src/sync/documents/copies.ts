import { messageOf, StakegraphError } from '../../errors.js'
import type { DocumentCopy } from '../../protocol.js'
import { NETWORKS, protocolNamed } from '../../protocols.js'
import { missingDocuments } from '../../store/documents.js'
import { listSources, type Source, sourceName } from '../../store/sources.js'
import type { GraphqlClient } from '../../transport/graphql/client.js'
import type { DocumentApi } from '../from-api.js'
import type { Run } from '../run.js'
import { byStake } from './records.js'

// An indexer fetches a new atom's document a little after the block, so a follower asks again, ever more rarely.
const FIRST_WAIT_MS = 30_000
const LONGEST_WAIT_MS = 3_600_000
/** Longer than the minute that a rate limit may cost. */
const STALL_MS = 90_000
const PRESET_TIMEOUT_MS = 20_000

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
  readonly #given: readonly DocumentApi[]
  readonly #presetClients = new Map<string, GraphqlClient>()
  /** By source. */
  readonly #outages = new Map<string, Wait>()
  /** By CID. */
  #asked = new Map<string, Wait>()

  constructor(run: Run, given: readonly DocumentApi[]) {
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
    const apis = [...this.#given, ...(await Promise.all(presets.map((source) => this.#presetApi(source))))]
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
        NETWORKS[settings.network ?? '']?.graphql &&
        (network ?? settings.network) === settings.network &&
        (contract ?? source.contract) === source.contract,
    )
  }

  async #presetApi(source: Source): Promise<DocumentApi> {
    const url = NETWORKS[source.settings.network!]!.graphql!
    const { GraphqlClient } = await import('../../transport/graphql/client.js')
    // The user's headers are for the user's own URLs.
    const client =
      this.#presetClients.get(url) ??
      new GraphqlClient(url, { signal: this.#run.options.signal, timeoutMs: PRESET_TIMEOUT_MS })
    this.#presetClients.set(url, client)
    return { source, client, api: await protocolNamed(source.protocol).api() }
  }
}

/** A client's retries, and asking for less, could take a quarter of an hour to give up. */
async function* unlessStalled<Batch>(batches: AsyncIterable<Batch>, client: GraphqlClient): AsyncGenerator<Batch> {
  const iterator = batches[Symbol.asyncIterator]()
  const message = `${client.name} gave nothing for ${STALL_MS / 1000} s. Run the command again later to continue.`
  for (;;) {
    let timer: NodeJS.Timeout | undefined
    const stalled = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new StakegraphError('network', message)), STALL_MS)
    })
    const next = await Promise.race([iterator.next(), stalled]).finally(() => clearTimeout(timer))
    if (next.done) return
    yield next.value
  }
}
