// Fills the temporary table `stale` with the index entries whose rows have changed. Triggers note updates and deletions.
// New rows are known by their rowids, because a trigger on each insert would add a tenth to a sync.
import type { Connection } from '../connection.js'

/** A table with text to index. The SQL is on its row `r`. */
export interface Watched {
  table: string
  /** The only column whose updates matter, if any. */
  column?: string
  /** The id of the row's entry, and its resource. */
  entry: string
  /** Whether the row has such text. */
  where: string
}

const lastRow = (table: string): string => `(SELECT coalesce(max(rowid), 0) FROM ${table})`
const watermark = (table: string): string => `(SELECT last FROM watermark WHERE name = '${table}')`

/** All of it is temporary, so that the store's own schema has no trigger, and any SQLite tool can still write to it. */
export function watchRows(db: Connection, watched: readonly Watched[]): void {
  db.exec(`CREATE TEMP TABLE stale (id INTEGER, subject TEXT, PRIMARY KEY (id, subject)) WITHOUT ROWID;
    CREATE TEMP TABLE watermark (name TEXT PRIMARY KEY, last INTEGER) WITHOUT ROWID`)
  for (const { table, column, entry, where } of watched) {
    const note = (row: string): string =>
      `INSERT OR IGNORE INTO stale SELECT ${entry} WHERE ${where};`.replace(/\br\./g, `${row}.`)
    db.exec(`INSERT INTO watermark VALUES ('${table}', ${lastRow(table)});
      CREATE TEMP TRIGGER ${table}_updated AFTER UPDATE ${column ? `OF ${column}` : ''} ON ${table}
      WHEN old.rowid <= ${watermark(table)} BEGIN ${note('old')} ${note('new')} END;
      CREATE TEMP TRIGGER ${table}_deleted AFTER DELETE ON ${table} BEGIN
        ${note('old')}
        -- SQLite gives the last rowids out again.
        UPDATE watermark SET last = min(last, ${lastRow(table)}) WHERE name = '${table}' AND last <= old.rowid;
      END`)
  }
}

export function noteNewRows(db: Connection, watched: readonly Watched[]): void {
  for (const { table, entry, where } of watched) {
    if (db.value(`SELECT ${watermark(table)} = ${lastRow(table)}`)) continue
    db.run(
      `INSERT OR IGNORE INTO stale SELECT ${entry} FROM ${table} r WHERE r.rowid > ${watermark(table)} AND ${where}`,
    )
    db.run(`UPDATE watermark SET last = ${lastRow(table)} WHERE name = '${table}'`)
  }
}

export function takeAllAsNew(db: Connection): void {
  db.exec('UPDATE watermark SET last = 0')
}
