import { PROTOCOLS } from '../protocols.js'
import {
  dueDocuments,
  missingDocuments,
  saveDocument,
  saveFailure,
  saveUnverified,
  summariseUnresolved,
} from '../store/documents.js'
import { listSources } from '../store/sources.js'
import type { FetchedDocument } from '../transport/ipfs.js'
import type { DocumentApi } from './from-api.js'
import type { Run } from './run.js'

export interface DocumentReport {
  /** Fetched by this sync. */
  resolved: number
  /** Still missing from the store. */
  unresolved: number
}

const COMMIT_MS = 1000
// A follower starts a round after every change, and must not spend a failed document's early attempts at once.
const FOLLOW_RETRY_SECONDS = 60

interface Round {
  results: AsyncGenerator<FetchedDocument>
  next?: Promise<IteratorResult<FetchedDocument>> | undefined
  total: number
  done: number
  failed: number
}

const now = (): number => Math.floor(Date.now() / 1000)

/** Fetches the IPFS documents that records wait for. The chain data is already committed, so a failure costs none. */
export class Documents {
  readonly #run: Run
  readonly #apis: readonly DocumentApi[]
  readonly #askedOfApi = new Set<string>()
  #round: Round | undefined
  #resolved = 0

  constructor(run: Run, apis: readonly DocumentApi[]) {
    this.#run = run
    this.#apis = apis
  }

  get busy(): boolean {
    return this.#round !== undefined
  }

  /** Works through the documents that are due. At `deadline` it returns, and the requests in flight go on. */
  async work(deadline?: Promise<void>): Promise<void> {
    const { writer, options, warn } = this.#run
    this.#round ??= await this.#start()
    const round = this.#round
    let committedAt = performance.now()
    while (round) {
      round.next ??= round.results.next()
      // If the sync ends first, nobody waits for it.
      round.next.catch(() => {})
      const result = await (deadline ? Promise.race([deadline, round.next]) : round.next)
      if (!result) return writer.commit()
      round.next = undefined
      if (result.done) break
      await this.#save(result.value, round)
      options.onProgress?.({ phase: 'fetching documents', unit: 'documents', done: ++round.done, total: round.total })
      if (performance.now() - committedAt < COMMIT_MS) continue
      writer.commit()
      committedAt = performance.now()
    }
    this.#round = undefined
    writer.commit()
    if (round?.failed)
      warn(`${round.failed} IPFS documents could not be fetched. A later sync tries again; \`status\` says why.`)
    await this.#fillFromApis()
  }

  /** Ends the requests in flight. */
  stop(): void {
    void this.#round?.results.return(undefined).catch(() => {})
  }

  report(): DocumentReport {
    return { resolved: this.#resolved, unresolved: summariseUnresolved(this.#run.writer.connection, 0).count }
  }

  async #start(): Promise<Round | undefined> {
    const { writer, options, warn } = this.#run
    const due = options.ipfs ? dueDocuments(writer.connection, now(), options.follow ? FOLLOW_RETRY_SECONDS : 0) : []
    if (due.length === 0) return undefined
    const { DEFAULT_GATEWAYS, fetchDocuments } = await import('../transport/ipfs.js')
    const gateways = options.ipfsGateway.length > 0 ? options.ipfsGateway : DEFAULT_GATEWAYS
    return {
      results: fetchDocuments(due, { gateways, signal: options.signal, onWarning: warn }),
      total: due.length,
      done: 0,
      failed: 0,
    }
  }

  async #save(fetched: FetchedDocument, round: Round): Promise<void> {
    const { connection } = this.#run.writer
    if ('content' in fetched) {
      saveDocument(connection, fetched.cid, fetched.content)
      this.#resolved++
    } else {
      saveFailure(connection, fetched.cid, fetched.error, now())
      round.failed++
    }
    await this.#restate(fetched.cid)
  }

  /** An indexer's copy cannot be checked against the CID, so it is marked, and gateways are still asked. */
  async #fillFromApis(): Promise<void> {
    const { writer } = this.#run
    if (this.#apis.length === 0) return
    const missing = missingDocuments(writer.connection).filter((cid) => !this.#askedOfApi.has(cid))
    for (const { api, source, client } of missing.length > 0 ? this.#apis : []) {
      for await (const { cid, content } of api.documents(writer.connection, source, client, missing)) {
        if (!saveUnverified(writer.connection, cid, content)) continue
        await this.#restate(cid)
        if (++this.#resolved % 500 === 0) writer.commit()
      }
      writer.commit()
    }
    for (const cid of missing) this.#askedOfApi.add(cid)
  }

  async #restate(cid: string): Promise<void> {
    const { writer } = this.#run
    const sources = listSources(writer.connection)
    for (const protocol of PROTOCOLS) {
      const own = sources.filter((source) => source.protocol === protocol.name)
      if (own.length > 0) await (await protocol.writing()).documentsChanged(writer, own, [cid])
    }
  }
}
