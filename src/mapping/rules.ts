import type { Connection } from '../store/connection.js'
import { compileMapping, type Rule, type StoredMapping } from './mapping.js'

export function loadMappings(connection: Connection): StoredMapping[] {
  return connection.values<string>('SELECT json FROM mapping ORDER BY name').map((json) => JSON.parse(json))
}

export function loadRules(connection: Connection): Rule[] {
  return loadMappings(connection).map(compileMapping)
}

export function saveMapping(connection: Connection, mapping: StoredMapping): void {
  connection.run('INSERT INTO mapping (name, json) VALUES (?, ?)', mapping.name, JSON.stringify(mapping))
}

export function deleteMapping(connection: Connection, name: string): void {
  connection.run('DELETE FROM mapping WHERE name = ?', name)
}
