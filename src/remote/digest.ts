import { createHash, randomBytes } from 'node:crypto'

export interface Credentials {
  user: string
  password: string
}

/** Gives the `Authorization` header for one request. `uri` is its path and query. */
export type Signer = (method: string, uri: string) => string

const HASHES: Readonly<Record<string, string>> = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }

const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`

/** Answers the first Digest challenge (RFC 7616) in a `WWW-Authenticate` header that we can. */
export function digestSigner(
  header: string,
  { user, password }: Credentials,
  clientNonce: () => string = () => randomBytes(16).toString('hex'),
): Signer | undefined {
  for (const challenge of digestChallenges(header)) {
    const { realm = '', nonce, opaque, qop, algorithm = 'MD5' } = challenge
    const name = HASHES[algorithm.toUpperCase().replace(/-SESS$/, '')]
    if (!name || nonce === undefined || (qop !== undefined && !qop.split(/\s*,\s*/).includes('auth'))) continue
    const hash = (...parts: string[]): string => createHash(name).update(parts.join(':')).digest('hex')
    const cnonce = clientNonce()
    const secret = hash(user, realm, password)
    const key = /-sess$/i.test(algorithm) ? hash(secret, nonce, cnonce) : secret
    let count = 0
    return (method, uri) => {
      const nc = (++count).toString(16).padStart(8, '0')
      const response = hash(key, nonce, ...(qop ? [nc, cnonce, 'auth'] : []), hash(method, uri))
      const fields = Object.entries({ username: user, realm, nonce, uri, response, opaque, cnonce: qop && cnonce })
        .filter(([, value]) => value !== undefined)
        // A header travels as Latin-1, and the name was hashed as UTF-8.
        .map(([field, value]) => `${field}=${quoted(field === 'username' ? latin1(value!) : value!)}`)
      return `Digest ${[...fields, `algorithm=${algorithm}`, ...(qop ? ['qop=auth', `nc=${nc}`] : [])].join(', ')}`
    }
  }
  return undefined
}

function latin1(text: string): string {
  return Buffer.from(text).toString('latin1')
}

function digestChallenges(header: string): Record<string, string | undefined>[] {
  const challenges: Record<string, string>[] = []
  let current: Record<string, string> = {}
  for (const [, name, text, token] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g)) {
    const value = text?.replace(/\\(.)/g, '$1') ?? token
    if (value !== undefined) {
      current[name!.toLowerCase()] = value
    } else {
      current = {}
      if (name!.toLowerCase() === 'digest') challenges.push(current)
    }
  }
  return challenges
}
