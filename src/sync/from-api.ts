import { refuse } from '../errors.js'
import type { Feed } from '../feed.js'
import { option } from '../option-names.js'
import type { ApiInput, ApiReader, Protocol, ProtocolApi } from '../protocol.js'
import { END_OF_BLOCK, ensureSource, listSources, type Source, saveSource, sourceName } from '../store/sources.js'
import { GraphqlClient } from '../transport/graphql/client.js'
import { isPlainUrl } from '../transport/http/plain-url.js'
import { type Run, reportOn } from './run.js'
import { applyFilter } from './selection.js'

export interface ApiTarget {
  kind: 'api'
  protocol: Protocol
  url: string
  chainId: number
  contract: string
  network: string | undefined
}

/** An API that can be asked for the documents and account names of one source. */
export interface SourceApi {
  source: Source
  client: GraphqlClient
  api: ProtocolApi
}

/** A source that was synced from logs stays so: its API gives no feed, and is asked only for documents and names. */
export async function openApi(run: Run, target: ApiTarget): Promise<SourceApi & { feed: Feed | undefined }> {
  const { writer, options } = run
  const { protocol, url, chainId, contract } = target
  const headers = typeof options.graphql === 'string' ? options.headers : {}
  const client = new GraphqlClient(url, { signal: options.signal, headers })
  const api = await protocol.api()
  const source = ensureSource(writer.connection, { protocol: protocol.name, chainId, contract })
  const { settings } = source
  if (!settings.api && (source.cursor || options.rpc.length > 0 || options.logs !== undefined)) {
    const asked = `${options.names ? 'account names and ' : ''}documents that are missing`
    run.warn(`${sourceName(source)} is synced from logs, so the API is asked only for ${asked}.`)
    return { source, client, api, feed: undefined }
  }
  if (options.fromBlock !== undefined || options.toBlock !== undefined) {
    refuse(
      `An API gives only its present state, so ${option('fromBlock')} and ${option('toBlock')} need ${option('rpc')} or ${option('logs')}.`,
    )
  }
  applyFilter(run, protocol, source)
  settings.api = true
  settings.network ??= target.network
  settings.private = Object.keys(headers).length > 0 || !isPlainUrl(url)
  settings.graphql = settings.private ? undefined : url

  let reader: ApiReader | undefined
  let events = 0
  const input: ApiInput = {
    client,
    options,
    reconcile: options.reconcile ?? false,
    signal: options.signal,
    onProgress: options.onProgress,
    warn: run.warn,
    commit(state, head) {
      source.state = state
      if (head) source.cursor = { block: head.block, log: END_OF_BLOCK, hash: undefined, time: head.time }
      saveSource(writer.connection, source)
      writer.commit()
    },
  }
  const feed: Feed = {
    // A pass takes up to five requests. Intuition's API allows 75 a minute, and The Graph's Studio 3,000 a day.
    get interval() {
      return Math.max(10, client.quota.interval(5))
    },
    async prepare(failed) {
      // Any request costs quota, so only an API that has failed is asked whether it is back.
      if (failed) await client.reach()
    },
    async step() {
      try {
        // A failure before the first commit took the source's row with it.
        if (!reader) source.id = ensureSource(writer.connection, source).id
        reader ??= api.open(writer, source, input)
        const changed = await reader.pull()
        input.reconcile = false
        if (options.follow && options.pollInterval !== undefined && options.pollInterval < client.quota.interval(3))
          run.warn(
            `At this ${option('pollInterval')} the quota at ${client.name} will run out. Without the option, it lasts.`,
          )
        events += changed
        if (changed > 0)
          options.onChange?.({ source: sourceName(source), block: source.cursor?.block ?? 0, events: changed })
      } catch (error) {
        writer.rollback()
        reader = undefined
        Object.assign(
          source,
          listSources(writer.connection).find(({ iri }) => iri === source.iri),
          { settings },
        )
        throw error
      }
    },
    report: () => reportOn(source, events),
  }
  return { source, client, api, feed }
}
