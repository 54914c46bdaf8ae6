import { foldName } from '../../mapping/mapping.js'
import type { Connection } from '../../store/connection.js'
import type { Id } from '../ids.js'
import { DESCRIPTION, NAME, TYPES } from '../well-known.js'

const BUILT_IN: ReadonlyMap<Id, string> = new Map([
  [NAME, 'name'],
  [DESCRIPTION, 'description'],
  [TYPES, 'types'],
])

/** A property's English names in all the store's spaces, folded. Most spaces use properties that another one names. */
export function namesOf(connection: Connection, property: Id): string[] {
  const names = connection.values<string>(
    `SELECT v.value FROM grc20_space s
     CROSS JOIN grc20_entity e ON e.space = s.id AND e.id = ? AND NOT e.deleted
     CROSS JOIN grc20_value v ON v.space = s.id AND v.entity = e.id AND v.property = '${NAME}' AND v.language = ''
     ORDER BY s.key`,
    property,
  )
  return [...names.map(foldName), BUILT_IN.get(property) ?? ''].filter(Boolean)
}

export function isProperty(connection: Connection, id: Id): boolean {
  const sql = `SELECT EXISTS (SELECT 1 FROM grc20_value WHERE property = ?) OR EXISTS (SELECT 1 FROM grc20_relation WHERE type = ?)`
  return connection.value(sql, id, id) === 1
}
