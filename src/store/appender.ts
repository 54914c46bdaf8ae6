import type { Connection, SqlValue } from './connection.js'

const ROWS = 64

/** Inserts rows many to a statement, which saves most of the cost of a call into the driver. */
export class Appender {
  readonly #db: Connection
  readonly #one: string
  readonly #many: string
  readonly #width: number
  #values: SqlValue[] = []

  /** `row` is the SQL of one row, such as `(?, unhex(?))`. */
  constructor(connection: Connection, table: string, row: string) {
    this.#db = connection
    this.#one = `INSERT INTO ${table} VALUES ${row}`
    // OR FAIL spares SQLite a journal for undoing half a statement. A failure drops the whole transaction anyway.
    this.#many = `INSERT OR FAIL INTO ${table} VALUES ${Array(ROWS).fill(row).join()}`
    this.#width = row.split('?').length - 1
  }

  add(...values: SqlValue[]): void {
    if (this.#values.push(...values) < ROWS * this.#width) return
    this.#db.run(this.#many, ...this.#values)
    this.#values = []
  }

  flush(): void {
    for (let i = 0; i < this.#values.length; i += this.#width)
      this.#db.run(this.#one, ...this.#values.slice(i, i + this.#width))
    this.#values = []
  }
}
