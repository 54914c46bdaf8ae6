import { rdf, rdfs, sg } from '../../rdf/vocabulary.js'
import type { Source } from '../../store/sources.js'
import {
  constant,
  type Field,
  flagField,
  hexField,
  indexed,
  integerField,
  iriField,
  stringField,
  type Table,
  timeField,
  when,
  xsdField,
} from '../../store/table.js'
import { isNewest, PORTALS, SCHEMAS } from '../records/schema.js'
import { graphOf, prefixOf } from './iris.js'

/** 9999-12-31T23:59:59Z. An issuer may pick any uint64, and 2^64 - 1 is a common way to say "never". */
const LAST_SECOND = 253_402_300_799

const booleanField = (sql: string): Field => xsdField('boolean', `iif(${sql}, 'true', 'false')`)
const optionalText = (sql: string): Field => when(`${sql} <> ''`, stringField(sql))

const DOCUMENT_STATE = `coalesce((SELECT CASE WHEN content IS NOT NULL THEN iif(verified, 'resolved', 'unverified')
  WHEN attempts > 0 THEN 'failed' END FROM document WHERE cid = r.cid), 'pending')`

/** Column → predicate for attestations, schemas and portals, now or after `block`. In each, `r` is the row. */
export function tables(source: Source, block?: number): Table[] {
  // The plus keeps SQLite from preferring an index on it to a more selective one.
  const own = `+r.source = ${source.id}`
  const byKey = `r.key = ? AND r.source = ${source.id}`
  const state = { scope: own, graph: graphOf(source.iri, 'state') }
  const link = (prefix: string, column: string): Field => iriField(prefix, column, `${column} = ? AND ${own}`)
  const revoked = block === undefined ? 'r.revoked_block IS NOT NULL' : `coalesce(r.revoked_block <= ${block}, 0)`
  const expires = "r.expiry <> '0'"
  const expiry = `min(CAST(r.expiry AS INTEGER), ${LAST_SECOND})`
  const attestations = prefixOf(source.iri, 'attestation')
  const [schemas, portals] = [prefixOf(source.iri, 'schema'), prefixOf(source.iri, 'portal')]
  return [
    {
      ...state,
      from: 'attestation r',
      size: '(SELECT max(rowid) FROM attestation)',
      filter: block === undefined ? undefined : `+r.block <= ${block}`,
      subject: iriField(attestations, 'r.key', byKey),
      columns: [
        [rdf('type'), constant(sg('Attestation'))],
        [sg('attestationId'), indexed(stringField('r.key', byKey))],
        [sg('about'), indexed(link('', 'r.about'))],
        [sg('attester'), indexed(link('ethereum:', 'r.attester'))],
        [sg('schema'), indexed(link(schemas, 'r.schema'))],
        [sg('portal'), when('r.portal IS NOT NULL', link(portals, 'r.portal'))],
        [sg('attestedAt'), timeField('r.time')],
        [sg('attestedInBlock'), integerField('r.block')],
        [sg('attestedInTransaction'), hexField('r.tx')],
        [sg('expiresAt'), when(expires, timeField(expiry))],
        [sg('expirySeconds'), when(expires, xsdField('decimal', 'r.expiry'))],
        [sg('revoked'), booleanField(revoked)],
        [sg('revokedAt'), when(`${revoked} AND r.revoked_time IS NOT NULL`, timeField('r.revoked_time'))],
        [sg('replacedBy'), when(`${revoked} AND r.replaced_by IS NOT NULL`, link(attestations, 'r.replaced_by'))],
        [sg('registryVersion'), integerField('r.version')],
        [sg('rawSubject'), hexField('r.subject')],
        [sg('payload'), hexField('r.data')],
        [sg('documentState'), when('r.cid IS NOT NULL', stringField(DOCUMENT_STATE))],
      ],
    },
    {
      ...state,
      from: `${SCHEMAS} r`,
      size: `(SELECT count(*) FROM ${SCHEMAS})`,
      filter: isNewest(SCHEMAS, block),
      subject: iriField(schemas, 'r.key', byKey),
      columns: [
        [rdf('type'), constant(sg('AttestationSchema'))],
        [sg('schemaId'), indexed(stringField('r.key', byKey))],
        [rdfs('label'), stringField('r.name')],
        [rdfs('comment'), optionalText('r.description')],
        [sg('schemaString'), stringField('r.text')],
        [sg('schemaContext'), optionalText('r.context')],
      ],
    },
    {
      ...state,
      from: `${PORTALS} r`,
      size: `(SELECT count(*) FROM ${PORTALS})`,
      filter: isNewest(PORTALS, block),
      subject: iriField(portals, 'r.key', byKey),
      columns: [
        [rdf('type'), constant(sg('Portal'))],
        [sg('portalAddress'), link('ethereum:', 'r.key')],
        [rdfs('label'), stringField('r.name')],
        [rdfs('comment'), optionalText('r.description')],
        [sg('portalOwner'), when('r.owner IS NOT NULL', link('ethereum:', 'r.owner'))],
        [sg('portalOwnerName'), optionalText('r.owner_name')],
        [sg('revocable'), when('r.revocable IS NOT NULL', booleanField('r.revocable'))],
        [sg('portalRevoked'), flagField('r.revoked')],
      ],
    },
  ]
}
