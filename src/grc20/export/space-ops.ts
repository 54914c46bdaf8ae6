import type { Op } from '@geoprotocol/grc-20'
import type { Connection } from '../../store/connection.js'
import { PINS, type Relation, type ValueRef } from '../edits/edit.js'
import { binaryId, binaryLanguage, binaryValue, optionalBinaryId } from '../edits/encode-values.js'
import { type Id, relationEntity } from '../ids.js'
import { Records } from '../records/records.js'
import { SHOWN_VALUES, type Space } from '../records/spaces.js'

const MAX_POSITION = 64

/** In 2024 a relation is its own entity. The 2026 format forbids that. */
const entityOf = ({ id, entity }: Relation): Id => (entity === id ? relationEntity(id) : entity)

/** The 2026 ops that build what a space shows now, under its own ids. */
export function* spaceOps(connection: Connection, space: Space): Generator<Op> {
  const records = new Records(connection, space)
  // Refs, then relations as they were created: a relation would make an entity of a later one's id that it names.
  for (const ref of connection.all<ValueRef>('SELECT * FROM grc20_ref WHERE space = ? ORDER BY id', space.id)) {
    yield {
      type: 'createValueRef',
      id: binaryId(ref.id),
      entity: binaryId(ref.entity),
      property: binaryId(ref.property),
      language: binaryLanguage(ref.language),
      space: optionalBinaryId(ref.pin),
    }
  }
  const relations = 'SELECT id FROM grc20_relation WHERE space = ? AND NOT deleted ORDER BY rowid'
  for (const [id] of connection.iterate<[Id]>(relations, space.id)) {
    const relation = records.relation(id)!
    yield {
      type: 'createRelation',
      id: binaryId(id),
      relationType: binaryId(relation.type),
      from: binaryId(relation.from),
      to: binaryId(relation.to),
      fromIsValueRef: records.ref(relation.from) !== undefined,
      toIsValueRef: records.ref(relation.to) !== undefined,
      entity: binaryId(entityOf(relation)),
      // Older positions have dots, which the format no longer allows.
      position: relation.position?.replace(/[^\dA-Za-z]/g, '').slice(0, MAX_POSITION) || undefined,
      ...Object.fromEntries(PINS.map((pin) => [pin, optionalBinaryId(relation[pin])])),
    }
  }
  const entities = `SELECT DISTINCT v.entity FROM ${SHOWN_VALUES} ORDER BY v.entity`
  for (const [entity] of connection.iterate<[Id]>(entities, space.id)) {
    const relation = records.relation(entity)
    const id = binaryId(relation ? entityOf(relation) : entity)
    // One op a value, so that each can go to an edit in which its property has its data type.
    for (const value of records.values(entity)) yield { type: 'createEntity', id, values: [binaryValue(value)] }
  }
}
