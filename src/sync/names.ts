import { messageOf, refuse, StakegraphError } from '../errors.js'
import type { SourceReport } from '../feed.js'
import { type NameCounts, saveNames } from '../names/dataset.js'
import { faultOf } from '../names/fault.js'
import { option } from '../option-names.js'
import { protocolNamed } from '../protocols.js'
import type { Term } from '../rdf/terms.js'
import { accountTerm } from '../rdf/vocabulary.js'
import { listSources, type Source, sourceName } from '../store/sources.js'
import { presetApi, presetUrl, unlessStalled } from './apis.js'
import type { SourceApi } from './from-api.js'
import type { Run } from './run.js'

/** What a sync did to the account names of one source. */
export interface NamesReport extends NameCounts {
  source: string
}

/** An indexer's list, as far as it was read. */
interface Listing {
  source: Source
  names: Map<Term, string>
  /** The names that were left out, by address. */
  faults: Map<string, string>
  /** Why the list is not whole. */
  failure?: string
}

// A label has no time of change, so each refresh reads the whole list.
const REFRESH_MS = 3_600_000
const RETRY_MS = 300_000
const MAX_NAMES = 1_000_000

/** Keeps the account names of a run's sources. Lists are read beside other work, and one that fails costs a warning. */
export class Names {
  readonly #run: Run
  readonly #given: readonly SourceApi[]
  readonly #synced: () => readonly SourceReport[]
  /** By source, as is `#reports`. */
  readonly #dueAt = new Map<string, number>()
  readonly #reports = new Map<string, NamesReport>()
  readonly #reading = new Set<Promise<void>>()
  readonly #read: Listing[] = []

  constructor(run: Run, given: readonly SourceApi[], synced: () => readonly SourceReport[]) {
    this.#run = run
    this.#given = given
    this.#synced = synced
  }

  /** Commits the lists that have arrived, and asks for those that are due. It must not be called within a step. */
  turn(): void {
    this.#saveRead()
    const iris = [...this.#synced(), ...this.#given.map(({ source }) => source)].map(({ iri }) => iri)
    const due = iris.filter((iri) => (this.#dueAt.get(iri) ?? 0) <= performance.now())
    if (due.length === 0) return
    // A source with no cursor has not answered yet, and may never be saved.
    for (const source of listSources(this.#run.writer.connection)) {
      if (!source.cursor || !due.includes(source.iri)) continue
      this.#dueAt.set(source.iri, Number.POSITIVE_INFINITY)
      const reading: Promise<void> = this.#list(source).then(() => void this.#reading.delete(reading))
      this.#reading.add(reading)
    }
  }

  /** Waits for the lists that are due or on their way, and commits them. */
  async finish(): Promise<void> {
    this.turn()
    await Promise.all(this.#reading)
    this.#run.options.signal?.throwIfAborted()
    this.#saveRead()
    if (this.#dueAt.size === 0) this.#run.warn(`${option('names')} is ignored: this sync read no contract's records.`)
  }

  report(): NamesReport[] {
    return [...this.#reports.values()]
  }

  /** Never rejects, and does not touch the store. */
  async #list(source: Source): Promise<void> {
    const listing: Listing = { source, names: new Map(), faults: new Map() }
    try {
      const { names } = await protocolNamed(source.protocol).api()
      const given = this.#given.find((api) => api.source.iri === source.iri)
      if (!names || !(given ?? presetUrl(source))) {
        const reason = names ? `no API is known for it. Give one with ${option('graphql')}` : 'its indexer has none'
        return this.#run.warn(`${sourceName(source)} gets no account names: ${reason}.`)
      }
      const { client } = given ?? (await presetApi(this.#run, source))
      let rows = 0
      for await (const batch of unlessStalled(names(client), client)) {
        // A batch with no name counts too, so that no list is endless.
        rows += Math.max(batch.length, 100)
        if (rows > MAX_NAMES) refuse(`${client.name} lists more than ${MAX_NAMES.toLocaleString('en-US')}.`)
        for (const { address, name } of batch) {
          const fault = faultOf(name)
          if (fault) listing.faults.set(address, fault)
          else listing.names.set(accountTerm(address), name)
        }
      }
    } catch (error) {
      listing.failure = messageOf(error)
    }
    this.#read.push(listing)
  }

  #saveRead(): void {
    for (const listing of this.#read.splice(0)) if (!this.#run.options.signal?.aborted) this.#save(listing)
  }

  #save({ source, names, faults, failure }: Listing): void {
    const { writer, warn } = this.#run
    const name = sourceName(source)
    this.#dueAt.set(source.iri, performance.now() + (failure === undefined ? REFRESH_MS : RETRY_MS))
    if (failure !== undefined) warn(`The account names of ${name} were not all read, so none was dropped. ${failure}`)
    const [first] = faults
    if (first) {
      const share = `${faults.size} of the account names of ${name} ${faults.size === 1 ? 'was' : 'were'} left out`
      warn(`${share}. That of ${first[0]} ${first[1]}.`)
    }
    try {
      const counts = saveNames(writer, source, names, failure === undefined)
      writer.commit()
      const before = this.#reports.get(source.iri)
      for (const key of ['added', 'changed', 'dropped'] as const) counts[key] += before?.[key] ?? 0
      this.#reports.set(source.iri, { source: name, ...counts })
    } catch (error) {
      // The registry refuses, before anything is written, a graph that an import has filled.
      if (!(error instanceof StakegraphError) || error.code !== 'input') throw error
      warn(`The account names of ${name} were not saved. ${error.message}`)
    }
  }
}
