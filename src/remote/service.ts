import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import { HttpClient, HttpFailure } from '../transport/http/client.js'
import { headersOf } from '../transport/http/options.js'
import { POLICIES } from '../transport/http/policies.js'
import { textOf } from '../transport/http/read-body.js'
import { pause } from '../transport/http/retry.js'
import { percentDecoded, ServiceUrl } from '../transport/http/service-url.js'
import { type Credentials, digestSigner, type Signer } from './digest.js'

/** How to sign in to another store. None of it is saved or shown. */
export interface AccessOptions {
  /** `name:password`, for Basic or Digest. Else the URL's, or `STAKEGRAPH_REMOTE_USER` and `…_PASSWORD`. */
  user?: string | undefined
  /** `Name: value`, sent with each request. Else the lines of `STAKEGRAPH_REMOTE_HEADER`. */
  header?: string | readonly string[] | undefined
}

export interface Call {
  method: 'GET' | 'POST' | 'DELETE'
  params?: Record<string, string>
  headers?: Record<string, string>
  body?: string
  /** The rest of a longer answer is not read. */
  maxBytes?: number
  timeoutMs?: number
}

export interface Reply {
  status: number
  headers: Headers
  text: string
  /** Whether the answer went on past `maxBytes`. */
  cut: boolean
  /** The pause that `Retry-After` asks for. */
  waitMs: number | undefined
}

const BUSY = new Set([408, 409, 429, 502, 503, 504])

/** A request that failed. With no `status`, no answer came. */
export class ServiceFailure extends StakegraphError {
  readonly status: number | undefined
  /** Whether the same request may well succeed later. */
  readonly transient: boolean
  readonly #http: HttpClient
  readonly #waitMs: number | undefined

  constructor(http: HttpClient, message: string, reply?: Reply) {
    const transient = !reply || BUSY.has(reply.status)
    super(transient || reply!.status >= 500 ? 'network' : 'input', message)
    this.status = reply?.status
    this.transient = transient
    this.#waitMs = reply?.waitMs
    this.#http = http
  }

  /** Waits before the next try, or throws this failure when there have been enough. */
  async waitOrThrow(failures: number, signal: AbortSignal | undefined): Promise<void> {
    const wait = this.#http.retryDelay(failures, this.#waitMs)
    if (wait === undefined) throw this
    await pause(this.#waitMs ?? wait, signal)
  }
}

/** One URL of another store, with its credentials. It takes one request at a time, as Digest's counter needs. */
export class Service {
  readonly url: ServiceUrl
  readonly credentials: Credentials | undefined
  readonly #http: HttpClient
  readonly #signal: AbortSignal | undefined
  #sign: Signer | undefined

  /** `role` starts the message about a bad URL. The credentials of `beside` serve too if it is on the same origin. */
  constructor(text: string, role: string, options: AccessOptions & { signal?: AbortSignal }, beside?: Service) {
    const headers = headersOf(options.header ?? process.env.STAKEGRAPH_REMOTE_HEADER?.split(/\r?\n/).filter(Boolean))
    const bare = new ServiceUrl(text, role).target().url
    const given = new URL(text.trim())
    const inUrl = given.username || given.password
    const credentials =
      credentialsOf(options.user) ??
      (inUrl ? { user: percentDecoded(given.username), password: percentDecoded(given.password) } : undefined) ??
      (beside?.url.target().url.origin === bare.origin ? beside.credentials : undefined) ??
      credentialsOf(process.env.STAKEGRAPH_REMOTE_USER)
    // Put in the URL, they are blanked out of whatever the server says.
    bare.username = encodeURIComponent(credentials?.user ?? '')
    bare.password = encodeURIComponent(credentials?.password ?? '')
    this.url = new ServiceUrl(bare.href, role, headers)
    this.#http = new HttpClient(this.url, POLICIES.push)
    this.credentials = headers.authorization === undefined ? credentials : undefined
    this.#signal = options.signal
  }

  /** Like `once`, with retries while the store is busy or out of reach. */
  async call(call: Call): Promise<Reply> {
    for (let failures = 1; ; failures++) {
      try {
        return await this.once(call)
      } catch (error) {
        if (!(error instanceof ServiceFailure && error.transient)) throw error
        await error.waitOrThrow(failures, this.#signal)
      }
    }
  }

  /** A successful reply, or a `ServiceFailure`. */
  async once(call: Call): Promise<Reply> {
    // An empty request asks how to sign in: a password must not go as Basic to a server that wants Digest, and a
    // server that refuses a large request may hang up before it says why.
    if (this.credentials && !this.#sign) this.#learn(await this.#send({ method: 'POST', timeoutMs: 60_000 }))
    let reply = await this.#send(call)
    if (reply.status === 401 && this.#learn(reply)) reply = await this.#send(call)
    if (reply.status >= 200 && reply.status < 300) return reply
    throw new ServiceFailure(this.#http, this.#describe(reply), reply)
  }

  #learn(reply: Reply): boolean {
    if (!this.credentials) return false
    const basic = this.url.target().headers.authorization!
    const digest = digestSigner(reply.headers.get('www-authenticate') ?? '', this.credentials)
    this.#sign = digest ?? (() => basic)
    return digest !== undefined
  }

  async #send({ params = {}, ...call }: Call): Promise<Reply> {
    const { url, headers } = this.url.target()
    for (const [name, value] of Object.entries(params))
      url.search += `${url.search ? '&' : ''}${name}=${encodeURIComponent(value)}`
    if (this.credentials) delete headers.authorization
    if (this.#sign) headers.authorization = this.#sign(call.method, url.pathname + url.search)
    try {
      const { body, ...reply } = await this.#http.send({ ...call, url, secretHeaders: headers, signal: this.#signal })
      return { ...reply, text: textOf(body) }
    } catch (error) {
      if (!(error instanceof HttpFailure)) throw error
      this.#sign = undefined
      const problem = `${this.url.name} did not answer: ${error.message}.`
      throw new ServiceFailure(this.#http, `${problem} Check the URL, and that the store is up.`)
    }
  }

  #describe({ status, text }: Reply): string {
    const start = `${this.url.name} answered ${status}`
    if (status >= 300 && status < 400) return `${start}, a redirect, which is not followed. Give the final URL.`
    if (status === 401)
      return `${start}: ${this.credentials ? 'the name or password is wrong' : 'it wants credentials'}. See ${option('user')} and ${option('header')}.`
    // Virtuoso ends a message with the whole request.
    const words = this.url.quote(text.split('SPARQL query:')[0]!).replace(/\.$/, '')
    const hint = [404, 405, 415].includes(status) ? " Check the URL's path." : ''
    return `${start}${words && `: ${words}`}.${hint}`
  }
}

function credentialsOf(given: string | undefined): Credentials | undefined {
  if (!given) return undefined
  const colon = given.indexOf(':')
  if (colon >= 0) return { user: given.slice(0, colon), password: given.slice(colon + 1) }
  return { user: given, password: process.env.STAKEGRAPH_REMOTE_PASSWORD ?? '' }
}
