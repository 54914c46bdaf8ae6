import { driver } from '../../src/store/driver.js'
import { storeFile } from '../../src/store/open.js'

/** The names of a store's tables, without those that SQLite and FTS5 keep for themselves. */
export function tablesIn(store: string): string[] {
  const sql = "SELECT name FROM pragma_table_list WHERE type <> 'shadow' AND name NOT LIKE 'sqlite%' ORDER BY 1"
  return inStore(store, sql).map(({ name }) => name)
}

/** Runs one SQL statement on a store behind Stakegraph's back, and gives its rows. */
export function inStore(store: string, sql: string, ...values) {
  const Database = driver()
  const database = new Database(storeFile(store))
  try {
    const statement = database.prepare(sql)
    return statement.reader ? statement.all(...values) : [statement.run(...values)]
  } finally {
    database.close()
  }
}
