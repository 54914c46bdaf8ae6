import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { Describer } from '../rdf/describer.js'
import { resource } from '../rdf/iris.js'
import { contextId } from '../rdf/meaning.js'
import { aboutOf } from '../rdf/subject.js'
import type { Catalogue } from './catalogue.js'
import {
  type Attestation,
  bytesOf,
  type Place,
  type PlacedAttestation,
  type PortalRecord,
  type SchemaRecord,
  SELECT_ATTESTATION,
} from './records.js'
import { isNewest, PORTALS, SCHEMAS } from './schema.js'

/** One source's attestations, schemas and portals, whether they come from a node or from a subgraph. */
export class AttestationStore {
  readonly #writer: Writer
  readonly #source: Source
  #describer: Describer
  #contextsChanged = false
  #contextIds: Set<string> | undefined

  constructor(writer: Writer, source: Source) {
    this.#writer = writer
    this.#source = source
    this.#describer = new Describer(writer, source)
  }

  get catalogue(): Catalogue {
    return this.#describer.catalogue
  }

  /** The ids that schemas now give as their context. */
  get contextIds(): ReadonlySet<string> {
    this.#contextIds ??= new Set(this.catalogue.list().flatMap(({ context }) => contextId(context) ?? []))
    return this.#contextIds
  }

  find(key: string): PlacedAttestation | undefined {
    return this.#writer.connection.get(`${SELECT_ATTESTATION} WHERE key = ? AND source = ?`, key, this.#source.id)
  }

  /** Adds an attestation. One that the store has is left as it is. */
  add(record: PlacedAttestation): void {
    this.settle()
    const { changes } = this.#writer.connection.run(
      `INSERT OR IGNORE INTO attestation (source, key, schema, portal, attester, about, time, expiry, version, block, tx,
        revoked_block, revoked_time, replaced_by, subject, data) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      this.#source.id,
      record.key,
      record.schema,
      record.portal,
      record.attester,
      aboutOf(this.#source.iri, record.subject),
      record.time,
      record.expiry,
      record.version,
      record.block,
      bytesOf(record.tx),
      record.revokedBlock,
      record.revokedTime,
      record.replacedBy,
      bytesOf(record.subject),
      bytesOf(record.data),
    )
    if (changes > 0) this.#describer.describe(record)
  }

  remove(key: string): void {
    const { connection } = this.#writer
    this.#describer.erase(key)
    const sql = 'DELETE FROM attestation WHERE key = ? AND source = ? RETURNING cid'
    const cid = connection.value<string | null>(sql, key, this.#source.id)
    if (!cid) return
    // Another protocol's records may wait for the same document, and only it could tell.
    connection.run(
      `DELETE FROM document WHERE cid = ? AND content IS NULL AND NOT EXISTS (SELECT 1 FROM attestation WHERE cid = ?)
       AND NOT EXISTS (SELECT 1 FROM source WHERE protocol <> ?)`,
      cid,
      cid,
      this.#source.protocol,
    )
  }

  revoke(key: string, { block, time }: Place): void {
    if (this.#update('attestation', key, 'revoked_block = ?, revoked_time = ?', block, time ?? null)) {
      this.#writer.statements.end(this.#describer.node(key), block)
      this.#writer.changes.touch(this.#describer.node(key))
    }
    if (this.#update('verax_context', key, 'revoked_block = ?', block)) this.#contextsChanged = true
  }

  replace(key: string, by: string): void {
    if (this.#update('attestation', key, 'replaced_by = ?', by)) this.#writer.changes.touch(this.#describer.node(key))
  }

  setSchema(record: SchemaRecord, { block, time }: Place): void {
    const { key, name, description, context, text } = record
    const isNew = this.catalogue.get(key)?.text !== text
    const values = [this.#source.id, key, block, time ?? null, name, description, context, text]
    this.#writer.connection.run(`INSERT OR REPLACE INTO ${SCHEMAS} VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, ...values)
    this.catalogue.set(record)
    this.#schemaChanged(key, isNew)
  }

  removeSchema(key: string): void {
    this.#writer.connection.run(`DELETE FROM ${SCHEMAS} WHERE source = ? AND key = ?`, this.#source.id, key)
    this.catalogue.delete(key)
    this.#schemaChanged(key, true)
  }

  portal(key: string): PortalRecord | undefined {
    const sql = `SELECT key, name, description, owner, owner_name AS ownerName, revocable, revoked FROM ${PORTALS} r
      WHERE source = ? AND key = ? AND ${isNewest(PORTALS)}`
    return this.#writer.connection.get(sql, this.#source.id, key)
  }

  setPortal({ key, name, description, owner, ownerName, revocable, revoked }: PortalRecord, place: Place): void {
    const values = [key, place.block, place.time ?? null, name, description, owner, ownerName, revocable, revoked]
    const sql = `INSERT OR REPLACE INTO ${PORTALS} VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`
    this.#writer.connection.run(sql, this.#source.id, ...values)
    this.#writer.changes.touch(resource(this.#source.iri, 'portal', key))
  }

  hasContext(key: string): boolean {
    return !!this.#writer.connection.value(
      'SELECT 1 FROM verax_context WHERE source = ? AND key = ?',
      this.#source.id,
      key,
    )
  }

  /** Keeps an attestation as a schema's context, known from `block` on. */
  setContext({ key, schema, data }: Attestation, block: number, revoked: boolean): void {
    const sql = 'INSERT OR REPLACE INTO verax_context VALUES (?, ?, ?, ?, ?, ?)'
    this.#writer.connection.run(sql, this.#source.id, key, schema, bytesOf(data), block, revoked ? block : null)
    this.#contextsChanged = true
  }

  clearContexts(): void {
    this.#writer.connection.run('DELETE FROM verax_context WHERE source = ?', this.#source.id)
    this.#contextsChanged = true
  }

  /** Brings mapped statements in line with the contexts. Call it before a commit. */
  settle(): void {
    if (this.#contextsChanged) this.#describer.reviewContexts()
    this.#contextsChanged = false
  }

  /** Undoes everything after `block`. */
  rewind(block: number): void {
    const { connection, statements, changes } = this.#writer
    const after = (column: string): string => `${column} > ${block} AND +source = ${this.#source.id}`
    changes.touchAll()
    for (const key of connection.values<string>(`SELECT key FROM attestation WHERE ${after('block')}`)) this.remove(key)
    const restored = connection.values<string>(
      `UPDATE attestation SET revoked_block = NULL, revoked_time = NULL, replaced_by = NULL
       WHERE ${after('revoked_block')} RETURNING key`,
    )
    for (const key of restored) statements.end(this.#describer.node(key), null)
    connection.run(`UPDATE verax_context SET revoked_block = NULL WHERE ${after('revoked_block')}`)
    for (const table of [SCHEMAS, PORTALS, 'verax_context'])
      connection.run(`DELETE FROM ${table} WHERE ${after('block')}`)

    const before = this.catalogue.list()
    this.#describer = new Describer(this.#writer, this.#source)
    for (const { key } of before) this.#schemaChanged(key, !this.catalogue.get(key))
    this.settle()
  }

  #schemaChanged(key: string, hasOtherFields: boolean): void {
    this.#writer.changes.touch(resource(this.#source.iri, 'schema', key))
    this.#contextsChanged = true
    this.#contextIds = undefined
    // An import by the registry's owner, or an off-chain attestation, may name a schema before it is registered.
    if (hasOtherFields) this.#describer.redescribe('schema', key)
  }

  #update(table: string, key: string, changes: string, ...values: (string | number | null)[]): boolean {
    const sql = `UPDATE ${table} SET ${changes} WHERE key = ? AND source = ?`
    return this.#writer.connection.run(sql, ...values, key, this.#source.id).changes > 0
  }
}
