import type { IncomingMessage } from 'node:http'
import { MIMEType } from 'node:util'
import type { ViewOptions } from '../graph/view.js'
import { option } from '../option-names.js'
import { isValidIri } from '../rdf/iris.js'
import { normaliseIri } from '../rdf/vocabulary.js'
import { quoted, Refusal } from './responses.js'

const NAMES = [
  'query',
  'name',
  'default-graph-uri',
  'named-graph-uri',
  'graph',
  'default',
  'format',
  'limit',
  'timeout',
  'as-of',
  'supported',
  'min-support',
  'trust',
  'vocabulary',
  'derived',
] as const

type Name = (typeof NAMES)[number]

const FORM = 'application/x-www-form-urlencoded'
const QUERY = 'application/sparql-query'
const MAX_PARAMETERS = 20_000

/** What a request says, in its URL and its body together. Clients add parameters of their own, which are ignored. */
export class Parameters {
  readonly #values = new URLSearchParams()

  constructor(search: string) {
    this.#add(search)
  }

  /** Adds the body of a POST, in either of the protocol's forms. */
  async read(request: IncomingMessage, maxBytes: number): Promise<void> {
    const type = bodyType(request)
    const body = await readBody(request, maxBytes)
    if (type === FORM) this.#add(body)
    else this.#values.append('query', body)
  }

  has(name: Name): boolean {
    return this.#values.has(name)
  }

  get empty(): boolean {
    return this.#values.size === 0
  }

  /** A form sends its blank fields too, so an empty value counts as none. */
  all(name: Name): string[] {
    return this.#values.getAll(name).filter((value) => value.trim() !== '')
  }

  one(name: Name): string | undefined {
    const [value, second] = this.all(name)
    if (second !== undefined) throw new Refusal(400, `The parameter "${name}" is given twice. It has one value.`)
    return value
  }

  number(name: Name): number | undefined {
    const text = this.one(name)
    if (text === undefined || /^\d+(\.\d+)?$/.test(text.trim())) return text === undefined ? text : Number(text)
    throw new Refusal(400, `The parameter "${name}" takes a number, not ${quoted(text)}.`)
  }

  iris(name: Name): string[] {
    return this.all(name).map((text) => {
      if (isValidIri(text)) return normaliseIri(text)
      throw new Refusal(400, `The parameter "${name}" takes an absolute IRI, not ${quoted(text)}.`)
    })
  }

  /** The values of `$NAME`, by name. */
  bindings(): Record<string, string> {
    const bound = new Map<string, string>()
    for (const [key, value] of this.#values) {
      if (!key.startsWith('$')) continue
      if (bound.has(key.slice(1))) throw new Refusal(400, `${quoted(key)} is given twice. A parameter has one value.`)
      bound.set(key.slice(1), value)
    }
    return Object.fromEntries(bound)
  }

  view(): ViewOptions {
    const trust = this.all('trust')
    return {
      asOf: this.one('as-of'),
      supported: this.#flag('supported'),
      minSupport: this.one('min-support'),
      trust: trust.length > 0 ? trust : undefined,
      vocabulary: this.#flag('vocabulary'),
      derived: this.#flag('derived'),
    }
  }

  /** A flag with no value, as in `?supported`, is set. */
  #flag(name: Name): boolean | undefined {
    if (!this.has(name)) return undefined
    const text = this.one(name) ?? 'true'
    if (/^(true|1|on)$/i.test(text)) return true
    if (/^(false|0|off)$/i.test(text)) return false
    throw new Refusal(400, `The parameter "${name}" takes true or false, not ${quoted(text)}.`)
  }

  #add(encoded: string): void {
    const added = new URLSearchParams(encoded)
    if (added.size > MAX_PARAMETERS) throw new Refusal(400, `A request takes up to ${MAX_PARAMETERS} parameters.`)
    // Bytes that are not UTF-8 are decoded as U+FFFD, and the query would then quietly match nothing.
    const replacementIsMeant = /%EF%BF%BD|\uFFFD/i.test(encoded)
    for (const [key, value] of added) {
      if (key === 'update') throw readOnly()
      if (!replacementIsMeant && value.includes('\uFFFD')) throw notUtf8()
      // Ignoring a misspelt `as-of` or lens would give a wrong answer that looks right.
      const meant = SPELLINGS.get(plain(key))
      if (meant && meant !== key) throw new Refusal(400, `Write the parameter ${quoted(key)} as "${meant}".`)
      this.#values.append(key, value)
    }
  }
}

const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, '')
const SPELLINGS = new Map(NAMES.map((name) => [plain(name), name]))

function bodyType({ headers }: IncomingMessage): string {
  let type: MIMEType | undefined
  try {
    type = new MIMEType(headers['content-type'] ?? '')
  } catch {
    // Refused below, like any other type.
  }
  if (type?.essence === 'application/sparql-update') throw readOnly()
  if (type?.essence !== FORM && type?.essence !== QUERY) {
    throw new Refusal(415, `Send a POST with the Content-Type ${QUERY} or ${FORM}.`)
  }
  if (!/^(utf-?8|us-ascii)$/i.test(type.params.get('charset') ?? 'utf-8'))
    throw new Refusal(415, 'Send the query in UTF-8.')
  if ((headers['content-encoding'] ?? 'identity') !== 'identity') throw new Refusal(415, 'Send the query uncompressed.')
  return type.essence
}

async function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = []
  let bytes = 0
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length
    if (bytes > maxBytes) break
    chunks.push(chunk)
  }
  if (bytes > maxBytes) {
    // The rest is thrown away as it comes. A client that was cut off while sending would not see the reason.
    request.resume()
    throw new Refusal(413, `The request is over ${maxBytes} bytes. Shorten it, or raise ${option('maxQueryBytes')}.`)
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks))
  } catch {
    throw notUtf8()
  }
}

function notUtf8(): Refusal {
  return new Refusal(400, 'The request is not UTF-8. Save or encode the query as UTF-8.')
}

function readOnly(): Refusal {
  return new Refusal(403, 'This endpoint is read-only, so SPARQL Update is not run.')
}
