import { mapFields } from '../../mapping/apply.js'
import { type Term, type Triple, text, typed } from '../../rdf/terms.js'
import { PREFIXES, rdf, schema, sg } from '../../rdf/vocabulary.js'
import type { Relation, Value, ValueRef } from '../edits/edit.js'
import type { Id } from '../ids.js'
import { DESCRIPTION, NAME, SCHEMA_CLASSES, SCHEMA_PROPERTIES, TYPES } from '../well-known.js'
import { resource, slotResource, spaceGraph } from './iris.js'
import { linkedId, termOf } from './literals.js'

const TYPE = rdf('type')
const READ_AS: ReadonlyMap<Id, Term> = new Map([
  [NAME, schema('name')],
  [DESCRIPTION, schema('description')],
])
const ALSO = { type: undefined, properties: new Map([...SCHEMA_PROPERTIES].map(([id, name]) => [id, schema(name)])) }

/** An entity's values. With none, it is not stated. */
export function describeEntity(space: Id, id: Id, values: readonly Value[]): Triple[] {
  if (values.length === 0) return []
  const entity = resource(id)
  const triples: Triple[] = [
    [entity, sg('entityId'), text(id)],
    [entity, sg('space'), spaceGraph(space)],
  ]
  for (const value of values) {
    const { property, type, unit } = value
    const linked = property === TYPES && type === 'url' && linkedId(value.value)
    if (linked) triples.push(...edge(id, property, linked))
    else triples.push([entity, READ_AS.get(property) ?? resource(property), termOf(value)])
    if (!unit && type !== 'embedding') continue
    const slot = slotResource(id, property)
    triples.push(...describeSlot(slot, id, property))
    triples.push(unit ? [slot, sg('unit'), resource(unit)] : [slot, sg('vector'), text(value.value.split(' ', 1)[0]!)])
  }
  const common = values.filter(({ property }) => ALSO.properties.has(property))
  return triples.concat(
    mapFields(
      ALSO,
      entity,
      common.map((value) => [value.property, [termOf(value)]]),
    ),
  )
}

/** A relation as a resource, and its direct edge. Each relation states the edge, so it stays until the last one goes. */
export function describeRelation(space: Id, relation: Relation): Triple[] {
  const { id, type, from, to, entity, position, fromSpace, fromVersion, toSpace, toVersion, verified } = relation
  const own: [Term, Term | null][] = [
    [TYPE, sg('Relation')],
    [sg('relationId'), text(id)],
    [sg('space'), spaceGraph(space)],
    [sg('relationType'), resource(type)],
    [sg('from'), resource(from)],
    [sg('to'), resource(to)],
    [sg('relationEntity'), resource(entity)],
    [sg('position'), position && text(position)],
    [sg('fromSpace'), fromSpace && spaceGraph(fromSpace)],
    [sg('toSpace'), toSpace && spaceGraph(toSpace)],
    [sg('fromVersion'), fromVersion && text(fromVersion)],
    [sg('toVersion'), toVersion && text(toVersion)],
    [sg('verified'), verified === null ? null : typed(String(verified === 1), `${PREFIXES.xsd}boolean`)],
  ]
  return [...own.flatMap(([p, o]): Triple[] => (o ? [[resource(id), p, o]] : [])), ...edge(from, type, to)]
}

export function describeRef({ id, entity, property, language, pin }: ValueRef): Triple[] {
  const ref = resource(id)
  const triples = describeSlot(ref, entity, property)
  if (language) triples.push([ref, sg('slotLanguage'), text(language)])
  if (pin) triples.push([ref, sg('slotSpace'), spaceGraph(pin)])
  return triples
}

function describeSlot(slot: Term, entity: Id, property: Id): Triple[] {
  return [
    [slot, TYPE, sg('ValueSlot')],
    [slot, sg('slotEntity'), resource(entity)],
    [slot, sg('slotProperty'), resource(property)],
  ]
}

function edge(from: Id, type: Id, to: Id): Triple[] {
  const subject = resource(from)
  const direct: Triple = [subject, type === TYPES ? TYPE : resource(type), resource(to)]
  const common = type === TYPES ? SCHEMA_CLASSES.get(to) : SCHEMA_PROPERTIES.get(type)
  if (!common) return [direct]
  return [direct, type === TYPES ? [subject, TYPE, schema(common)] : [subject, schema(common), resource(to)]]
}
