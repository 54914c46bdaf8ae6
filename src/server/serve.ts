import { once } from 'node:events'
import { createServer, type Server as HttpServer } from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'
import { setImmediate } from 'node:timers/promises'
import { Pool } from '../engine/pool.js'
import { messageOf, StakegraphError } from '../errors.js'
import { missingDataWarnings, reading } from '../graph/snapshot.js'
import type { LocalGraph, SharedStore } from '../library/graph.js'
import { option } from '../option-names.js'
import { shippedQueries } from '../queries/shipped.js'
import { linkAbort } from '../transport/http/linked-abort.js'
import { GraphStore } from './graph-store.js'
import { type News, startGraphThread } from './graph-thread.js'
import { type ServeOptions, type Settings, settingsOf } from './options.js'
import { sendFailure, sendJson, statusOf } from './responses.js'
import { type Route, route } from './routes.js'
import { answerQuery } from './sparql.js'
import { StatusCache } from './status.js'

export type { ServeOptions } from './options.js'

export interface Server {
  /** Where the workbench is, such as `http://127.0.0.1:7475`. */
  url: string
  /** The SPARQL endpoint: `url` and `/sparql`. */
  endpoint: string
  /** Settles when the server has stopped. It rejects if that was because `follow` failed. */
  closed: Promise<void>
  /** Stops running queries and the sync, and frees the port. */
  close(): Promise<void>
}

// Node refuses a longer head by itself and gives no reason, so this is well above the limit on a URL.
const MAX_HEAD_BYTES = 1 << 19
const REQUEST_MS = 60_000
// Longer than clients keep an idle connection, so that none is closed just as it is reused.
const KEEP_ALIVE_MS = 65_000
const MAX_CONNECTIONS = 1024

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: `the port is in use. Stop the other server, or choose another ${option('port')} (0 takes a free one).`,
  EACCES: `this user may not use the port. Choose a ${option('port')} above 1023.`,
  EADDRNOTAVAIL: `this machine does not have that address. Choose another ${option('host')}.`,
}

export async function startServer(
  graph: LocalGraph,
  { directory, maxQuads, closing }: SharedStore,
  options: ServeOptions,
): Promise<Server> {
  const settings = settingsOf(options)
  const { follow, onWarning } = options
  const missing = follow ? [] : await reading(directory, async (connection) => missingDataWarnings(connection))
  const http = await listen(settings)
  const { controller: stopping, release } = linkAbort(closing, options.signal)
  if (stopping.signal.aborted) {
    release()
    http.close()
    throw stopping.signal.reason
  }

  const aborted = once(stopping.signal, 'abort')
  for (const warning of missing) onWarning?.(warning)
  const pool = new Pool({ directory, maxQuads, workers: settings.workers, maxQueue: settings.maxQueue })
  const store = new GraphStore(graph, directory)
  const status = new StatusCache(directory)
  const follower = follow ? startGraphThread(directory) : undefined
  let following = Boolean(follow)
  const routes = new Map<string, Route>([
    ['/sparql', { post: true, answer: (exchange) => answerQuery(exchange, pool, settings) }],
    ['/store', { answer: (exchange) => store.read(exchange) }],
    ['/status', { answer: async ({ response }) => sendJson(response, { ...(await status.get()), following }) }],
    ['/queries', { answer: ({ response }) => sendJson(response, shippedQueries()) }],
  ])
  http.on('error', (error) => onWarning?.(`A connection failed: ${messageOf(error)}`))
  http.on('request', (request, response) => {
    const { socket } = request
    route(request, response, routes, settings).catch((error) => {
      const clientLeft = socket.destroyed && !(error instanceof StakegraphError)
      if (statusOf(error) === 500 && !clientLeft) onWarning?.(`A request failed: ${messageOf(error)}`)
      // A stream that breaks off must not look complete.
      if (response.headersSent || clientLeft) response.destroy()
      else sendFailure(response, error)
    })
  })

  let failure: unknown
  const stopped = aborted.then(async () => {
    release()
    const parts = [once(http.close(), 'close'), pool.close(), follower?.stop()]
    // The queries that were stopped say so first.
    await setImmediate()
    http.closeAllConnections()
    await Promise.all([...parts, status.close(), store.idle()])
  })
  const closed = stopped.then(() => (failure ? Promise.reject(failure) : undefined))
  // A caller need not watch it.
  closed.catch(() => {})
  const relay = ({ listener, argument }: News): void => options[listener]?.(argument as never)
  follower?.call({ follow: typeof follow === 'object' ? follow : {} }, relay).then(
    () => {
      following = false
    },
    (error) => {
      // Going on would pass off a stale graph as a live one.
      if (!stopping.signal.aborted) failure = error
      stopping.abort()
    },
  )

  const url = urlOf(http.address() as AddressInfo)
  return {
    url,
    endpoint: `${url}/sparql`,
    closed,
    close() {
      stopping.abort()
      return stopped
    },
  }
}

async function listen({ host, port }: Settings): Promise<HttpServer> {
  const http = createServer({
    maxHeaderSize: MAX_HEAD_BYTES,
    requestTimeout: REQUEST_MS,
    keepAliveTimeout: KEEP_ALIVE_MS,
  })
  http.maxConnections = MAX_CONNECTIONS
  try {
    await once(http.listen(port, host), 'listening')
    return http
  } catch (error) {
    const problem = LISTEN_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''] ?? `${messageOf(error)}.`
    throw new StakegraphError('input', `Cannot listen on port ${port} of ${host}: ${problem}`, { cause: error })
  }
}

function urlOf({ address, port }: AddressInfo): string {
  // "Every address" is not one that a browser can open.
  const host = { '0.0.0.0': '127.0.0.1', '::': '::1' }[address] ?? address
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`
}
