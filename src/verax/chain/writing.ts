import type { FieldUsage } from '../../mapping/usage.js'
import type { ProtocolWriting } from '../../protocol.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import { OFFCHAIN_SCHEMA, RELATIONSHIP_SCHEMAS } from '../payloads/canonical.js'
import { fieldPaths } from '../payloads/schema-string.js'
import { Describer } from '../rdf/describer.js'
import { Catalogue } from '../records/catalogue.js'
import { EVENTS } from './events.js'
import { VeraxRecorder } from './recorder.js'
import { companions } from './registries.js'

export const writing: ProtocolWriting = {
  topics: new Set(EVENTS.keys()),
  companions,
  open: (writer, source, { rpc }) => new VeraxRecorder(writer, source, rpc!),
  remap(writer, source, { applies }) {
    if ('veraxSchema' in applies) new Describer(writer, source).remap(applies.veraxSchema)
  },
  usage,
  documentsOf: (connection, { id }) =>
    connection.values('SELECT cid FROM attestation WHERE cid IS NOT NULL AND +source = ?', id),
  async documentsChanged(writer, sources, cids) {
    const sql = 'SELECT 1 FROM attestation WHERE cid = ? AND +source = ?'
    for (const source of sources) {
      for (const cid of cids)
        if (writer.connection.value(sql, cid, source.id)) new Describer(writer, source).redescribe('cid', cid)
    }
  },
}

/** The schemas in use that mean nothing yet: neither one of Verax's own, nor mapped by its context. */
function usage(connection: Connection, source: Source): FieldUsage[] {
  const catalogue = new Catalogue(connection, source)
  const counts = connection.all<{ id: string; records: number }>(
    `SELECT coalesce(inner_schema, schema) AS id, count(*) AS records FROM attestation WHERE +source = ?
     AND coalesce(inner_schema, schema) NOT IN (SELECT schema FROM verax_meaning WHERE source = ?) GROUP BY 1`,
    source.id,
    source.id,
  )
  return counts.flatMap(({ id, records }) => {
    const layout = catalogue.layout(id)
    if (typeof layout === 'string' || id === OFFCHAIN_SCHEMA || RELATIONSHIP_SCHEMAS.has(id)) return []
    const fields = Object.fromEntries(fieldPaths(layout).map((path) => [path, records]))
    return { applies: { veraxSchema: id }, records, fields }
  })
}
