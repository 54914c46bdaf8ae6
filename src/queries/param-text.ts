import { OWN_IRIS, PREFIXES } from '../rdf/vocabulary.js'

/** The part of an RDF/JS term that a parameter needs, so that `{ termType: 'NamedNode', value }` will do. */
export interface ParamTerm {
  termType: string
  value: string
  language?: string
  datatype?: { value: string }
}

const ADDRESS = /^(?:ethereum:)?(0x[0-9a-f]{40})$/i
const HASH = /^0x[0-9a-f]{64}$/i
const NUMBER = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i
const PREFIXED = /^([a-z]+):([\w-]+)$/
const QUOTED = /^"(.*)"(?:@([a-z]+(?:-[a-z0-9]+)*)|\^\^(\S+))?$/is

// Oxigraph's integers have 64 bits, and it compares larger ones wrongly. Its decimals reach further.
const INTEGER_LIMIT = 2n ** 63n

/** Reads the value of `--param NAME=VALUE` for a query that declares no types. Any text is exactly one term. */
export function readParamText(text: string): ParamTerm {
  const quoted = QUOTED.exec(text)
  if (quoted) return readQuoted(text, quoted[1]!, quoted[2], quoted[3])
  if (text === 'true' || text === 'false') return literal(text, 'boolean')
  return readAccount(text) ?? readIri(text) ?? readNumber(text) ?? literal(lowerCaseHash(text), 'string')
}

export function readAccount(text: string): ParamTerm | undefined {
  const address = ADDRESS.exec(unbracket(text) ?? text)?.[1]
  return address ? namedNode(`ethereum:${address.toLowerCase()}`) : undefined
}

export function readNumber(text: string): ParamTerm | undefined {
  if (!NUMBER.test(text)) return undefined
  if (/e/i.test(text)) return literal(text, 'double')
  const isInteger = !text.includes('.') && BigInt(text) >= -INTEGER_LIMIT && BigInt(text) < INTEGER_LIMIT
  return literal(text, isInteger ? 'integer' : 'decimal')
}

/** The graph holds term ids and transaction hashes in lower case. */
export function lowerCaseHash(text: string): string {
  return HASH.test(text) ? text.toLowerCase() : text
}

export function literal(value: string, xsdName: string): ParamTerm {
  return { termType: 'Literal', value, datatype: { value: PREFIXES.xsd + xsdName } }
}

function readQuoted(whole: string, value: string, language?: string, datatypeText?: string): ParamTerm {
  if (language) return { termType: 'Literal', value, language }
  if (!datatypeText) return literal(value, 'string')
  const datatype = readIri(datatypeText)
  return datatype ? { termType: 'Literal', value, datatype } : literal(whole, 'string')
}

function readIri(text: string): ParamTerm | undefined {
  const bracketed = unbracket(text)
  if (bracketed !== undefined) return namedNode(bracketed)
  if (text.startsWith(OWN_IRIS)) return namedNode(text)
  const [, prefix = '', name] = PREFIXED.exec(text) ?? []
  return Object.hasOwn(PREFIXES, prefix) ? namedNode(PREFIXES[prefix as keyof typeof PREFIXES] + name) : undefined
}

function unbracket(text: string): string | undefined {
  return text.startsWith('<') && text.endsWith('>') ? text.slice(1, -1) : undefined
}

function namedNode(value: string): ParamTerm {
  return { termType: 'NamedNode', value }
}
