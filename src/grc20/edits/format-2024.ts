import { quoted } from '../../rdf/jsonld/diagnostics.js'
import { deriveId, type Id, parseId } from '../ids.js'
import { languageTag } from '../rdf/languages.js'
import { isValid, olderType, withOlderType } from '../rdf/literals.js'
import { NO_DETAILS, type Op, type Report } from './edit.js'
import { bad, type Fields, optionalPart, part, parts, string } from './fields.js'
import type { Message } from './protobuf.js'

const OPTIONS: Message = { 1: ['format', 'string'], 2: ['unit', 'string'], 3: ['language', 'string'] }
const VALUE: Message = {
  1: ['type', ['', 'TEXT', 'NUMBER', 'CHECKBOX', 'URL', 'TIME', 'POINT']],
  2: ['value', 'string'],
  3: ['options', OPTIONS],
}
const TRIPLE: Message = { 1: ['entity', 'string'], 2: ['attribute', 'string'], 3: ['value', VALUE] }
const RELATION: Message = {
  1: ['id', 'string'],
  2: ['type', 'string'],
  3: ['fromEntity', 'string'],
  4: ['toEntity', 'string'],
  5: ['index', 'string'],
}
const OP: Message = {
  1: [
    'type',
    [
      '',
      'SET_TRIPLE',
      'DELETE_TRIPLE',
      'SET_TRIPLE_BATCH',
      'DELETE_ENTITY',
      'CREATE_RELATION',
      'DELETE_RELATION',
      'IMPORT_FILE',
    ],
  ],
  2: ['triple', TRIPLE],
  3: ['entity', { 1: ['id', 'string'] }],
  4: ['relation', RELATION],
  5: ['triples', TRIPLE, 'repeated'],
  6: ['url', 'string'],
}
export const EDIT_2024: Message = {
  3: ['id', 'string'],
  4: ['name', 'string'],
  5: ['ops', OP, 'repeated'],
  6: ['authors', 'bytes', 'repeated'],
}

export function readOp2024(op: Fields, report: Report): Op[] {
  const id = (fields: Fields, name: string): Id => anyId(fields, name, report)
  switch (op.type) {
    case 'SET_TRIPLE':
      return [setTriple(part(op, 'triple'), report)]
    // The SDK's JSON has one name for it, and the wire another.
    case 'SET_BATCH_TRIPLE':
    case 'SET_TRIPLE_BATCH':
      return parts(op, 'triples').map((triple) =>
        setTriple({ ...triple, entity: triple.entity || part(op, 'entity').id }, report),
      )
    case 'DELETE_TRIPLE': {
      const triple = part(op, 'triple')
      return [
        { type: 'updateEntity', id: id(triple, 'entity'), set: [], unset: [{ property: id(triple, 'attribute') }] },
      ]
    }
    case 'DELETE_ENTITY':
      return [{ type: 'deleteEntity', id: id(part(op, 'entity'), 'id') }]
    case 'CREATE_RELATION': {
      const given = part(op, 'relation')
      const own = id(given, 'id')
      const ends = { type: id(given, 'type'), from: id(given, 'fromEntity'), to: id(given, 'toEntity') }
      const position = string(given, 'index') || null
      return [{ type: 'createRelation', relation: { ...NO_DETAILS, ...ends, id: own, entity: own, position } }]
    }
    case 'DELETE_RELATION':
      return [{ type: 'deleteRelation', id: id(part(op, 'relation'), 'id') }]
    case 'IMPORT_FILE':
      report(`imports the file ${quoted(string(op, 'url'))}, which is not fetched`)
      return []
    default:
      return bad('type', 'an op of the 2024 format', op.type)
  }
}

/** An attribute has one value, whatever its language, and an invalid one counts as none. */
function setTriple(triple: Fields, report: Report): Op {
  const property = anyId(triple, 'attribute', report)
  const given = part(triple, 'value')
  const options = optionalPart(given, 'options')
  const dataType = string(given, 'type')
  const [language, unit] = [
    languageTag(string(options, 'language')),
    options.unit ? anyId(options, 'unit', report) : null,
  ]
  const raw = { property, type: 'untyped' as const, value: string(given, 'value'), language, unit }
  const type = olderType(dataType)
  const value = type && withOlderType(raw, type)
  const set = value && isValid(value) ? [value] : []
  if (set.length === 0)
    report(`has the ${quoted(dataType)} value ${quoted(raw.value)}, which is not valid and so counts as unset`)
  return { type: 'createEntity', id: anyId(triple, 'entity', report), set, unset: [{ property }] }
}

/** Geo's own ontology has a word for an id, so any text names something. */
function anyId(fields: Fields, name: string, report: Report): Id {
  const text = string(fields, name).trim() || bad(name, 'an id', undefined)
  const id = parseId(text)
  if (id) return id
  const derived = deriveId(`stakegraph:grc20:id:${text}`)
  report(`has ${quoted(text)} for an id, which is read as ${derived}`)
  return derived
}
