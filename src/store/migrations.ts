import type { Connection } from './connection.js'

/** The steps that need a protocol's code, which this layer cannot import. `library/migrate.ts` finds and runs them. */
export type Restatement = 'identifiers' | 'contexts' | 'addresses' | 'indexes' | 'datasets' | 'search'

/**
 * A change to the tables, or the names of what must be derived again. Restatements run today's code, so they run last,
 * when the tables are today's.
 */
export type Migration = ((connection: Connection) => void) | { restate: readonly Restatement[] }

/**
 * Entry `n` takes a store from format `n + 1` to format `n + 2`. Append one for each change that older stores need;
 * never edit one that is released. New tables and indexes need none: every writer creates those that are missing.
 */
export const MIGRATIONS: readonly Migration[] = [
  { restate: ['identifiers', 'contexts', 'addresses'] },
  { restate: ['indexes'] },
  { restate: ['datasets'] },
  { restate: ['indexes', 'search'] },
]

export function formatVersion(migrations: readonly Migration[] = MIGRATIONS): number {
  return migrations.length + 1
}

/** What a store of this format must derive again, in order. A new store, of format 0, has nothing to. */
export function restatementsAfter(format: number, migrations: readonly Migration[] = MIGRATIONS): Restatement[] {
  if (format === 0) return []
  return [...new Set(migrations.slice(format - 1).flatMap((step) => ('restate' in step ? step.restate : [])))]
}
