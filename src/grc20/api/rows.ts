import { NO_DETAILS, type Relation, type Report, type Value, type ValueType } from '../edits/edit.js'
import { bad, bytes, details, type Fields, id, isFields, optionalId, string } from '../edits/fields.js'
import type { Id } from '../ids.js'
import { languageTag } from '../rdf/languages.js'
import { isValid, orText } from '../rdf/literals.js'

/** A value row has one of these filled. */
const COLUMNS: readonly ValueType[] = [
  'boolean',
  'integer',
  'float',
  'decimal',
  'bytes',
  'date',
  'time',
  'datetime',
  'point',
  'rect',
  'schedule',
  'embedding',
  'text',
]

const BYTEA = /^\\x[\da-f]*$/i

export const VALUE_FIELDS = `entityId propertyId language unit ${COLUMNS.join(' ')}`
export const RELATION_FIELDS =
  'id entityId typeId fromEntityId toEntityId position fromSpaceId toSpaceId fromVersionId toVersionId verified'

export function readValueRow(row: Fields, report: Report): [entity: Id, value: Value] {
  const type = COLUMNS.find((column) => row[column] != null) ?? bad('text', 'text', undefined)
  const value: Value = {
    property: id(row, 'propertyId'),
    // The API declares a tag, and its indexer stores an id.
    language: type === 'text' ? languageTag(string(row, 'language')) : '',
    type,
    value: textOf(row, type),
    unit: optionalId(row, 'unit'),
  }
  // Rows from before 2026 may have any ISO 8601 form in a column for dates or times.
  const temporal = /^(date|time)/.test(type) && !isValid(value) && { ...value, type: 'temporal' as const }
  return [id(row, 'entityId'), orText(temporal || value, report)]
}

function textOf(row: Fields, type: ValueType): string {
  const given = row[type]
  if (type === 'float') return String(given)
  // The API declares base64, and passes on its `bytea` column as Postgres writes it.
  if (type === 'bytes' && typeof given === 'string' && BYTEA.test(given) && given.length % 2 === 0)
    return Buffer.from(given.slice(2), 'hex').toString('base64')
  if (type !== 'embedding' || !isFields(given))
    return typeof given === 'object' ? JSON.stringify(given) : string(row, type)
  const data = Buffer.from(bytes(given, 'data')).toString('base64')
  return `${string(given, 'sub_type').toLowerCase()}[${string(given, 'dims')}] ${data}`
}

export function readRelationRow(row: Fields): Relation {
  const pins = {
    fromSpace: row.fromSpaceId,
    fromVersion: row.fromVersionId,
    toSpace: row.toSpaceId,
    toVersion: row.toVersionId,
  }
  return {
    ...NO_DETAILS,
    ...details({ ...row, ...pins }),
    id: id(row, 'id'),
    type: id(row, 'typeId'),
    from: id(row, 'fromEntityId'),
    to: id(row, 'toEntityId'),
    entity: id(row, 'entityId'),
  }
}
