import { literalParts } from '../../rdf/terms.js'
import { parseIpfsPath } from '../../transport/ipfs/content.js'
import type { Fields, Leaf } from './fields.js'

/** Each of the two relationship schemas has two ids: its string was hashed with and without parentheses. */
export const RELATIONSHIP_SCHEMAS: ReadonlySet<string> = new Set([
  '0x89bd76e17fd84df8e1e448fa1b46dd8d97f7e8e806552b003f8386a5aebcb9f0',
  '0x41b8c81288eebbf173b2f54b9fb2f1d37f2caca51ef39e8f99299b53c2599a3a',
  '0x5003a7832fa2734780a5bf6a1f3940b84c0c66a398e62dd4e7f183fdbc7da6ee',
  '0x8f83a0ef7871f63455a506f6bca0db98a88721764ae6dbde2afddd8e12e442b8',
])

/** `(bytes32 schemaId, string uri)` */
export const OFFCHAIN_SCHEMA = '0xa288e257097a4bed4166c002cb6911713edacc88e30b6cb2b0104df9c365327d'

const IPFS_URI = /^ipfs:\/\/(?:ipfs\/)?([^?#\p{Cc}]+?)\/*(?:[?#].*)?$/iu
const MAX_URI = 2048

/** The text of a field that the schema declares as a string or as bytes. */
export function textOf(fields: Fields, name: string): string {
  return literalParts((fields.get(name) as Leaf).term).value
}

/** What an off-chain attestation points at. Only IPFS is followed: no other URI has a `cid`. */
export function pointerOf(schema: string, fields: Fields): { schema: string; cid: string | undefined } | undefined {
  if (schema !== OFFCHAIN_SCHEMA) return undefined
  const uri = textOf(fields, 'uri').trim()
  return { schema: textOf(fields, 'schemaId'), cid: uri.length > MAX_URI ? undefined : cidOf(uri) }
}

function cidOf(uri: string): string | undefined {
  const [, path = ''] = IPFS_URI.exec(uri) ?? []
  try {
    parseIpfsPath(path)
    return path
  } catch {
    return undefined
  }
}
