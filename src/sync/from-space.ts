import { refuse } from '../errors.js'
import { DEFAULT_API } from '../grc20/api-pages.js'
import { syncSpace } from '../grc20/api-sync.js'
import { spaceId } from '../grc20/ids.js'
import { spaceGraph } from '../grc20/iris.js'
import { findSpace } from '../grc20/spaces.js'
import { iriOf } from '../rdf/terms.js'
import { GraphqlClient } from '../transport/graphql.js'
import type { Feed, Run } from './run.js'
import { isPlainUrl } from './settings.js'

/** Feeds for GRC-20 spaces. Those of one API share a client, and so its pace. */
export function openSpaceFeeds(run: Run, spaces: readonly string[]): Feed[] {
  const { writer, options } = run
  const { graphql, signal, onProgress, onChange } = options
  const headers = typeof graphql === 'string' ? options.headers : {}
  const clients = new Map<string, GraphqlClient>()
  return [...new Set(spaces.map(spaceId))].map((space) => {
    const url = typeof graphql === 'string' ? graphql : (findSpace(writer.connection, space)?.api ?? DEFAULT_API)
    if (url === '') {
      refuse(
        `The space ${space} was synced through a URL or header that may hold a key, so it was not saved. Give --space and --graphql again.`,
      )
    }
    const client = clients.get(url) ?? new GraphqlClient(url, { signal, headers })
    clients.set(url, client)
    const savedUrl = Object.keys(headers).length === 0 && isPlainUrl(url) ? url : ''
    const name = `space ${space}`
    let reconcile = options.reconcile ?? false
    let events = 0
    return {
      // Each pass reads the whole space.
      interval: 60,
      async step() {
        let changed: number
        try {
          changed = await syncSpace(writer, { client, space, savedUrl, reconcile, signal, onProgress, warn: run.warn })
          writer.commit()
        } catch (error) {
          writer.rollback()
          throw error
        }
        reconcile = false
        events += changed
        if (changed > 0) onChange?.({ source: name, block: 0, events: changed, space })
      },
      report: () => ({ name, iri: iriOf(spaceGraph(space)), block: undefined, events, space }),
    }
  })
}
