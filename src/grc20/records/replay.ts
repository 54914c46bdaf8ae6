import { NO_DETAILS, type Op, type Relation, type Unset, type Value } from '../edits/edit.js'
import type { Id } from '../ids.js'
import { linkedId } from '../rdf/literals.js'
import { RELATION_PARTS } from '../well-known.js'
import type { Records } from './records.js'

const PARTS: ReadonlySet<Id> = new Set(Object.values(RELATION_PARTS))

/**
 * Applies an op by the rules of the 2026 format: a delete only hides, and an id is of one kind for good. Unless
 * `strict`, updating an unknown entity creates it, as Geo's indexer does.
 */
export function replay(records: Records, op: Op, strict: boolean): void {
  switch (op.type) {
    case 'createEntity':
    case 'updateEntity': {
      const entity = records.entity(op.id)
      const ignored = entity ? entity.deleted : (strict && op.type === 'updateEntity') || isTaken(records, op.id)
      if (!ignored) assign(records, op.id, op.set, op.unset)
      break
    }
    case 'deleteEntity':
    case 'restoreEntity':
      records.hideEntity(op.id, op.type === 'deleteEntity')
      break
    case 'createRelation':
      if (isTaken(records, op.relation.id)) break
      records.putRelation({ ...op.relation, deleted: 0 })
      if (!isTaken(records, op.relation.entity)) records.addEntity(op.relation.entity)
      break
    case 'updateRelation': {
      const relation = records.relation(op.id)
      if (relation && !relation.deleted) records.putRelation({ ...relation, ...op.changes })
      break
    }
    case 'deleteRelation':
    case 'restoreRelation': {
      const relation = records.relation(op.id)
      if (relation) records.putRelation({ ...relation, deleted: Number(op.type === 'deleteRelation') })
      break
    }
    case 'createValueRef':
      if (!records.entity(op.ref.id) && !records.relation(op.ref.id)) records.putRef(op.ref)
  }
}

/** The older formats cannot restore: a delete removes, a later create starts afresh, and a relation may have values. */
export function replayOlder(records: Records, op: Op): void {
  switch (op.type) {
    case 'createEntity':
    case 'updateEntity':
      if (!records.entity(op.id)?.deleted) assign(records, op.id, op.set, op.unset)
      break
    case 'deleteEntity':
      for (const value of records.values(op.id)) records.unsetValue(op.id, value)
      if (records.relation(op.id)?.entity === op.id) records.removeRelation(op.id)
      break
    case 'createRelation':
      putRelation(records, op.relation)
      break
    case 'deleteRelation':
      records.removeRelation(op.id)
      break
    default:
      replay(records, op, false)
  }
}

/** In 2024 a relation is an entity with a start, an end and a type, which triples may set and change one by one. */
export function followRelationParts(records: Records, op: Op): void {
  if (!('unset' in op)) return
  const touched = op.unset.find(({ property }) => PARTS.has(property))?.property
  if (!touched) return
  const values = records.values(op.id)
  const stored = records.relation(op.id)
  const partOf = (part: keyof typeof RELATION_PARTS): string | undefined => {
    const text = values.find(({ property }) => property === RELATION_PARTS[part])?.value
    if (text === undefined) return touched === RELATION_PARTS[part] ? undefined : (stored?.[part] ?? undefined)
    return part === 'position' ? text : linkedId(text)
  }
  const [from, to, type, position = null] = (['from', 'to', 'type', 'position'] as const).map(partOf)
  if (from && to && type) putRelation(records, { ...NO_DETAILS, id: op.id, entity: op.id, from, to, type, position })
  else records.removeRelation(op.id)
}

function putRelation(records: Records, relation: Relation): void {
  records.putRelation({ ...relation, deleted: 0 })
  records.addEntity(relation.entity)
}

function assign(records: Records, id: Id, set: readonly Value[], unset: readonly Unset[]): void {
  records.addEntity(id)
  for (const slot of unset) records.unsetValue(id, slot)
  for (const value of set) records.setValue(id, value)
}

function isTaken(records: Records, id: Id): boolean {
  return Boolean(records.entity(id) ?? records.relation(id) ?? records.ref(id))
}
