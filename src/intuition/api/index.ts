import type { ProtocolApi } from '../../protocol.js'
import { documents } from './documents.js'
import { names } from './names.js'
import { IntuitionApiReader } from './reader.js'

/** Intuition's GraphQL APIs as a source of records, documents and account names. */
export const api: ProtocolApi = {
  open: (writer, source, input) => new IntuitionApiReader(writer, source, input),
  documents,
  names,
}
