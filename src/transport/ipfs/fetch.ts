import { setMaxListeners } from 'node:events'
import { messageOf, refuse } from '../../errors.js'
import { option } from '../../option-names.js'
import type { HttpLimits } from '../http/client.js'
import { linkAbort } from '../http/linked-abort.js'
import { POLICIES } from '../http/policies.js'
import { ContentError, parseIpfsPath, readContent } from './content.js'
import { Gateway, Unavailable } from './gateway.js'

export const DEFAULT_GATEWAYS: readonly string[] = ['https://ipfs.filebase.io', 'https://gateway.pinata.cloud']

/** `maxBytes` is of one document. */
export interface FetchOptions extends HttpLimits {
  gateways: readonly string[]
  /** Documents in flight. Default 16. */
  concurrency?: number | undefined
  /** How much longer documents that fail may make the run. Past it, the rest get no result. Default 5 minutes. */
  patienceMs?: number | undefined
  signal?: AbortSignal | undefined
  onWarning?: ((text: string) => void) | undefined
}

export type FetchedDocument = { cid: string; content: Uint8Array } | MissedDocument

interface MissedDocument {
  cid: string
  error: string
  /** False when every gateway was throttled or down, which says nothing of the document. */
  attempted: boolean
  /** True when no gateway is left to ask for any other. */
  allDropped: boolean
}

/** A gateway that missed this many documents in a row is asked after the others. */
const MISSES_BEFORE_DEMOTION = 3

/**
 * Fetches each `CID` or `CID/path` and checks it against the CID. Results come as they complete. Put CIDs that failed
 * before last: when failures have used up `patienceMs`, the CIDs not yet tried are left for another run.
 */
export async function* fetchDocuments(cids: Iterable<string>, options: FetchOptions): AsyncGenerator<FetchedDocument> {
  const { concurrency = 16, maxBytes = POLICIES.ipfs.maxBytes, patienceMs = 300_000 } = options
  if (options.gateways.length === 0) {
    refuse(`There is no IPFS gateway. Give one with ${option('ipfsGateway')}, or use ${option('noIpfs')}.`)
  }
  const { controller: finished, release } = linkAbort(options.signal)
  const { signal } = finished
  setMaxListeners(2 * concurrency, signal)
  const gateways = options.gateways.map((url) => new Gateway(url, options, signal))

  const done: FetchedDocument[] = []
  let running = 0
  let lostMs = 0
  let wake = (): void => {}

  async function start(cid: string): Promise<void> {
    running++
    const started = Date.now()
    const result = await fetchDocument(cid, gateways, maxBytes)
    if ('error' in result) lostMs += (Date.now() - started) / concurrency
    done.push(result)
    running--
    wake()
  }

  /** Yields results until fewer than `limit` documents are in flight or waiting. */
  async function* drain(limit: number): AsyncGenerator<FetchedDocument> {
    while (running + done.length >= limit) {
      if (done.length === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve
        })
      }
      signal.throwIfAborted()
      yield done.shift()!
    }
  }

  try {
    for (const cid of cids) {
      signal.throwIfAborted()
      if (lostMs > patienceMs) {
        options.onWarning?.('Many IPFS documents did not arrive, so the rest were not tried. Sync again to go on.')
        break
      }
      void start(cid)
      yield* drain(concurrency)
    }
    yield* drain(1)
  } finally {
    finished.abort()
    release()
  }
}

/** Never rejects. */
async function fetchDocument(cid: string, gateways: readonly Gateway[], maxBytes: number): Promise<FetchedDocument> {
  const rank = (gateway: Gateway): number => (gateway.paused ? 2 : Number(gateway.misses >= MISSES_BEFORE_DEMOTION))
  const reasons: string[] = []
  let attempted = false
  for (const gateway of gateways.toSorted((a, b) => rank(a) - rank(b))) {
    try {
      const content = await readContent(parseIpfsPath(cid), (block, form) => gateway.download(block, form), maxBytes)
      gateway.misses = 0
      return { cid, content }
    } catch (error) {
      if (error instanceof ContentError) return { cid, error: error.message, attempted: true, allDropped: false }
      attempted ||= !(error instanceof Unavailable || (error as Error).cause instanceof Unavailable)
      gateway.misses++
      reasons.push(`${gateway.name}: ${messageOf(error)}`)
    }
  }
  return { cid, error: reasons.join('; '), attempted, allDropped: gateways.every(({ dropped }) => dropped) }
}
