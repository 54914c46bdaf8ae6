import { refuse } from '../../errors.js'
import { option } from '../../option-names.js'

const MAX_QUOTED = 300
// Shorter path segments are words such as `v2` or `http`, which would blank out half of a provider's message.
const MIN_PATH_KEY = 6
const MIN_KEY = 3
export const KEY_IN_HOST = /^(?=.*\d)[\w-]{16,}$/

/** The URL of a node or gateway. Providers put keys in its path, query and user part, so only its origin is shown. */
export class ServiceUrl {
  /** Safe to show. */
  readonly name: string
  readonly #url: URL
  readonly #headers: Record<string, string> = {}
  readonly #secrets: string[]

  /** `role` starts the message about a bad URL: "The RPC URL". Any value of `headers` may be a key too. */
  constructor(text: string, role: string, headers: Readonly<Record<string, string>> = {}) {
    const url = URL.canParse(text.trim()) ? new URL(text.trim()) : undefined
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
      const hint = url?.protocol.startsWith('ws') ? " WebSockets are not supported: use the provider's HTTP URL." : ''
      refuse(`${role} must be a full URL that starts with http:// or https://.${hint}`)
    }
    const queryValues = url.search
      .slice(1)
      .split('&')
      .map((pair) => pair.slice(pair.indexOf('=') + 1))
    const keys = [
      ...url.pathname.split('/').filter((segment) => segment.length >= MIN_PATH_KEY),
      ...[url.username, url.password, ...queryValues].filter((value) => value.length >= MIN_KEY),
      ...url.hostname.split('.').filter((label) => KEY_IN_HOST.test(label)),
    ]
    if (url.username || url.password) {
      const credentials = Buffer.from(`${percentDecoded(url.username)}:${percentDecoded(url.password)}`).toString(
        'base64',
      )
      this.#headers.authorization = `Basic ${credentials}`
      keys.push(credentials)
    }
    for (const [name, value] of checkedHeaders(headers)) {
      this.#headers[name] = value
      // A server that refuses "Bearer KEY" or "session=KEY" echoes only the key.
      keys.push(...value.split(/[\s,;=]+/).filter((word) => word.length >= MIN_PATH_KEY))
      if (value.length >= MIN_KEY) keys.push(value)
    }
    url.username = ''
    url.password = ''
    url.hash = ''
    this.#url = url
    this.#secrets = keys.flatMap((key) => [key, percentDecoded(key)]).sort((a, b) => b.length - a.length)
    this.name = this.quote(url.origin)
  }

  /** Where to send a request, and with which headers. Never put these in a message. */
  target(): { url: URL; headers: Record<string, string> } {
    return { url: new URL(this.#url), headers: { ...this.#headers } }
  }

  /** Whether a redirect to this URL would hand a key to another party. HTTPS on the same host, or a subdomain, is none. */
  leaksTo({ hostname, port, href }: URL): boolean {
    if (port === this.#url.port && `.${hostname}`.endsWith(`.${this.#url.hostname}`)) return false
    return this.#secrets.some((secret) => href.includes(secret) || percentDecoded(href).includes(secret))
  }

  /** Makes a server's words fit for a message: servers echo keys, and send whole pages and control characters. */
  quote(words: string): string {
    const hidden = this.#secrets.reduce((text, secret) => text.replaceAll(secret, '***'), words)
    const line = hidden.replace(/[\p{Cc}\p{Cf}\s]+/gu, ' ').trim()
    return line.length > MAX_QUOTED ? `${line.slice(0, MAX_QUOTED)}…` : line
  }
}

function checkedHeaders(headers: Readonly<Record<string, string>>): Iterable<[string, string]> {
  // Touching `Headers` loads Node's HTTP client.
  if (Object.keys(headers).length === 0) return []
  try {
    return new Headers(headers)
  } catch {
    // The cause quotes the value.
    refuse(
      `A ${option('header')} holds a character that HTTP does not allow, such as a line break or a typographic quote.`,
    )
  }
}

/** Text with a stray `%` is taken as it is. */
export function percentDecoded(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    return part
  }
}
