import type Driver from 'better-sqlite3'
import { toTokens, toWei } from '../rdf/amount.js'
import { driver } from './driver.js'

export type SqlValue = string | number | bigint | Uint8Array | null

export type NamedValues = Readonly<Record<string, SqlValue>>

/** Not the driver's own type, which a user of the library would then need. */
interface FunctionOptions {
  deterministic?: boolean
  /** Whether integers come as `bigint`. */
  safeIntegers?: boolean
  varargs?: boolean
}

const MAX_PREPARED = 2000

type Shape = 'object' | 'array' | 'value'

/** One SQLite connection, with its prepared statements cached by their text. */
export class Connection {
  readonly file: string
  readonly #db: Driver.Database
  readonly #missingIndexes = new Set<string>()
  readonly #prepared: Record<Shape, Map<string, Driver.Statement>> = {
    object: new Map(),
    array: new Map(),
    value: new Map(),
  }

  constructor(file: string, options: { readonly: boolean; timeout?: number }) {
    this.file = file
    const Database = driver()
    this.#db = new Database(file, { readonly: options.readonly, timeout: options.timeout ?? 10_000 })
    // SQLite's own sum would pass amounts through a double.
    this.defineAggregate(
      'sum_tokens',
      () => 0n,
      (sum, tokens: string) => sum + toWei(tokens),
      toTokens,
    )
  }

  /** Makes a function available to SQL. By default it must be pure, and gets integers as numbers. */
  define(name: string, implementation: (...values: never[]) => SqlValue, options?: FunctionOptions): void {
    this.#db.function(name, { deterministic: true, ...options }, implementation as (...values: unknown[]) => unknown)
  }

  defineAggregate<State>(
    name: string,
    start: () => State,
    step: (state: State, ...values: never[]) => State,
    result: (state: State) => SqlValue,
    options?: FunctionOptions,
  ): void {
    this.#db.aggregate(name, { start, step, result, deterministic: true, ...options } as Parameters<
      Driver.Database['aggregate']
    >[1])
  }

  /** A virtual table of this connection alone. SQLite prefers a real one of that name as soon as there is one. */
  defineEmptyTable(name: string, columns: string[]): void {
    this.#db.table(name, { columns, *rows() {} })
  }

  /** From now on `INDEXED BY` this index is passed over, where SQLite would refuse the statement. */
  doWithoutIndex(name: string): void {
    this.#missingIndexes.add(name)
  }

  /** A statement with named parameters that is not worth caching. `rows` gives arrays, one at a time. */
  once(sql: string, values: NamedValues): { run(): number; rows<Row extends unknown[]>(): IterableIterator<Row> } {
    const statement = this.#prepare(sql)
    return {
      run: () => statement.run(values).changes,
      rows: <Row extends unknown[]>() => statement.raw().iterate(values) as IterableIterator<Row>,
    }
  }

  exec(sql: string): void {
    this.#db.exec(sql)
  }

  run(sql: string, ...values: SqlValue[]): { changes: number; lastInsertRowid: number } {
    return this.#statement(sql, 'object').run(...values) as { changes: number; lastInsertRowid: number }
  }

  get<Row>(sql: string, ...values: SqlValue[]): Row | undefined {
    return this.#statement(sql, 'object').get(...values) as Row | undefined
  }

  all<Row>(sql: string, ...values: SqlValue[]): Row[] {
    return this.#statement(sql, 'object').all(...values) as Row[]
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: SqlValue[]): Value | undefined {
    return this.#statement(sql, 'value').get(...values) as Value | undefined
  }

  /** The first column of every row. */
  values<Value>(sql: string, ...values: SqlValue[]): Value[] {
    return this.#statement(sql, 'value').all(...values) as Value[]
  }

  /** Rows as arrays, one at a time. The connection cannot write until the iterator is finished or closed. */
  iterate<Row extends unknown[]>(sql: string, ...values: SqlValue[]): IterableIterator<Row> {
    const cached = this.#statement(sql, 'array')
    const statement = cached.busy ? this.#prepare(sql).raw() : cached
    return statement.iterate(...values) as IterableIterator<Row>
  }

  /** The rows of `from`, which is the SQL after `FROM`, summed over each list of parameters, up to `cap`. */
  count(from: string, runs: Iterable<SqlValue[]>, cap: number): number {
    // With a bare `LIMIT ?`, SQLite prepares the statement again each time that it is bound.
    const capped = `SELECT count(*) FROM (SELECT 1 FROM ${from} LIMIT ? + 0)`
    let total = 0
    for (const values of runs) {
      if (total >= cap) break
      total += Number.isFinite(cap)
        ? this.value<number>(capped, ...values, Math.ceil(cap - total))!
        : this.value<number>(`SELECT count(*) FROM ${from}`, ...values)!
    }
    return total
  }

  hasTable(name: string): boolean {
    return this.value("SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?", name) !== undefined
  }

  get inTransaction(): boolean {
    return this.#db.inTransaction
  }

  close(): void {
    this.#db.close()
  }

  closeAfter<Result>(work: (connection: Connection) => Result): Result {
    try {
      return work(this)
    } finally {
      this.close()
    }
  }

  #prepare(sql: string): Driver.Statement {
    const missing = this.#missingIndexes
    if (missing.size === 0) return this.#db.prepare(sql)
    return this.#db.prepare(sql.replace(/'[^']*'|INDEXED BY (\w+)/g, (text, index) => (missing.has(index) ? '' : text)))
  }

  #statement(sql: string, shape: Shape): Driver.Statement {
    let statement = this.#prepared[shape].get(sql)
    if (!statement) {
      statement = this.#prepare(sql)
      if (shape === 'array') statement.raw()
      if (shape === 'value') statement.pluck()
      if (this.#prepared[shape].size >= MAX_PREPARED) this.#prepared[shape].clear()
      this.#prepared[shape].set(sql, statement)
    }
    return statement
  }
}
