import type { Connection } from './connection.js'

export type Migration = (connection: Connection) => void

/**
 * Entry `n` takes a store from format `n + 1` to format `n + 2`. Append one for each change that older stores need;
 * never edit one that is released. New tables and indexes need none: every writer creates those that are missing.
 */
export const MIGRATIONS: readonly Migration[] = []

export function formatVersion(migrations: readonly Migration[] = MIGRATIONS): number {
  return migrations.length + 1
}
