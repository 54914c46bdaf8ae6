import { StakegraphError } from '../errors.js'
import { NETWORKS, protocolNamed } from '../protocols.js'
import type { Source } from '../store/sources.js'
import type { GraphqlClient } from '../transport/graphql/client.js'
import type { SourceApi } from './from-api.js'
import type { Run } from './run.js'

// Indexers that are asked for documents and names, which a sync can do without.

/** Longer than the minute that a rate limit may cost. */
const STALL_MS = 90_000
const PRESET_TIMEOUT_MS = 20_000

/** One client for each URL in a run, so that its users keep to one rate limit. */
const clients = new WeakMap<Run, Map<string, GraphqlClient>>()

export function presetUrl({ settings }: Pick<Source, 'settings'>): string | undefined {
  return NETWORKS[settings.network ?? '']?.graphql
}

/** For a source that has a `presetUrl`. */
export async function presetApi(run: Run, source: Source): Promise<SourceApi> {
  const url = presetUrl(source)!
  const { GraphqlClient } = await import('../transport/graphql/client.js')
  const own = clients.get(run) ?? new Map<string, GraphqlClient>()
  // The user's headers are for the user's own URLs.
  const client = own.get(url) ?? new GraphqlClient(url, { signal: run.options.signal, timeoutMs: PRESET_TIMEOUT_MS })
  clients.set(run, own.set(url, client))
  return { source, client, api: await protocolNamed(source.protocol).api() }
}

/** A client's retries, and asking for less, could take a quarter of an hour to give up. */
export async function* unlessStalled<Batch>(
  batches: AsyncIterable<Batch>,
  client: GraphqlClient,
): AsyncGenerator<Batch> {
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
