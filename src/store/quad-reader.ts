import { magnitude, type Scale } from '../rdf/magnitude.js'
import type { Quad, Term } from '../rdf/terms.js'
import { ColumnReader } from './column-reader.js'
import type { Connection } from './connection.js'
import { allows, type Keys, type Pattern, type Tally, type TallyBy } from './pattern.js'
import { StatementReader } from './statement-reader.js'
import type { Table } from './table.js'

export interface Top {
  scale: Scale
  bound: number
  subjects: Set<Term>
}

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
    if (!pattern.s && !pattern.p && !pattern.o) return yield* this.all(pattern.g, false)
    for (const column of this.#columnsOf(pattern)) yield* column.scan(pattern)
    yield* this.#statements.scan(pattern)
  }

  /** At least the number of matches, or `cap` when that is more or would take long to find out. Ignores subjects. */
  count(pattern: Pattern, cap: number): number {
    let total = this.#statements.count(pattern, cap)
    for (const column of this.#columnsOf(pattern)) if (total < cap) total += column.count(pattern, cap - total)
    return Math.min(total, cap)
  }

  /**
   * Exact counts, to be summed: of triples as a set, or of quads when `by.graph`. The pattern has no subject, at most
   * one predicate, and at most one object, and objects are named or counted apart only under a predicate.
   */
  tally(pattern: Pattern, by: TallyBy): Tally[] {
    const parts = this.#statements.tally(pattern, by)
    const columns = this.#columnsOf(pattern)
    for (const column of columns) {
      const g = by.graph ? column.table.graph : ''
      for (const [o, count] of column.tally(pattern, by.object)) parts.push({ p: column.predicate, o, g, count })
    }
    if (by.graph) return parts
    // An import may repeat what a typed table states. Nothing in a source's own graphs does.
    const own = new Set(this.#tables.map((table) => table.graph))
    const foreign = this.#statements.graphs().filter((graph) => !own.has(graph) && allows(pattern.g, graph))
    const typed = { ...pattern, p: new Set(columns.map((column) => column.predicate)), g: new Set(foreign) }
    const repeated = new Set<string>()
    for (const [s, p, o] of this.#statements.scan(typed)) {
      const triple = { s: new Set([s]), p: new Set([p]), o: new Set([o]), g: pattern.g }
      const stated = this.#columnsOf(triple).some((column) => !column.scan(triple).next().done)
      if (stated && repeated.size < repeated.add(`${s}${p}${o}`).size)
        parts.push({ p, o: by.object ? o : '', g: '', count: -1 })
    }
    return parts
  }

  /**
   * The subjects whose objects under `predicate` sort among the first `limit`, and a bound that no other object is
   * beyond. Undefined when there are no more than that, or when they are not all numbers or all times.
   */
  top(predicate: Term, graphs: Keys, descending: boolean, limit: number): Top | undefined {
    const pattern = { p: new Set([predicate]), g: graphs }
    const columns = this.#columnsOf(pattern).filter((column) => allows(graphs, column.table.graph))
    const scale = columns[0]?.object.order?.scale ?? 'number'
    if (columns.some((column) => column.object.order?.scale !== scale)) return undefined
    const order = (a: [Term, number], b: [Term, number]): number => (descending ? b[1] - a[1] : a[1] - b[1])
    let best = columns.flatMap((column) => column.top(descending, limit + 1))
    for (const [s, , o] of this.#statements.scan(pattern)) {
      const value = magnitude(o)
      if (scale !== 'number' || value?.scale !== scale) return undefined
      if (best.push([s, value.value]) > 100 * limit) best = best.sort(order).slice(0, limit + 1)
    }
    const next = best.sort(order)[limit]
    return next && { scale, bound: next[1], subjects: new Set(best.slice(0, limit).map(([subject]) => subject)) }
  }

  /** The predicates whose quads can change without their subject being among a revision's changes. */
  volatile(): Set<Term> {
    return new Set(this.#columns.filter((column) => column.object.volatile).map((column) => column.predicate))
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
