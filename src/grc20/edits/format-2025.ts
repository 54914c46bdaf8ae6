import { relationEntity } from '../ids.js'
import { languageTag } from '../rdf/languages.js'
import { olderType } from '../rdf/literals.js'
import { NO_DETAILS, type Op, PINS, type Value } from './edit.js'
import { bad, details, type Fields, id, list, optionalId, optionalPart, part, parts, string } from './fields.js'
import type { Message } from './protobuf.js'

const OPTIONS: Message = { 1: ['text', { 1: ['language', 'bytes'] }], 2: ['number', { 1: ['unit', 'bytes'] }] }
const VALUE: Message = { 1: ['property', 'bytes'], 2: ['value', 'string'], 3: ['options', OPTIONS] }
const RELATION: Message = {
  1: ['id', 'bytes'],
  2: ['type', 'bytes'],
  3: ['fromEntity', 'bytes'],
  4: ['fromSpace', 'bytes'],
  5: ['fromVersion', 'bytes'],
  6: ['toEntity', 'bytes'],
  7: ['toSpace', 'bytes'],
  8: ['toVersion', 'bytes'],
  9: ['entity', 'bytes'],
  10: ['position', 'string'],
  11: ['verified', 'bool'],
}
const relationChange = (pin: 'bytes' | 'bool', position: 'string' | 'bool'): Message => ({
  1: ['id', 'bytes'],
  2: ['fromSpace', pin],
  3: ['fromVersion', pin],
  4: ['toSpace', pin],
  5: ['toVersion', pin],
  6: ['position', position],
  7: ['verified', 'bool'],
})
const OP: Message = {
  1: ['updateEntity', { 1: ['id', 'bytes'], 2: ['values', VALUE, 'repeated'] }],
  2: ['createRelation', RELATION],
  3: ['updateRelation', relationChange('bytes', 'string')],
  4: ['deleteRelation', 'bytes'],
  5: [
    'createProperty',
    { 1: ['id', 'bytes'], 2: ['dataType', ['STRING', 'NUMBER', 'BOOLEAN', 'TIME', 'POINT', 'RELATION']] },
  ],
  6: ['unsetEntityValues', { 1: ['id', 'bytes'], 2: ['properties', 'bytes', 'repeated'] }],
  7: ['unsetRelationFields', relationChange('bool', 'bool')],
  8: ['deleteEntity', 'bytes'],
}
export const EDIT_2025: Message = {
  1: ['id', 'bytes'],
  2: ['name', 'string'],
  3: ['ops', OP, 'repeated'],
  4: ['authors', 'bytes', 'repeated'],
  5: ['language', 'bytes'],
}

/** An op's name on the wire → the key of its content in JSON, where `type` has the name in capitals. */
const JSON_KEYS: Readonly<Record<string, string>> = {
  updateEntity: 'entity',
  createRelation: 'relation',
  updateRelation: 'relation',
  deleteRelation: 'id',
  createProperty: 'property',
  unsetEntityValues: 'unsetEntityValues',
  unsetRelationFields: 'unsetRelationFields',
  deleteEntity: 'id',
}

/** A decoded op as the SDK's JSON has it, with its name on the wire. */
export function asJsonOp(op: Fields): [name: string, json: Fields] {
  const name = Object.keys(op).at(-1)
  if (name === undefined) return ['unknown', {}]
  return [name, { type: name.replace(/[A-Z]/g, '_$&').toUpperCase(), [JSON_KEYS[name]!]: op[name] }]
}

/** `language` is the edit's, for text that names none. */
export function readOp2025(op: Fields, language: string): Op {
  switch (op.type) {
    case 'UPDATE_ENTITY': {
      const entity = part(op, 'entity')
      const set = parts(entity, 'values').map((value) => readValue(value, language))
      return { type: 'createEntity', id: id(entity, 'id'), set, unset: [] }
    }
    case 'UNSET_ENTITY_VALUES': {
      const given = part(op, 'unsetEntityValues')
      const unset = list(given, 'properties').map((property) => ({ property: id({ property }, 'property') }))
      return { type: 'updateEntity', id: id(given, 'id'), set: [], unset }
    }
    case 'DELETE_ENTITY':
      return { type: 'deleteEntity', id: id(op, 'id') }
    case 'CREATE_RELATION': {
      const given = part(op, 'relation')
      const own = id(given, 'id')
      const ends = { type: id(given, 'type'), from: id(given, 'fromEntity'), to: id(given, 'toEntity') }
      const entity = optionalId(given, 'entity') ?? relationEntity(own)
      return { type: 'createRelation', relation: { ...NO_DETAILS, ...details(given), ...ends, id: own, entity } }
    }
    case 'UPDATE_RELATION': {
      const given = part(op, 'relation')
      return { type: 'updateRelation', id: id(given, 'id'), changes: details(given) }
    }
    case 'UNSET_RELATION_FIELDS': {
      const given = part(op, 'unsetRelationFields')
      const unset = [...PINS, 'position', 'verified'].filter((field) => given[field] === true)
      return {
        type: 'updateRelation',
        id: id(given, 'id'),
        changes: Object.fromEntries(unset.map((field) => [field, null])),
      }
    }
    case 'DELETE_RELATION':
      return { type: 'deleteRelation', id: id(op, 'id') }
    case 'CREATE_PROPERTY': {
      const property = part(op, 'property')
      const dataType =
        olderType(string(property, 'dataType') || 'STRING') ?? bad('dataType', 'a data type', property.dataType)
      return { type: 'createProperty', id: id(property, 'id'), dataType }
    }
    default:
      return bad('type', 'an op of the 2025 format', op.type)
  }
}

function readValue(given: Fields, language: string): Value {
  const options = optionalPart(given, 'options')
  const own = optionalId(optionalPart(options, 'text'), 'language')
  return {
    property: id(given, 'property'),
    language: own ? languageTag(own) : language,
    type: 'untyped',
    value: string(given, 'value'),
    unit: optionalId(optionalPart(options, 'number'), 'unit'),
  }
}
