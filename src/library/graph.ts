import { resolve } from 'node:path'
import { Readable } from 'node:stream'
import type * as RDF from '@rdfjs/types'
import { Engine } from '../engine/engine.js'
import { StakegraphError } from '../errors.js'
import type { ExportedFile } from '../export/folder.js'
import type { ExportFormat, ExportOptions, PartedFormat } from '../export/options.js'
import type { Mapping } from '../mapping/mapping.js'
import { checkArgument, either, list, path, record, secretText, text } from '../options.js'
import type { LongCall } from '../progress.js'
import type { PushOptions, PushReport } from '../push/push.js'
import { type AnswerFormat, checkFormat, type FormatOptions, type ResultFormat } from '../results/format.js'
import { type Row, type RowOptions, type RowShape, toRows } from '../results/rows.js'
import type { QueryResult } from '../results/terms.js'
import { prepareStore } from '../store/open.js'
import type { SyncOptions } from '../sync/options.js'
import type { SyncReport } from '../sync/sync.js'
import {
  type Asked,
  askBytes,
  askRows,
  collectBytes,
  collectResult,
  collectRows,
  collectText,
  streamParts,
} from './answers.js'
import type { BackupOptions, BackupReport } from './backup.js'
import type { ImportOptions, ImportReport } from './import.js'
import type { GivenMappings, MappingOptions, MappingReport } from './map.js'
import type { MatchOptions, Position } from './match.js'
import { checkOptions, type GraphOptions, withWarnings } from './options.js'
import type { QueryOptions } from './query.js'
import type { RankOptions, RankReport } from './rank.js'
import type { RemoveOptions, RemoveReport } from './remove.js'
import { makeScratch, removeScratch } from './scratch.js'
import type { Status } from './status.js'
import type { VerifyOptions, VerifyReport } from './verify.js'

// WebAssembly ends at 4 GiB, and evaluating a query needs room too.
const MAX_QUADS = 7_000_000

const MAPPING = either(path, record<Mapping>('a mapping'), 'a mapping, a list of them, a path or a name')
const NAME = { ...text, takes: 'a name' }

export interface TextOptions extends QueryOptions, FormatOptions {
  format: ResultFormat
}

export interface StreamOptions extends QueryOptions, FormatOptions {
  format: AnswerFormat
}

/** What a front, such as the server, needs to read a graph's store beside it. */
export interface SharedStore {
  directory: string
  maxQuads: number
  /** Aborts when the graph closes. */
  closing: AbortSignal
}

interface Front {
  close(): Promise<void>
}

/** A store, and the engine that queries it. What only a sync, an import or an export needs is loaded on first use. */
export class LocalGraph {
  readonly #directory: string
  readonly #temporary: boolean
  readonly #asked: Asked
  readonly #closing = new AbortController()
  readonly #streams = new Set<Readable>()
  readonly #fronts = new Set<Front>()
  readonly #maxQuads: number
  readonly #migrating: Promise<void> | undefined
  #reading: Promise<void> = Promise.resolve()
  #matching: Promise<typeof import('./match.js')> | undefined
  #following = false
  #writing: Promise<unknown> = Promise.resolve()

  constructor({ store, create = true, maxQuads = MAX_QUADS }: GraphOptions) {
    this.#temporary = store === undefined
    this.#directory = store === undefined ? makeScratch() : resolve(store)
    if (!prepareStore(this.#directory, create || this.#temporary))
      this.#migrating = import('./migrate.js').then(({ migrateStore }) => migrateStore(this.#directory))
    this.#maxQuads = maxQuads
    this.#asked = { engine: new Engine({ directory: this.#directory, maxQuads }), closing: this.#closing.signal }
  }

  /** The graph, once a store of an older format has been migrated. */
  static async ready<Opened extends LocalGraph>(graph: Opened): Promise<Opened> {
    await graph.#migrating
    return graph
  }

  /** Brings sources up to date, going on from their cursors. */
  async sync(options: SyncOptions = {}): Promise<SyncReport> {
    const warnings: string[] = []
    options = checkOptions('sync', options, warnings)
    return this.#write(options, async (signal) =>
      (await import('../sync/sync.js')).sync(this.#directory, { ...options, signal }, warnings),
    )
  }

  /** Imports files, each all or nothing. Importing a file again replaces what it stated before. */
  async import(files: string | readonly string[], options?: ImportOptions): Promise<ImportReport[]> {
    const paths = checkArgument('import', list(path, 'a path or a list of them'), files)
    return withWarnings('import', options, (options) =>
      this.#write(options, async (signal) =>
        (await import('./import.js')).importFiles(this.#directory, paths, { ...options, signal }),
      ),
    )
  }

  /** Adds mappings, or replaces those of the same name: an object, a list, a Hypergraph mapping, a JSON file, or `intuition`, which is shipped. */
  async addMapping(mapping: GivenMappings, options?: MappingOptions): Promise<MappingReport[]> {
    const checked = Array.isArray(mapping) ? mapping : checkArgument('addMapping', MAPPING, mapping)
    return withWarnings('addMapping', options, (options) =>
      this.#write({}, async () => (await import('./map.js')).addMappings(this.#directory, checked, options)),
    )
  }

  async removeMapping(name: string): Promise<void> {
    checkArgument('removeMapping', NAME, name)
    return this.#write({}, async () => (await import('./map.js')).removeMapping(this.#directory, name))
  }

  /** Removes a dataset, by its name in `status().datasets`, with all that was derived from it. All or nothing. */
  async remove(name: string, options?: RemoveOptions): Promise<RemoveReport> {
    checkArgument('remove', NAME, name)
    return withWarnings('remove', options, (options) =>
      this.#write(options, async (signal) =>
        (await import('./remove.js')).removeNamed(this.#directory, name, { signal }),
      ),
    )
  }

  async listMappings(): Promise<MappingReport[]> {
    this.#checkOpen()
    return (await import('./map.js')).listMappings(this.#directory)
  }

  /** Drafts for the most used fields and predicates that no mapping covers. */
  async suggestMappings(): Promise<Mapping[]> {
    this.#checkOpen()
    return (await import('./map.js')).draftMappings(this.#directory)
  }

  /** Runs SPARQL, or a shipped query by name. Gives RDF/JS terms, or with a `format` text, or the bytes of Parquet. */
  query(query: string, options: TextOptions): Promise<string>
  query(query: string, options: QueryOptions & { format: 'parquet' }): Promise<Uint8Array>
  query(query: string, options?: QueryOptions): Promise<QueryResult>
  async query(query: string, options: Partial<StreamOptions> = {}): Promise<QueryResult | string | Uint8Array> {
    options = checkOptions('query', options)
    const { format } = options
    if (format === undefined) return collectResult(askRows(this.#asked, query, options))
    const ask = askBytes(this.#asked, query, { ...options, format })
    return format === 'parquet' ? collectBytes(ask) : collectText(ask)
  }

  /** The answer as plain objects, for tables and plots. */
  async rows<Shape extends RowShape<Shape> = Row>(
    query: string,
    options: QueryOptions & RowOptions = {},
  ): Promise<Shape[]> {
    options = checkOptions('rows', options)
    return (await collectRows(askRows(this.#asked, query, options), options)) as Shape[]
  }

  /** The rows of `rows`, as they come and from one snapshot. Leaving the loop stops the query. */
  async *streamRows<Shape extends RowShape<Shape> = Row>(
    query: string,
    options: QueryOptions & RowOptions = {},
  ): AsyncGenerator<Shape, void, undefined> {
    options = checkOptions('streamRows', options)
    for await (const part of streamParts(askRows(this.#asked, query, options), true, options.signal)) {
      for (const row of toRows(part, options)) {
        options.signal?.throwIfAborted()
        this.#checkOpen()
        yield row as Shape
      }
    }
  }

  /** The answer in a format, as a stream of bytes that are worked out as they are read. */
  streamQuery(query: string, options: StreamOptions): Readable {
    checkFormat(options?.format)
    this.#checkOpen()
    try {
      options = checkOptions('streamQuery', options)
      return this.#closedWithGraph(streamParts(askBytes(this.#asked, query, options), false, options.signal))
    } catch (error) {
      // As with `export` and `match`, a wrong option fails the stream.
      return new Readable({ construct: (done) => done(error as Error), read() {} })
    }
  }

  /** Scores accounts by personalised PageRank from the seeds, which are the addresses that you trust. */
  async rank(seeds: string | readonly string[], options?: RankOptions): Promise<RankReport> {
    const addresses = checkArgument('rank', list(text, 'an address or a list of them'), seeds)
    return withWarnings('rank', options, (options) => {
      const work = async (signal: AbortSignal): Promise<RankReport> =>
        (await import('./rank.js')).rank(this.#directory, this.#asked, addresses, { ...options, signal })
      return options.save === undefined ? work(this.#orClosing(options.signal)) : this.#write(options, work)
    })
  }

  /** One snapshot of the graph as a stream of bytes, read from disk as it is consumed. It must fit in one file. */
  export(options?: ExportOptions<ExportFormat>): Readable {
    const directory = this.#directory
    return this.#stream(false, async function* () {
      yield* (await import('../export/export.js')).exportStream(directory, checkOptions('export', options))
    })
  }

  /** Writes one snapshot into a folder, as GRC-20 edits or as one NextGraph document for each named graph. */
  async exportFolder(
    folder: string,
    options: ExportOptions<PartedFormat> & { format: PartedFormat },
  ): Promise<ExportedFile[]> {
    folder = checkArgument('exportFolder', path, folder)
    options = checkOptions('exportFolder', options)
    this.#checkOpen()
    const signal = this.#orClosing(options.signal)
    const [{ exportParts }, { writeFolder }] = await Promise.all([
      import('../export/export.js'),
      import('../export/folder.js'),
    ])
    return this.#awaitedByClose(writeFolder(folder, exportParts(this.#directory, { ...options, signal }), signal))
  }

  /** The quads that match, from one snapshot. With `countQuads`, this makes a graph an RDF/JS Source. */
  match(
    subject?: Position,
    predicate?: Position,
    object?: Position,
    graph?: Position,
    options: MatchOptions = {},
  ): RDF.Stream & Readable {
    const [directory, matcher] = [this.#directory, this.#matcher()]
    return this.#stream(true, async function* () {
      options = checkOptions('match', options)
      yield* (await matcher).matchQuads(directory, [subject, predicate, object, graph], options)
    })
  }

  /** An estimate, for a query engine's planner. */
  async countQuads(
    subject?: Position,
    predicate?: Position,
    object?: Position,
    graph?: Position,
    options: MatchOptions = {},
  ): Promise<number> {
    this.#checkOpen()
    options = checkOptions('countQuads', options)
    return (await this.#matcher()).countMatches(this.#directory, [subject, predicate, object, graph], options)
  }

  /** Mirrors the graph into another triple store: in bulk the first time, and then only what changed. */
  async push(url: string, options: PushOptions = {}): Promise<PushReport> {
    url = checkArgument('push', { ...secretText, takes: 'a URL' }, url)
    options = checkOptions('push', options)
    this.#checkOpen()
    const { push } = await import('../push/push.js')
    return this.#awaitedByClose(push(this.#directory, url, { ...options, signal: this.#orClosing(options.signal) }))
  }

  /** Compares the store with the contracts' view functions at the synced block. */
  async verify(options: VerifyOptions = {}): Promise<VerifyReport> {
    options = checkOptions('verify', options)
    this.#checkOpen()
    return (await import('./verify.js')).verifyStore(this.#directory, {
      ...options,
      signal: this.#orClosing(options.signal),
    })
  }

  /** Copies one snapshot into a new or empty folder, which then opens as a store. It holds no keys or local paths. */
  async backup(folder: string, options: BackupOptions = {}): Promise<BackupReport> {
    folder = checkArgument('backup', path, folder)
    options = checkOptions('backup', options)
    this.#checkOpen()
    const call = { ...options, signal: this.#orClosing(options.signal) }
    return this.#awaitedByClose(import('./backup.js').then(({ backUp }) => backUp(this.#directory, folder, call)))
  }

  async status(): Promise<Status> {
    this.#checkOpen()
    const status = await (await import('./status.js')).readStatus(this.#directory)
    return this.#temporary ? { ...status, store: undefined } : status
  }

  /** Stops what is running, keeps what it has committed, and frees the engine. */
  async close(): Promise<void> {
    this.#closing.abort(new StakegraphError('input', 'The graph is closed. Open it again with openGraph.'))
    for (const stream of this.#streams) stream.destroy()
    await Promise.all([
      this.#asked.engine.close(),
      this.#writing,
      this.#reading,
      ...[...this.#fronts].map((front) => front.close()),
    ])
    const matcher = await this.#matching
    matcher?.closeMatches(this.#directory)
    if (this.#temporary) removeScratch(this.#directory)
  }

  /** Starts a front that stops when the graph closes. */
  protected async attach<Started extends Front>(start: (store: SharedStore) => Promise<Started>): Promise<Started> {
    this.#checkOpen()
    const front = await start({ directory: this.#directory, maxQuads: this.#maxQuads, closing: this.#closing.signal })
    this.#fronts.add(front)
    return front
  }

  #matcher(): Promise<typeof import('./match.js')> {
    this.#matching ??= import('./match.js')
    return this.#matching
  }

  #stream(objectMode: boolean, chunks: () => AsyncGenerator<unknown>): Readable {
    this.#checkOpen()
    return this.#closedWithGraph(Readable.from(chunks(), { objectMode }))
  }

  #closedWithGraph(stream: Readable): Readable {
    this.#streams.add(stream)
    return stream.once('close', () => this.#streams.delete(stream))
  }

  /** Writes of one graph take turns, and `close` stops them. */
  #write<Result>(
    options: LongCall & { follow?: boolean | undefined },
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const { signal, follow = false } = options
    if (this.#following)
      throw new StakegraphError('locked', 'This graph is following a chain. Stop that before another write.')
    this.#following = follow
    const stopped = this.#orClosing(signal)
    const result = this.#writing
      .then(() => {
        stopped.throwIfAborted()
        return work(stopped)
      })
      .finally(() => {
        if (follow) this.#following = false
      })
    this.#writing = result.catch(() => undefined)
    return result
  }

  #awaitedByClose<Result>(call: Promise<Result>): Promise<Result> {
    this.#reading = Promise.allSettled([this.#reading, call]).then(() => undefined)
    return call
  }

  #orClosing(signal: AbortSignal | undefined): AbortSignal {
    return signal ? AbortSignal.any([signal, this.#closing.signal]) : this.#closing.signal
  }

  #checkOpen(): void {
    this.#closing.signal.throwIfAborted()
  }
}
