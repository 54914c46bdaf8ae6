/** How one kind of service is asked. */
export interface HttpPolicy {
  /** For one request, with its redirects and its body. */
  timeoutMs: number | undefined
  /** Of a successful answer, once it is decompressed. */
  maxBytes: number
  /** What becomes of a longer answer. */
  overflow: 'fail' | 'cut'
  retries: number
  /** Fewer, because a URL that has never answered is most likely mistyped or offline, and the user should hear so soon. */
  firstContactRetries: number
  /** Without this, a redirect is an answer like any other. */
  redirects?: {
    statuses: readonly number[]
    max: number
    /** `first` is the URL that was asked for. */
    allows(first: URL, next: URL): boolean
    /** The cause to give when it does not. */
    refusal: string
  }
}

/** Eight retries outlast a rate limit counted by the minute. */
const API = { maxBytes: 64 << 20, overflow: 'fail', retries: 8, firstContactRetries: 2 } as const

export const POLICIES: Readonly<Record<'rpc' | 'graphql' | 'ipfs' | 'push', HttpPolicy>> = {
  rpc: {
    ...API,
    timeoutMs: 30_000,
    redirects: {
      // The others turn a POST into a GET.
      statuses: [307, 308],
      max: 5,
      allows: (first, next) => next.protocol === 'https:' || next.protocol === first.protocol,
      refusal: 'redirects to a URL that is not HTTPS',
    },
  },
  graphql: { ...API, timeoutMs: 60_000 },
  ipfs: {
    timeoutMs: 10_000,
    // The largest block that IPFS nodes exchange.
    maxBytes: 2 << 20,
    overflow: 'fail',
    // The next gateway is a better bet than a third try.
    retries: 1,
    firstContactRetries: 1,
    redirects: {
      statuses: [301, 302, 303, 307, 308],
      max: 3,
      allows: (first, next) => staysOnGateway(first, first.pathname.replace(/[^/]*$/, ''), next),
      refusal: 'redirects off the gateway',
    },
  },
  // A query to another store may take as long as its user allows.
  push: { timeoutMs: undefined, maxBytes: 1 << 16, overflow: 'cut', retries: 5, firstContactRetries: 5 },
}

/**
 * Content can make a gateway redirect anywhere, through a `_redirects` file. So we follow only within `root`, its
 * `/ipfs/`, or to the gateway's own `CID.ipfs.` subdomain.
 */
export function staysOnGateway(gateway: URL, root: string, next: URL): boolean {
  if (next.protocol !== gateway.protocol || next.username || next.password) return false
  if (next.host === gateway.host) return next.pathname.startsWith(root)
  return next.host.replace(/^[a-z\d]+\.ipfs\./, '') === gateway.host
}
