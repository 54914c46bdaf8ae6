import type { Connection } from '../../store/connection.js'
import { PINS, type Relation, type Unset, type Value, type ValueRef } from '../edits/edit.js'
import type { Id } from '../ids.js'
import { NAME } from '../well-known.js'
import type { Space } from './spaces.js'

export interface StoredRelation extends Relation {
  deleted: number
}

const RELATION_COLUMNS = ['id', 'deleted', 'type', 'from', 'to', 'entity', 'position', ...PINS, 'verified'] as const
const RELATION = RELATION_COLUMNS.map((column) => `"${column}"`).join()
const PUT_RELATION = `INSERT INTO grc20_relation (space, ${RELATION}) VALUES (?${', ?'.repeat(RELATION_COLUMNS.length)})
  ON CONFLICT DO UPDATE SET (${RELATION}) = (${RELATION_COLUMNS.map((column) => `excluded."${column}"`)})`
const PUT_VALUE = `INSERT INTO grc20_value VALUES (?, ?, ?, ?, ?, ?, ?)
  ON CONFLICT DO UPDATE SET type = excluded.type, unit = excluded.unit, value = excluded.value
  WHERE (type, unit, value) IS NOT (excluded.type, excluded.unit, excluded.value)`

/** One space's rows. It notes the ids whose statements a change has outdated, and follows none of the format's rules. */
export class Records {
  readonly space: Space
  readonly changed: Set<Id> = new Set()
  /** The starts and entities of changed relations, of which only mappings say something else now. */
  readonly related: Set<Id> = new Set()
  /** The entities whose name may have changed. */
  readonly renamed: Set<Id> = new Set()
  readonly #db: Connection

  constructor(connection: Connection, space: Space) {
    this.#db = connection
    this.space = space
  }

  entity(id: Id): { deleted: number } | undefined {
    return this.#db.get('SELECT deleted FROM grc20_entity WHERE space = ? AND id = ?', this.space.id, id)
  }

  addEntity(id: Id): void {
    this.#db.run('INSERT OR IGNORE INTO grc20_entity VALUES (?, ?, 0)', this.space.id, id)
  }

  hideEntity(id: Id, deleted: boolean): void {
    this.#db.run('UPDATE grc20_entity SET deleted = ? WHERE space = ? AND id = ?', Number(deleted), this.space.id, id)
    this.#note(id, NAME)
  }

  values(entity: Id): Value[] {
    const sql = 'SELECT property, language, type, unit, value FROM grc20_value WHERE space = ? AND entity = ?'
    return this.#db.all<Value>(sql, this.space.id, entity)
  }

  /** False when the slot had this value already. */
  setValue(entity: Id, { property, language, type, unit, value }: Value): boolean {
    const { changes } = this.#db.run(
      PUT_VALUE,
      this.space.id,
      entity,
      property,
      language,
      type,
      unit,
      value.toWellFormed(),
    )
    if (changes > 0) this.#note(entity, property)
    return changes > 0
  }

  unsetValue(entity: Id, { property, language }: Unset): void {
    const sql =
      'DELETE FROM grc20_value WHERE space = ? AND entity = ? AND property = ? AND language = coalesce(?, language)'
    if (this.#db.run(sql, this.space.id, entity, property, language ?? null).changes > 0) this.#note(entity, property)
  }

  relation(id: Id): StoredRelation | undefined {
    return this.#db.get(`SELECT ${RELATION} FROM grc20_relation WHERE space = ? AND id = ?`, this.space.id, id)
  }

  /** The relations that are not deleted and have `id` at this end. */
  relationsAt(end: 'from' | 'entity', id: Id): Relation[] {
    const sql = `SELECT ${RELATION} FROM grc20_relation WHERE space = ? AND "${end}" = ? AND NOT deleted`
    return this.#db.all<Relation>(sql, this.space.id, id)
  }

  /** False when it was stored just so already. */
  putRelation(relation: StoredRelation): boolean {
    const old = this.relation(relation.id)
    if (old && RELATION_COLUMNS.every((column) => old[column] === relation[column])) return false
    this.#db.run(PUT_RELATION, this.space.id, ...RELATION_COLUMNS.map((column) => relation[column]))
    if (old) this.#noteRelation(old)
    this.#noteRelation(relation)
    return true
  }

  removeRelation(id: Id): void {
    const old = this.relation(id)
    if (!old) return
    this.#db.run('DELETE FROM grc20_relation WHERE space = ? AND id = ?', this.space.id, id)
    this.#noteRelation(old)
  }

  ref(id: Id): ValueRef | undefined {
    const sql = 'SELECT id, entity, property, language, pin FROM grc20_ref WHERE space = ? AND id = ?'
    return this.#db.get(sql, this.space.id, id)
  }

  /** It replaces the slot's earlier ref, and what its id named before. */
  putRef({ id, entity, property, language, pin }: ValueRef): void {
    const slot = [this.space.id, entity, property, language, pin]
    const where = 'space = ? AND entity = ? AND property = ? AND language = ? AND pin = ?'
    const earlier = this.#db.value<Id>(`SELECT id FROM grc20_ref WHERE ${where}`, ...slot)
    this.#db.run(
      'REPLACE INTO grc20_ref (space, entity, property, language, pin, id) VALUES (?, ?, ?, ?, ?, ?)',
      ...slot,
      id,
    )
    this.changed.add(id).add(earlier ?? id)
  }

  #note(entity: Id, property: Id): void {
    this.changed.add(entity)
    if (property === NAME) this.renamed.add(entity)
  }

  #noteRelation({ id, from, entity }: Relation): void {
    this.changed.add(id)
    this.related.add(from).add(entity)
  }
}
