import { Connection } from './connection.js'

const CREATED = /CREATE (?:UNIQUE |VIRTUAL )?(TABLE|INDEX) IF NOT EXISTS (\w+)/g

/**
 * Lets a reader work on a store that lacks tables or indexes of `schema`, which only a writer can create. A missing
 * table reads as empty until one does.
 */
export function standInForMissing(connection: Connection, schema: string): void {
  const present = new Set(connection.values<string>('SELECT name FROM sqlite_schema'))
  const missing = [...schema.matchAll(CREATED)].filter(([, , name]) => !present.has(name!))
  if (missing.length === 0) return
  new Connection(':memory:', { readonly: false }).closeAfter((model) => {
    model.exec(schema)
    for (const [, type, name] of missing) {
      if (type === 'INDEX') connection.doWithoutIndex(name!)
      else connection.defineEmptyTable(name!, model.values('SELECT name FROM pragma_table_xinfo(?)', name!))
    }
  })
}
