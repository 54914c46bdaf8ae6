import { columnName } from '../files/csv-layout.js'
import { mapJson } from '../mapping/apply.js'
import type { Rule } from '../mapping/mapping.js'
import type { FieldUsage } from '../mapping/usage.js'
import type { Term } from '../rdf/terms.js'
import type { Connection } from '../store/connection.js'
import { type Cells, keptRows, listSheets } from '../store/imports.js'
import type { Writer } from '../store/writer.js'

export interface RowMapper {
  /** The columns that it gives a property. */
  columns: ReadonlySet<string>
  map(row: Term, cells: Cells): void
}

/** Writes what `rule` says of an import's rows, if the header has all its keys. Case and outer space do not count. */
export function rowMapper(writer: Writer, rule: Rule, owner: Term, header: readonly string[]): RowMapper | undefined {
  if (!('jsonKeys' in rule.applies)) return undefined
  const { jsonKeys } = rule.applies
  if (!jsonKeys.every((key) => header.includes(columnName(key)))) return undefined
  const keys = [...jsonKeys, ...rule.properties.keys()].map((key) => [key, columnName(key)] as const)
  return {
    columns: new Set([...rule.properties.keys()].map(columnName)),
    map(row, cells) {
      const record = Object.fromEntries(keys.map(([key, column]) => [key, valueOfCells(cells.get(column))]))
      writer.statements.add({ owner, graph: rule.graph }, mapJson(rule, row, record))
    },
  }
}

function valueOfCells(values: readonly string[] = []): string | readonly string[] {
  return values.length > 1 ? values : (values[0] ?? '')
}

/** States what a rule that was just added says of the CSV rows in the store. Its graph holds none of that yet. */
export function remapRows(writer: Writer, rule: Rule, change: 'added' | 'removed'): void {
  if (change === 'removed') return
  for (const { owner, columns } of listSheets(writer.connection)) {
    const mapper = rowMapper(writer, rule, owner, columns)
    if (mapper) for (const [row, cells] of keptRows(writer.connection, owner)) mapper.map(row, cells)
  }
}

/** For each file, the columns that have no meaning without a mapping. */
export function rowUsage(connection: Connection): FieldUsage[] {
  return listSheets(connection)
    .filter(({ rows, spare }) => rows > 0 && spare.length > 0)
    .map(({ rows, spare }) => ({
      applies: { jsonKeys: spare.map(([column]) => column).sort() },
      records: rows,
      fields: Object.fromEntries(spare),
    }))
}
