import { messageOf } from '../../errors.js'
import type { Connection } from '../../store/connection.js'
import type { Source } from '../../store/sources.js'
import { abiFields, type Fields } from '../payloads/fields.js'
import { decodePayload } from '../payloads/payload.js'
import { parseSchema, type Tuple } from '../payloads/schema-string.js'
import type { SchemaRecord } from './records.js'
import { isNewest, SCHEMAS } from './schema.js'

/** One source's schemas as they now stand, each parsed once. */
export class Catalogue {
  readonly #records = new Map<string, SchemaRecord>()
  /** The parsed schema, or why there is none. */
  readonly #parsed = new Map<string, Tuple | string>()

  constructor(connection: Connection, source: Source) {
    const sql = `SELECT key, name, description, context, text FROM ${SCHEMAS} r WHERE source = ? AND ${isNewest(SCHEMAS)}`
    for (const record of connection.all<SchemaRecord>(sql, source.id)) this.set(record)
  }

  get(id: string): SchemaRecord | undefined {
    return this.#records.get(id)
  }

  list(): SchemaRecord[] {
    return [...this.#records.values()]
  }

  set(record: SchemaRecord): void {
    this.#records.set(record.key, record)
    this.#parsed.delete(record.key)
  }

  delete(id: string): void {
    this.#records.delete(id)
    this.#parsed.delete(id)
  }

  /** A schema's fields, or a sentence that says why it has none. */
  layout(id: string): Tuple | string {
    const record = this.#records.get(id)
    if (!record) return `The schema ${id} is not registered`
    if (!this.#parsed.has(id)) {
      try {
        this.#parsed.set(id, parseSchema(record.text))
      } catch (error) {
        this.#parsed.set(id, messageOf(error))
      }
    }
    return this.#parsed.get(id)!
  }

  /** A payload's fields, or a sentence that says why it has none. */
  decode(id: string, data: Buffer): Fields | string {
    const layout = this.layout(id)
    if (typeof layout === 'string') return layout
    const payload = decodePayload(layout, data)
    return payload ? abiFields(layout, payload.values) : `The data is no encoding of the fields of schema ${id}`
  }
}
