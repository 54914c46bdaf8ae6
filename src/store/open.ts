import { existsSync, mkdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { messageOf, refuse, StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import { Connection } from './connection.js'
import { codeOf, explainFailure } from './failure.js'
import { formatVersion, MIGRATIONS, type Migration, type Restatement, restatementsAfter } from './migrations.js'
import { APPLICATION_ID, SCHEMA } from './schema.js'
import { standInForMissing } from './stand-ins.js'

export function storeFile(directory: string): string {
  return join(directory, 'graph.sqlite')
}

export function lockFile(directory: string): string {
  return join(directory, 'writer.lock')
}

export function storeBytes(directory: string): number {
  const size = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0
  return size(storeFile(directory)) + size(`${storeFile(directory)}-wal`)
}

/**
 * A connection that cannot write. Between `BEGIN` and `COMMIT` it sees one snapshot. It can read the shared tables and
 * those of `schema`, whether the store has them or not.
 */
export function openReader(directory: string, schema = ''): Connection {
  const connection = new Connection(storeFile(directory), { readonly: true })
  try {
    connection.exec('PRAGMA cache_size = -65536')
    standInForMissing(connection, SCHEMA + schema)
    return connection
  } catch (error) {
    connection.close()
    throw explainFailure(error, connection.file)
  }
}

/** The connection of whoever holds the writer's lock. A new file, or a backup, gets its write-ahead log here. */
export function openForWriting(directory: string): Connection {
  const connection = new Connection(storeFile(directory), { readonly: false })
  try {
    // With no rollback journal for the switch, a kill leaves none that a read-only open would trip on.
    if (connection.value('PRAGMA journal_mode') !== 'wal')
      connection.exec('PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; PRAGMA journal_mode = WAL')
    return connection
  } catch (error) {
    connection.close()
    throw error
  }
}

/**
 * Takes the store's one writer lock, until the returned function is called. It is a lock of the operating system on
 * a file of its own, so a killed process leaves no stale lock behind.
 */
export function lockWriter(directory: string): () => void {
  const file = lockFile(directory)
  let lock: Connection | undefined
  try {
    lock = new Connection(file, { readonly: false, timeout: 250 })
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE')
    return () => lock?.close()
  } catch (error) {
    lock?.close()
    if (codeOf(error) !== 'SQLITE_BUSY') throw explainFailure(error, file)
    throw new StakegraphError(
      'locked',
      `Another process is writing to ${directory}. Wait for it or stop it; queries and exports work meanwhile.`,
    )
  }
}

/**
 * Checks that `directory` holds a store of this format, creating or migrating it when needed. False, with the store
 * untouched, when its migration needs a protocol's code: see `library/migrate.ts`.
 */
export function prepareStore(
  directory: string,
  create: boolean,
  migrations: readonly Migration[] = MIGRATIONS,
): boolean {
  const file = storeFile(directory)
  if (!existsSync(file)) {
    if (!create) {
      refuse(
        `There is no store in ${directory}. Run \`stakegraph sync NETWORK\` first, or name another with ${option('store')}.`,
      )
    }
    makeDirectory(directory)
  }
  try {
    const format = existsSync(file) ? readFormat(file, migrations) : 0
    if (restatementsAfter(format, migrations).length > 0) return false
    if (format < formatVersion(migrations)) upgrade(directory, migrations)
    return true
  } catch (error) {
    throw explainFailure(error, file)
  }
}

function makeDirectory(directory: string): void {
  try {
    mkdirSync(directory, { recursive: true })
  } catch (error) {
    throw new StakegraphError('store', `${directory} cannot be made a store's folder: ${messageOf(error)}`)
  }
}

/** 0 for a file that holds nothing yet. Reads only, so that a file we refuse stays as it is. */
function readFormat(file: string, migrations: readonly Migration[]): number {
  return new Connection(file, { readonly: true }).closeAfter((connection) => {
    if (connection.value('SELECT count(*) FROM sqlite_schema') === 0) return 0
    if (connection.value('PRAGMA application_id') !== APPLICATION_ID) {
      throw new StakegraphError('store', `${file} is another program's database. It was left untouched.`)
    }
    const format = connection.value<number>('PRAGMA user_version')!
    if (format > formatVersion(migrations)) {
      throw new StakegraphError(
        'store',
        `${file} was written by a newer Stakegraph (format ${format}; this one reads up to ` +
          `${formatVersion(migrations)}). It was left untouched. Upgrade Stakegraph.`,
      )
    }
    return format
  })
}

function upgrade(directory: string, migrations: readonly Migration[]): void {
  const unlock = lockWriter(directory)
  let connection: Connection | undefined
  try {
    connection = openForWriting(directory)
    connection.exec('BEGIN IMMEDIATE')
    upgradeTables(connection, migrations)
    connection.exec('COMMIT')
  } finally {
    connection?.close()
    unlock()
  }
}

/** Brings the tables to today's format in the open transaction, and gives what must be restated before it commits. */
export function upgradeTables(connection: Connection, migrations: readonly Migration[] = MIGRATIONS): Restatement[] {
  const format = connection.value<number>('PRAGMA user_version')!
  if (format >= formatVersion(migrations)) return []
  if (format > 0) for (const step of migrations.slice(format - 1)) if (typeof step === 'function') step(connection)
  connection.exec(SCHEMA)
  connection.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${formatVersion(migrations)}`)
  return restatementsAfter(format, migrations)
}
