import { refuse } from '../../errors.js'
import type { Feed, FeedRun, OnRefused, SourceReport } from '../../feed.js'
import { option } from '../../option-names.js'
import { iriOf } from '../../rdf/terms.js'
import { GraphqlClient } from '../../transport/graphql/client.js'
import { isPlainUrl } from '../../transport/http/plain-url.js'
import { type Id, spaceId } from '../ids.js'
import { spaceGraph } from '../rdf/iris.js'
import { countEdits, findSpace } from '../records/spaces.js'
import { DEFAULT_API } from './pages.js'
import { type Pass, readPass } from './pass.js'
import { syncSpace } from './sync.js'

const spaceName = (space: Id): string => `space ${space}`

/** Feeds for GRC-20 spaces. Those of one API share a client, and so its pace. */
export function openFeeds(run: FeedRun, spaces: readonly string[], onRefused: OnRefused): Feed[] {
  const { connection } = run.writer
  const { graphql, signal, reconcile } = run.options
  const headers = typeof graphql === 'string' ? run.options.headers : {}
  const clients = new Map<string, GraphqlClient>()
  function open(space: Id): Feed {
    const known = findSpace(connection, space)
    const url = typeof graphql === 'string' ? graphql : (known?.api ?? DEFAULT_API)
    if (url === '') {
      refuse(
        `The space ${space} was synced through a URL or header that may hold a key, so it was not saved. Give ${option('space')} and ${option('graphql')} again.`,
      )
    }
    if (known && !reconcile && countEdits(connection, known) > 0)
      refuse(
        `The space ${space} was built from imported edits. Add ${option('reconcile')} to replace them with what the API has.`,
      )
    const client = clients.get(url) ?? new GraphqlClient(url, { signal, headers })
    clients.set(url, client)
    return new SpaceFeed(run, space, client, Object.keys(headers).length === 0 && isPlainUrl(url) ? url : '')
  }
  return [...new Set(spaces.map(spaceId))].flatMap((space) => {
    try {
      return open(space)
    } catch (error) {
      onRefused(spaceName(space), error)
      return []
    }
  })
}

/** Syncs one space by reading all of it, and then storing the difference in one transaction. */
class SpaceFeed implements Feed {
  readonly interval = 60
  readonly #run: FeedRun
  readonly #space: Id
  readonly #client: GraphqlClient
  readonly #savedUrl: string
  #pass: Pass | undefined
  /** The digest of the pass that was last stored. */
  #stored: string | undefined
  #events = 0

  constructor(run: FeedRun, space: Id, client: GraphqlClient, savedUrl: string) {
    this.#run = run
    this.#space = space
    this.#client = client
    this.#savedUrl = savedUrl
  }

  async prepare(): Promise<void> {
    this.#pass = await readPass(this.#client, this.#space, this.#run.options)
  }

  async step(): Promise<void> {
    if (!this.#pass) await this.prepare()
    try {
      if (this.#pass!.digest !== this.#stored) await this.#store(this.#pass!)
    } finally {
      this.close()
    }
  }

  close(): void {
    this.#pass?.close()
    this.#pass = undefined
  }

  report(): SourceReport {
    const space = this.#space
    return { name: spaceName(space), iri: iriOf(spaceGraph(space)), block: undefined, events: this.#events, space }
  }

  async #store(pass: Pass): Promise<void> {
    const { writer, options, warn } = this.#run
    const { signal, onProgress, onChange } = options
    const space = this.#space
    const reconcile = (options.reconcile ?? false) && this.#stored === undefined
    const origin = { api: this.#client.name, savedUrl: this.#savedUrl }
    let events: number
    try {
      events = await syncSpace(writer, { ...origin, space, pass, reconcile, signal, onProgress, warn })
      writer.commit()
    } catch (error) {
      writer.rollback()
      throw error
    }
    this.#stored = pass.digest
    this.#events += events
    if (events > 0) onChange?.({ source: this.report().name, block: 0, events, space })
  }
}
