import { driver } from '../../src/store/driver.js'
import { storeFile } from '../../src/store/open.js'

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
