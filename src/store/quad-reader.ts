import type { Quad, Term } from '../rdf/terms.js'
import { ColumnReader } from './column-reader.js'
import type { Connection } from './connection.js'
import { allows, type Keys, type Pattern } from './pattern.js'
import { StatementReader } from './statement-reader.js'
import type { Table } from './table.js'

/** The whole store as quads: its typed tables and its statements. Valid for one revision of the store. */
export class QuadReader {
  readonly #db: Connection
  readonly #tables: readonly Table[]
  readonly #columns: readonly ColumnReader[]
  readonly #statements: StatementReader

  constructor(connection: Connection, tables: readonly Table[], statementFilter?: string) {
    this.#db = connection
    this.#tables = tables
    this.#columns = tables.flatMap((table) =>
      table.columns.map(([predicate, object]) => new ColumnReader(connection, table, predicate, object)),
    )
    this.#statements = new StatementReader(connection, statementFilter)
  }

  /** The quads that match. The same quad may come more than once. */
  *scan(pattern: Pattern): Generator<Quad> {
    for (const column of this.#columnsOf(pattern)) yield* column.scan(pattern)
    yield* this.#statements.scan(pattern)
  }

  /** Every quad of these graphs, a subject's together. With `merged`, a statement in two graphs comes once. */
  *all(graphs: Keys, merged: boolean): Generator<Quad> {
    for (const table of this.#tables) {
      if (!allows(graphs, table.graph)) continue
      const objects = table.columns.map(([, { term, present }]) => (present ? `iif(${present}, ${term}, NULL)` : term))
      const sql = `SELECT ${table.subject.term}, ${objects.join(', ')} ${rowsOf(table)}`
      for (const row of this.#db.iterate<(Term | null)[]>(sql)) {
        for (let i = 0; i < objects.length; i++) {
          const object = row[i + 1]
          if (object) yield [row[0]!, table.columns[i]![0], object, table.graph]
        }
      }
    }
    yield* this.#statements.all(graphs, merged)
  }

  /** The named graphs that hold anything. */
  graphs(): Term[] {
    const filled = this.#tables.filter((table) => this.#db.value(`SELECT 1 ${rowsOf(table)} LIMIT 1`))
    return [...new Set([...filled.map((table) => table.graph), ...this.#statements.graphs()])]
  }

  #columnsOf({ p }: Pattern): readonly ColumnReader[] {
    return p ? this.#columns.filter((column) => p.has(column.predicate)) : this.#columns
  }
}

function rowsOf(table: Table): string {
  return `FROM ${table.from} WHERE ${table.scope} AND ${table.filter ?? 1}`
}
