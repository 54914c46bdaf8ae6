import type { Quad, Term } from '../../rdf/terms.js'
import type { Connection, SqlValue } from '../connection.js'
import type { Field, Table } from '../table.js'
import { allows, containsSql, type Pattern } from './pattern.js'

// Without an index each key costs a scan, so past this many one scan that tests every row is cheaper.
const UNINDEXED_KEYS = 3
// Testing this many rows costs about as much as reading one as a quad.
const TESTS_PER_READ = 50

/** One statement, run once for each list of parameters. */
interface Lookup {
  where: string
  runs: SqlValue[][]
  /** Whether it tests every row to find a few. */
  searches?: boolean
}

const and = (...conditions: (string | undefined)[]): string =>
  conditions.map((sql) => (sql ? ` AND ${sql}` : '')).join('')

/** Reads one column of a typed table as the quads of one predicate. */
export class ColumnReader {
  readonly table: Table
  readonly predicate: Term
  readonly object: Field
  readonly #db: Connection
  readonly #conditions: string
  /** Whether its values take too long to compute for an estimate, or to narrow a scan by. */
  readonly #isCostly: boolean

  constructor(connection: Connection, table: Table, predicate: Term, object: Field) {
    this.#db = connection
    this.table = table
    this.predicate = predicate
    this.object = object
    this.#conditions = and(table.filter, object.present)
    this.#isCostly = Boolean(object.volatile || (table.derived && !object.indexed && !object.constant))
  }

  *scan(pattern: Pattern): Generator<Quad> {
    const lookup = this.#lookup(pattern)
    if (!lookup) return
    const { table, predicate, object } = this
    if (pattern.s) {
      const sql = `SELECT ${object.term} FROM ${table.from} WHERE ${lookup.where}`
      for (const s of pattern.s) {
        const key = table.subject.key(s)
        const o = key && this.#db.value<Term>(sql, ...key)
        if (o && allows(pattern.o, o)) yield [s, predicate, o, table.graph]
      }
      return
    }
    const sql = `SELECT ${table.subject.term}, ${object.term} FROM ${table.from} WHERE ${lookup.where}`
    for (const values of lookup.runs) {
      for (const [s, o] of this.#db.iterate<[Term, Term]>(sql, ...values)) {
        if (allows(pattern.o, o)) yield [s, predicate, o, table.graph]
      }
    }
  }

  /** At least the number of matches, or `cap` when that is more or would take long to find out. Ignores subjects. */
  count(pattern: Pattern, cap: number): number {
    const { from, scope, filter, derived } = this.table
    const conditions = derived ? and(filter) : this.#conditions
    const lookup = this.#lookup(this.#isCostly ? { g: pattern.g } : { ...pattern, s: undefined }, conditions)
    if (!lookup) return 0
    const affordable = cap * TESTS_PER_READ
    if (
      lookup.searches &&
      Number.isFinite(cap) &&
      this.#db.count(`${from} WHERE ${scope}`, [[]], affordable) >= affordable
    )
      return cap
    return this.#db.count(`${from} WHERE ${lookup.where}`, lookup.runs, cap)
  }

  /** The `limit` subjects whose objects sort first, each with its object as a number. */
  top(descending: boolean, limit: number): [subject: Term, value: number][] {
    const { table, object } = this
    const ceiling = descending && object.ceiling
    // A subject too many does no harm, and to know that it has no value may cost what the ceiling saves.
    const sql = `SELECT ${table.subject.term}, ${ceiling || object.order!.sql} FROM ${table.from}
      WHERE ${table.scope}${ceiling ? and(table.filter) : this.#conditions} ORDER BY 2 ${descending ? 'DESC' : 'ASC'} LIMIT ?`
    return [...this.#db.iterate<[Term, number]>(sql, limit)]
  }

  #lookup({ s, o, g, range, contains }: Pattern, conditions = this.#conditions): Lookup | undefined {
    const { table, object } = this
    if (!allows(g, table.graph) || (object.constant && !allows(o, object.constant))) return undefined
    if (s) return { where: table.subject.where + conditions, runs: [] }
    if (o && !object.constant) {
      const runs = [...o].map((term) => object.key(term)).filter((key) => key !== undefined)
      if (runs.length === 0) return undefined
      if (object.indexed) return { where: object.where + conditions, runs }
      if (runs.length <= UNINDEXED_KEYS)
        return { where: `${table.scope} AND ${object.where}${conditions}`, runs, searches: true }
    }
    if (range && !this.#isCostly && object.order?.scale === range.scale) {
      const where = `${table.scope}${conditions} AND ${object.order.sql} BETWEEN ? AND ?`
      return { where, runs: [[range.min, range.max]], searches: true }
    }
    if (contains && object.text) {
      return {
        where: `${table.scope}${conditions} AND ${containsSql(object.text)}`,
        runs: [[contains]],
        searches: true,
      }
    }
    // A flag may be set on few rows of many, or on none.
    return { where: table.scope + conditions, runs: [[]], searches: Boolean(object.constant && object.present) }
  }
}
