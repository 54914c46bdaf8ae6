import type { Connection } from './connection.js'
import { explainFailure } from './failure.js'
import { lockWriter, openForWriting, openReader, storeFile } from './open.js'
import { Changes } from './revisions.js'
import { SCHEMA } from './schema.js'
import type { LabelledTable } from './search/entry.js'
import { Indexer } from './search/indexer.js'
import { Statements } from './statements.js'

/** The store's one writing connection. A transaction is always open; nothing shows until `commit`. */
export class Writer {
  readonly connection: Connection
  readonly changes: Changes = new Changes()
  readonly statements: Statements
  readonly indexer: Indexer | undefined

  constructor(connection: Connection, labelled?: LabelledTable) {
    this.connection = connection
    this.statements = new Statements(connection, this.changes)
    this.indexer = labelled && new Indexer(connection, labelled)
  }

  commit(): void {
    this.indexer?.flush()
    this.changes.save(this.connection)
    this.connection.exec('COMMIT; BEGIN')
  }

  /** Drops everything since the last commit. */
  rollback(): void {
    // SQLite rolls back by itself on some failures, such as a full disk.
    if (this.connection.inTransaction) this.connection.exec('ROLLBACK')
    this.changes.clear()
    this.statements.forget()
    this.connection.exec('BEGIN')
  }
}

interface WriterOptions {
  schema?: string
  /** The table of `schema` whose labels are searched. Without it the text index is not kept up. */
  labelled?: LabelledTable
  /** `work` then makes the tables today's, and has the indexer watch them. */
  migrating?: boolean
}

/**
 * Runs `work` as the store's writer, after creating what is missing of the shared tables and of `schema`. What it has
 * not committed when it throws is dropped.
 */
export async function withWriter<Result>(
  directory: string,
  work: (writer: Writer) => Promise<Result>,
  { schema = '', labelled, migrating = false }: WriterOptions = {},
): Promise<Result> {
  const unlock = lockWriter(directory)
  let connection: Connection | undefined
  try {
    connection = openForWriting(directory)
    // In WAL mode, NORMAL can lose the last commits to a power cut but cannot damage the file.
    connection.exec('PRAGMA synchronous = NORMAL; PRAGMA cache_size = -262144; PRAGMA journal_size_limit = 67108864')
    // Today's schema may not fit the tables of an older format until they are migrated.
    connection.exec(migrating ? 'BEGIN' : `BEGIN; ${SCHEMA}${schema} COMMIT; BEGIN`)
    const writer = new Writer(connection, labelled)
    if (!migrating) {
      writer.indexer?.watch()
      writer.commit()
    }
    const result = await work(writer)
    writer.commit()
    connection.close()
    // SQLite reads from a read-only folder only if the log's two files are there. A writer deletes them; a reader does not.
    openReader(directory).close()
    return result
  } catch (error) {
    throw explainFailure(error, storeFile(directory))
  } finally {
    connection?.close()
    unlock()
  }
}
