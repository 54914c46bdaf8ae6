import type { ProtocolApi } from '../../protocol.js'
import { documents } from './documents.js'
import { IntuitionApiReader } from './reader.js'

/** Intuition's GraphQL APIs as a source of records and of documents. */
export const api: ProtocolApi = {
  open: (writer, source, input) => new IntuitionApiReader(writer, source, input),
  documents,
}
