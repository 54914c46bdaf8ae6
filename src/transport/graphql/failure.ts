import { StakegraphError } from '../../errors.js'
import { option } from '../../option-names.js'
import { wordsOf } from '../http/read-body.js'
import { limitKind, retryAfter, SPENT_QUOTA } from '../http/retry.js'

export type GraphqlFailureKind =
  | 'rate' // wait, then ask again
  | 'quota' // the allowance of a day or a month is used up
  | 'transient' // ask again
  | 'slow' // ask again, for less if that is possible
  | 'size' // only asking for less helps
  | 'query' // the server does not accept the query
  | 'refused' // the URL or the key is wrong

/** Why one request failed. */
export interface GraphqlFailure {
  kind: GraphqlFailureKind
  /** Not yet fit for a message: the server may have echoed a key. */
  words: string
  /** Whether an HTTP server answered at all. */
  answered: boolean
  waitMs?: number | undefined
}

/** A request that the client gave up. */
export class GraphqlError extends StakegraphError {
  readonly kind: GraphqlFailureKind
  /** The cause alone, safe to show. */
  readonly reason: string

  constructor(service: string, kind: GraphqlFailureKind, reason: string) {
    super('network', `Could not read the GraphQL API at ${service} (${reason}). ${NEXT_STEPS[kind]}`)
    this.kind = kind
    this.reason = reason
  }
}

const AGAIN = 'Check the URL and the connection, and run the command again to continue.'
const NEXT_STEPS: Readonly<Record<GraphqlFailureKind, string>> = {
  rate: 'Run the command again later to continue.',
  quota:
    'Its quota of queries is used up. What was read is saved: run the command again when the quota is renewed to ' +
    `continue, or give a URL with a key of your own with ${option('graphql')}.`,
  transient: AGAIN,
  slow: AGAIN,
  size: `The request cannot be made smaller: sync from a node with ${option('rpc')}.`,
  query: `The API may have changed: update Stakegraph, or sync from a node with ${option('rpc')}.`,
  refused: `Check the URL, and any key given with ${option('header')}.`,
}

const BY_STATUS: Readonly<Record<number, GraphqlFailureKind>> = {
  402: 'quota',
  408: 'slow',
  413: 'size',
  429: 'rate',
  504: 'slow',
}

/** Hasura and The Graph report these with HTTP 200. The first match wins, so a field's name cannot pass for a cause. */
const BY_WORDS: readonly (readonly [RegExp, GraphqlFailureKind])[] = [
  [/not found in type|cannot query field|has no field/i, 'query'],
  [SPENT_QUOTA, 'quota'],
  [/rate.?limit|too many requests/i, 'rate'],
  [/time.?out|timed out|time.limit/i, 'slow'],
  [/(node|depth).limit|too (large|complex|expensive)|complexity|response size.*exceeds/i, 'size'],
  [/access.denied|invalid.(jwt|headers)|unauthori[sz]ed|auth error/i, 'refused'],
  // GraphQL Yoga's mask, behind which Geo hides its time-outs.
  [/^Unexpected error\.( \[|$)/, 'slow'],
  [/\[unexpected\]|postgres.error|database|connection|unavailable|bad indexers|internal/i, 'transient'],
]

export interface GraphqlAnswer {
  status: number
  headers: Headers
  body: string
  errors?: unknown
}

/** Reads an answer that has errors, or no data. A gateway's 429 has neither `data` nor `errors`. */
export function diagnoseAnswer({ status, headers, body, errors }: GraphqlAnswer): GraphqlFailure {
  const text = errors ? errorsText(errors) : wordsOf(body)
  const said = BY_WORDS.find(([pattern]) => pattern.test(text))?.[1]
  const kind = said === 'quota' ? said : (BY_STATUS[status] ?? otherKind(status, said, Boolean(errors)))
  const words = status === 200 && errors ? text : `HTTP ${status}${text ? `: ${text}` : ''}`
  const waitMs = retryAfter(headers) ?? (kind === 'rate' ? rateReset(headers) : undefined)
  return { kind: limitKind(kind, waitMs), words, answered: true, waitMs }
}

function otherKind(status: number, said: GraphqlFailureKind | undefined, hasErrors: boolean): GraphqlFailureKind {
  if (said === 'rate') return said
  if (status >= 500) return said === 'slow' ? said : 'transient'
  if (hasErrors && (status < 300 || status === 400 || status === 422)) return said ?? 'query'
  return status < 300 ? 'transient' : 'refused'
}

function errorsText(errors: unknown): string {
  const texts = [errors].flat().map((error) => {
    const { message, extensions } = (error ?? {}) as { message?: unknown; extensions?: { code?: unknown } }
    const code = typeof extensions?.code === 'string' ? ` [${extensions.code}]` : ''
    return typeof message === 'string' ? message + code : JSON.stringify(error)
  })
  return [...new Set(texts)].join('; ')
}

/** The milliseconds until the server's rate window starts anew. Most send seconds to wait, some a Unix time. */
export function rateReset(headers: Headers): number | undefined {
  const seconds = Number(headers.get('ratelimit-reset') ?? headers.get('x-ratelimit-reset') ?? Number.NaN)
  if (!Number.isFinite(seconds)) return undefined
  return Math.max(0, seconds * 1000 - (seconds > 1e9 ? Date.now() : 0))
}
