import { isUtf8 } from 'node:buffer'
import { StakegraphError } from '../../errors.js'
import { isObject, type Json, parseJson } from '../../rdf/jsonld/json.js'
import type { Term, Triple } from '../../rdf/terms.js'
import { sg } from '../../rdf/vocabulary.js'
import type { Connection } from '../../store/connection.js'
import { findDocument } from '../../store/documents.js'
import type { Catalogue } from '../records/catalogue.js'
import { type Attestation, bytesOf } from '../records/records.js'
import { pointerOf, textOf } from './canonical.js'
import { type Fields, fieldTriples, jsonFields } from './fields.js'

/** What an attestation says, on chain and in its IPFS document. */
export interface Content {
  /** The payload's fields, then the document's, each with the schema that gives them their meaning. */
  parts: { schema: string; fields: Fields }[]
  triples: Triple[]
  pointer: ReturnType<typeof pointerOf>
  problem: { code: string; message: string } | undefined
}

/** Reads an attestation whose IRI is `node`. A part that cannot be read is left out, and `problem` says why. */
export function readContent(connection: Connection, catalogue: Catalogue, node: Term, record: Attestation): Content {
  const content: Content = { parts: [], triples: [], pointer: undefined, problem: undefined }
  const add = (schema: string, owner: Term, code: string, read: () => Fields | string): boolean => {
    try {
      const fields = read()
      if (typeof fields === 'string') content.problem = { code, message: `${fields}, so it is only kept raw.` }
      else {
        content.triples = content.triples.concat(fieldTriples(owner, fields))
        content.parts.push({ schema, fields })
      }
    } catch (error) {
      if (!(error instanceof StakegraphError)) throw error
      content.problem = { code: 'too-large', message: `${error.message}, so it is only kept raw.` }
    }
    return !content.problem
  }

  if (!add(record.schema, node, 'undecodable-payload', () => catalogue.decode(record.schema, bytesOf(record.data))))
    return content
  const { fields } = content.parts[0]!
  content.pointer = pointerOf(record.schema, fields)
  if (!content.pointer) return content
  const { schema, cid } = content.pointer
  if (cid === undefined && /^\s*ipfs:/i.test(textOf(fields, 'uri')))
    content.problem = { code: 'invalid-cid', message: 'Its URI has no valid CID, so it cannot be fetched.' }
  const bytes = cid === undefined ? undefined : findDocument(connection, cid)?.content
  const document = `${node.slice(0, -1)}:document>`
  if (bytes && add(schema, document, 'undecodable-document', () => documentFields(catalogue, schema, bytes)))
    content.triples.push([node, sg('document'), document])
  return content
}

/** A document is a JSON object, or a payload of the inner schema: as bytes, as hex, or as a JSON string of hex. */
function documentFields(catalogue: Catalogue, schema: string, content: Uint8Array): Fields | string {
  const bytes = Buffer.from(content)
  const text = textIn(bytes)
  let json = jsonIn(text) ?? text
  // Pinning services that are handed JSON text encode it a second time.
  if (typeof json === 'string' && json.startsWith('{')) json = jsonIn(json) ?? json
  if (isObject(json)) return jsonFields(json)
  const hex = typeof json === 'string' && /^0x[\da-f]+$/i.test(json) && json.length % 2 === 0 ? json : undefined
  if (hex === undefined && text !== '' && !text.includes('\0')) return 'The document is neither a JSON object nor hex'
  return catalogue.decode(schema, hex ? bytesOf(hex) : bytes)
}

function textIn(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE() : 0
  if (mark === 0xfffe || mark === 0xfeff)
    return new TextDecoder(mark === 0xfffe ? 'utf-16le' : 'utf-16be').decode(bytes).trim()
  return isUtf8(bytes) ? bytes.toString().trim() : ''
}

function jsonIn(text: string): Json | undefined {
  try {
    return parseJson(text)
  } catch {
    return undefined
  }
}
