import { createHash, timingSafeEqual } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { isIP } from 'node:net'
import { option } from '../option-names.js'
import { hostName, type Settings } from './options.js'
import { quoted, Refusal, WARNING_HEADER } from './responses.js'

/** A page can point a name of its own at this machine, and then read from it as its own origin. An address is safe. */
export function checkHost({ headers: { host = '' } }: IncomingMessage, { names }: Settings): void {
  const name = hostName(host)
  if (name !== undefined && (isIP(name) || names.has(name))) return
  throw new Refusal(
    403,
    `This server does not go by the name ${quoted(host)}. Start it with ${option('allowHost')} to allow it.`,
  )
}

/** Opens CORS to the chosen origins. Other sites' pages could not read an answer, and must not cause the work either. */
export function checkOrigin({ headers, method }: IncomingMessage, response: ServerResponse, settings: Settings): void {
  const { origin, 'sec-fetch-site': site, 'sec-fetch-mode': mode } = headers
  const allowed = ['*', origin].find((candidate) => candidate && settings.origins.has(candidate))
  if (allowed) {
    response.setHeader('access-control-allow-origin', allowed)
    response.setHeader('access-control-expose-headers', `${WARNING_HEADER}, retry-after`)
    if (method !== 'OPTIONS') return
    response.setHeader('access-control-allow-methods', 'GET, HEAD, POST')
    response.setHeader('access-control-allow-headers', 'accept, authorization, content-type')
    response.setHeader('access-control-max-age', '600')
    return
  }
  const foreign =
    origin === undefined
      ? (site === 'cross-site' || site === 'same-site') && mode !== 'navigate'
      : site !== 'same-origin' && origin.replace(/^https?:\/\//, '') !== headers.host
  if (!foreign) return
  const page = origin ? quoted(origin) : 'another site'
  throw new Refusal(
    403,
    `Pages of ${page} may not call this server. Start it with ${option('cors')} and that origin to allow them.`,
  )
}

/** Many SPARQL clients know only a user and a password, so the token also counts as any user's password. */
export function checkToken({ headers }: IncomingMessage, { token }: Settings): void {
  if (token === undefined) return
  const [, scheme = '', value = ''] = /^(bearer|basic) +(\S+)$/i.exec(headers.authorization ?? '') ?? []
  const given = scheme.toLowerCase() === 'basic' ? passwordOf(value) : value
  if (timingSafeEqual(digest(given), digest(token))) return
  const problem = given ? 'The token is wrong.' : 'This server needs its token.'
  throw new Refusal(401, `${problem} Send it as "Authorization: Bearer TOKEN".`, {
    'www-authenticate': 'Bearer realm="Stakegraph"',
  })
}

function passwordOf(credentials: string): string {
  const pair = Buffer.from(credentials, 'base64').toString()
  return pair.slice(pair.indexOf(':') + 1)
}

// Digests are of one length, so the comparison does not give away the token's.
function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest()
}
