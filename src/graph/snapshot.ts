import { PROTOCOLS, protocolNamed } from '../protocols.js'
import type { Connection } from '../store/connection.js'
import { openReader } from '../store/open.js'
import { QuadReader } from '../store/quad-reader.js'
import { listSources } from '../store/sources.js'

/** A reading connection on which every protocol's tables can be read. */
export function connect(directory: string): Connection {
  const connection = openReader(directory)
  for (const protocol of PROTOCOLS) protocol.prepare(connection)
  return connection
}

/** The store's records as quads, as the connection's open transaction sees them. */
export function readQuads(connection: Connection): QuadReader {
  const tables = listSources(connection).flatMap((source) => protocolNamed(source.protocol).tables(source))
  return new QuadReader(connection, tables)
}
