import type { Connection } from '../../store/connection.js'
import type { Op, Report, Value, ValueType } from '../edits/edit.js'
import type { Id } from '../ids.js'
import { orText, withOlderType } from '../rdf/literals.js'
import { Records } from './records.js'
import { listSpaces } from './spaces.js'

/** A 2025 value gets the data type that was first declared for its property. Until there is one, it reads as text. */
export function withDeclaredType(connection: Connection, value: Value, report: Report): Value {
  const dataType = connection.value<ValueType>('SELECT type FROM grc20_property WHERE id = ?', value.property)
  return dataType ? orText(withOlderType(value, dataType), report) : value
}

/** Saves an edit's declarations, and types the values that waited for them. Gives the changes to each other space. */
export function declare(connection: Connection, own: Records, ops: readonly Op[], report: Report): Records[] {
  const spaces = new Map(listSpaces(connection).map((space) => [space.id, new Records(connection, space)]))
  spaces.set(own.space.id, own)
  const waiting = "SELECT * FROM grc20_value WHERE property = ? AND type = 'untyped'"
  for (const op of ops) {
    if (op.type !== 'createProperty') continue
    connection.run('INSERT OR IGNORE INTO grc20_property VALUES (?, ?)', op.id, op.dataType)
    for (const { space, entity, ...value } of connection.all<Value & { space: number; entity: Id }>(waiting, op.id)) {
      spaces.get(space)!.unsetValue(entity, value)
      spaces.get(space)!.setValue(entity, withDeclaredType(connection, value, report))
    }
  }
  return [...spaces.values()].filter((records) => records !== own && records.changed.size > 0)
}
