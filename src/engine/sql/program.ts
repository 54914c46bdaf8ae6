import type { Group, Node } from '../../sparql/ast.js'
import type { NamedValues, SqlValue } from '../../store/connection.js'

/** A temporary table that SQLite fills. */
export interface SqlStep {
  table: string
  sql: string
  /** The columns of its index. */
  index?: string | undefined
}

/** A temporary table of terms that Oxigraph fills, a batch of `input` at a time. Its columns are `id`, `c0`, `c1` and on. */
export interface SparqlStep {
  table: string
  /** SQL for rows of an id, then a term for each of `given`. */
  input: string
  given: Node[]
  /** Joined with those rows. */
  where: Group
  found: Node[]
}

export type Step = SqlStep | SparqlStep

/** A translated query. Whatever came from the query's text is in `values`, and never in the SQL. */
export interface Program {
  steps: Step[]
  /** Gives the answer's terms in N-Triples form. */
  sql: string
  values: NamedValues
}

/** The query, or the part of it at hand, has no exact translation. */
export class Untranslatable extends Error {}

const MAX_SQL_LENGTH = 2_000_000
const TABLE = /\btemp\.s\d+\b/g

/** Collects a program's parameters and steps. A step that turns out to be read once, in order, becomes a subquery. */
export class ProgramBuilder {
  readonly #values: Record<string, SqlValue> = {}
  readonly #names = new Map<string, string>()
  readonly #steps = new Map<string, Step>()
  readonly #stored = new Set<string>()
  #aliases = 0

  readonly bind = (value: SqlValue): string =>
    this.#named(
      `${typeof value} ${Object.is(value, -0) ? '-0' : value instanceof Uint8Array ? value.join() : value}`,
      () => {
        const name = `v${Object.keys(this.#values).length + 1}`
        this.#values[name] = value
        return `:${name}`
      },
    )

  alias(): string {
    return `t${++this.#aliases}`
  }

  /** A name for the rows of `sql`. With `index`, even an empty one, they are stored. */
  table(sql: string, index?: string): string {
    const table = this.#named(`sql ${index} ${checked(sql)}`, () => this.#add({ sql, index }))
    if (index !== undefined) this.#stored.add(table)
    return table
  }

  /** Keeps these tables from being read as subqueries, in the inner loop where they would run again and again. */
  store(sql: string): void {
    for (const table of sql.match(TABLE) ?? []) this.#stored.add(table)
  }

  delegate(step: Omit<SparqlStep, 'table'>): string {
    return this.#named(`sparql ${JSON.stringify(step)}`, () => this.#add(step))
  }

  finish(last: string): Program {
    const textOf = (step: Step): string => ('sql' in step ? step.sql : step.input)
    const reads = new Map<string, number>()
    const count = (sql: string): void => {
      for (const table of sql.match(TABLE) ?? []) {
        reads.set(table, (reads.get(table) ?? 0) + 1)
        if (reads.get(table) === 1) count(textOf(this.#steps.get(table)!))
      }
    }
    count(last)
    const isInline = (step: Step): boolean =>
      'sql' in step && reads.get(step.table) === 1 && !this.#stored.has(step.table)
    const inline = (sql: string): string =>
      sql.replace(TABLE, (table) => {
        const step = this.#steps.get(table)!
        return isInline(step) ? `(\n  ${inline(textOf(step)).replaceAll('\n', '\n  ')}\n)` : table
      })
    const steps = [...this.#steps.values()]
      .filter((step) => reads.has(step.table) && !isInline(step))
      .map((step) => ('sql' in step ? { ...step, sql: inline(step.sql) } : { ...step, input: inline(step.input) }))
    return { steps, sql: checked(inline(last)), values: this.#values }
  }

  #add(step: Omit<SqlStep, 'table'> | Omit<SparqlStep, 'table'>): string {
    const table = `temp.s${this.#steps.size + 1}`
    this.#steps.set(table, { ...step, table })
    return table
  }

  #named(key: string, make: () => string): string {
    if (!this.#names.has(key)) this.#names.set(key, make())
    return this.#names.get(key)!
  }
}

/** A variable's SQL is repeated wherever it is used, so a chain of expressions can double in length at each link. */
export function checked(sql: string): string {
  if (sql.length > MAX_SQL_LENGTH) throw new Untranslatable()
  return sql
}
