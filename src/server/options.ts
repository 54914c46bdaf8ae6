import { BlockList, isIP } from 'node:net'
import { availableParallelism } from 'node:os'
import { refuse } from '../errors.js'
import type { Change } from '../feed.js'
import type { Served } from '../library/options.js'
import { option } from '../option-names.js'
import type { LongCall } from '../progress.js'
import type { SyncOptions } from '../sync/options.js'

/** What a followed sync takes. Its callbacks and its signal are the server's own. */
export type FollowOptions = Omit<SyncOptions, keyof LongCall | 'follow' | 'onChange' | 'onWarning'>

/** The flags of `stakegraph serve`, in camelCase. `signal` stops the server. */
export interface ServeOptions extends LongCall {
  /** 7475 by default. 0 takes any free port. */
  port?: number | undefined
  /** 127.0.0.1 by default. An address that others can reach needs `token` or `public`. */
  host?: string | undefined
  /** What clients must send as `Authorization: Bearer`. */
  token?: string | undefined
  /** Lets anyone who can reach `host` read the graph. */
  public?: boolean | undefined
  /** Names that the server goes by, besides `localhost`, `host` and IP addresses. */
  allowHost?: string | readonly string[] | undefined
  /** The origins whose pages may call the server, or `*`. */
  cors?: string | readonly string[] | undefined
  /** The seconds that a query may take, 60 by default. A client can ask for less. */
  timeout?: number | undefined
  /** How many queries run at once. */
  workers?: number | undefined
  /** How many more may wait, 128 by default. */
  maxQueue?: number | undefined
  /** The size of a request's body, 1,000,000 by default. */
  maxQueryBytes?: number | undefined
  /** Keeps syncing: every source of the store, or what these options of `sync` name. */
  follow?: boolean | FollowOptions | undefined
  /** Called after each commit of `follow`. */
  onChange?: ((change: Change) => void) | undefined
  /** Gets the warnings of `follow`, and failures that were not the client's fault. */
  onWarning?: ((message: string) => void) | undefined
}

export interface Settings {
  port: number
  host: string
  token: string | undefined
  names: ReadonlySet<string>
  origins: ReadonlySet<string>
  timeout: number
  workers: number
  maxQueue: number
  maxQueryBytes: number
}

const LOOPBACK = new BlockList()
LOOPBACK.addSubnet('127.0.0.0', 8)
LOOPBACK.addAddress('::1', 'ipv6')

export function settingsOf(options: Served<ServeOptions>): Settings {
  const { token, timeout = 60 } = options
  const host = (options.host ?? '127.0.0.1').toLowerCase().replace(/^\[(.*)\]$/, '$1')
  if (!isIP(host) && !/^[\w.-]+$/.test(host))
    refuse(`${option('host')} takes an address or a name, not ${JSON.stringify(host)}.`)
  if (!isLoopback(host) && token === undefined && options.public !== true) {
    refuse(
      `Other machines could reach ${host}. Give ${option('token')} (or STAKEGRAPH_TOKEN), or ${option('public')} to let anyone read the graph.`,
    )
  }
  // Even on one core, it takes several workers for a quick query to pass slow ones.
  const workers = options.workers ?? Math.min(Math.max(availableParallelism(), 4), 8)
  return {
    port: options.port ?? 7475,
    host,
    token,
    names: new Set(['localhost', host, ...[options.allowHost ?? []].flat().map(allowedName)]),
    origins: new Set([options.cors ?? []].flat().map(allowedOrigin)),
    timeout,
    workers,
    maxQueue: options.maxQueue ?? 128,
    maxQueryBytes: options.maxQueryBytes ?? 1_000_000,
  }
}

/** The name or address in a `Host` header, without its port or brackets. */
export function hostName(header: string): string | undefined {
  const [, name, address] = /^(?:([\w.-]+?)\.?|\[([\da-f:.]+)\])(?::\d{1,5})?$/i.exec(header) ?? []
  return (name ?? address)?.toLowerCase()
}

function isLoopback(host: string): boolean {
  return isIP(host) ? LOOPBACK.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4') : host === 'localhost'
}

function allowedName(given: string): string {
  return (
    hostName(given) ??
    refuse(`${option('allowHost')} takes a name such as graph.example, not ${JSON.stringify(given)}.`)
  )
}

function allowedOrigin(given: string): string {
  if (given === '*') return given
  if (/^https?:\/\/[^/*]+\/?$/i.test(given) && URL.canParse(given)) return new URL(given).origin
  return refuse(`${option('cors')} takes an origin such as https://app.example, or *, not ${JSON.stringify(given)}.`)
}
