import type { Quad, Term } from '../../rdf/terms.js'
import type { Connection, SqlValue } from '../connection.js'
import { findNode, hashOf } from '../statements.js'
import { allows, containsSql, type Keys, type Pattern } from './pattern.js'

const SUBJECT = '(SELECT term FROM node WHERE id = r.s)'

// With more predicates than this, reading all of a subject's statements is cheaper than asking for each.
const PREDICATES_PER_SUBJECT = 2

interface Lookup {
  from: string
  runs: Iterable<SqlValue[]>
}

/** Reads the generic statement table. Valid for one revision of the store. */
export class StatementReader {
  readonly #db: Connection
  readonly #filter: string
  readonly #terms = new Map<number, Term>()
  readonly #distinct = new Map<string, number[]>()

  /** `filter` is SQL on the row `r` that every statement must satisfy. */
  constructor(connection: Connection, filter = '1') {
    this.#db = connection
    this.#filter = filter
  }

  /** A quad that two owners state comes twice. */
  *scan(pattern: Pattern): Generator<Quad> {
    const { from, runs } = this.#lookup(pattern)
    for (const values of runs) {
      for (const row of this.#db.iterate<[Term, number, Term, number]>(
        `SELECT ${SUBJECT}, p, o, g FROM ${from}`,
        ...values,
      )) {
        const [s, o] = [row[0], row[2]]
        const [p, g] = [this.#term(row[1]), this.#term(row[3])]
        // Keys that share a hash each find the other's rows too.
        const wanted = allows(pattern.o, o) && allows(pattern.p, p) && allows(pattern.g, g)
        if (wanted) yield [s, p, o, g]
      }
    }
  }

  /** The matches, each with its owner. Given `owners`, only theirs. */
  *owned(pattern: Pattern, owners: Keys): Generator<[owner: Term, quad: Quad]> {
    const byOwner = `statement r INDEXED BY statement_owner WHERE owner = (SELECT id FROM node WHERE term = ?) AND ${this.#filter}`
    const { from, runs } = owners ? { from: byOwner, runs: [...owners].map((term) => [term]) } : this.#lookup(pattern)
    const sql = `SELECT (SELECT term FROM node WHERE id = r.owner), ${SUBJECT}, p, o, g FROM ${from}`
    for (const values of runs) {
      for (const row of this.#db.iterate<[Term, Term, number, Term, number]>(sql, ...values)) {
        const [owner, s, p, o, g] = [row[0], row[1], this.#term(row[2]), row[3], this.#term(row[4])]
        if (allows(pattern.s, s) && allows(pattern.p, p) && allows(pattern.o, o) && allows(pattern.g, g))
          yield [owner, [s, p, o, g]]
      }
    }
  }

  /** At least the number of matches, or `cap` when that is more. Ignores subjects. */
  count(pattern: Pattern, cap: number): number {
    const { from, runs } = this.#lookup({ ...pattern, s: undefined })
    return this.#db.count(from, runs, cap)
  }

  /** Each quad once, grouped by graph and subject; with `merged`, each triple once, grouped by subject. */
  *all(graphs: Keys, merged: boolean): Generator<Quad> {
    const select = `SELECT ${SUBJECT}, p, o, g FROM statement r INDEXED BY`
    const ids = (graphs ? this.#ids(graphs) : this.#every('g')).join()
    const sql = merged
      ? `${select} statement_subject WHERE +g IN (${ids}) AND ${this.#filter} ORDER BY s`
      : `${select} statement_graph WHERE g IN (${ids}) AND ${this.#filter} ORDER BY g, s`
    const seen = new Set<string>()
    let group: [Term, number] = ['', 0]
    for (const [s, p, o, g] of this.#db.iterate<[Term, number, Term, number]>(sql)) {
      if (s !== group[0] || (!merged && g !== group[1])) {
        group = [s, g]
        seen.clear()
      }
      if (seen.size < seen.add(`${p}${o}`).size) yield [s, this.#term(p), o, this.#term(g)]
    }
  }

  graphs(): Term[] {
    const used = `SELECT 1 FROM statement r INDEXED BY statement_graph WHERE g = ? AND ${this.#filter} LIMIT 1`
    return this.#every('g')
      .filter((id) => this.#db.value(used, id))
      .map((id) => this.#term(id))
  }

  #lookup({ s, p, o, g, contains }: Pattern): Lookup {
    const from = (index: string, where: string): string =>
      `statement r INDEXED BY statement_${index} WHERE ${where} AND ${this.#filter}`
    const predicates = p && this.#ids(p)
    if (predicates?.length === 0) return { from: from('subject', 's = ?'), runs: [] }
    const subject = 's = (SELECT id FROM node WHERE term = ?)'
    if (s && predicates && predicates.length <= PREDICATES_PER_SUBJECT) {
      return { from: from('subject', `${subject} AND p = ?`), runs: pairs(s, predicates) }
    }
    if (s) return { from: from('subject', subject), runs: [...s].map((term) => [term]) }
    if (o) {
      const hashes = new Set([...o].map(hashOf))
      if (predicates) return { from: from('predicate', 'p = ? AND hash = ?'), runs: pairs(predicates, [...hashes]) }
      const every = JSON.stringify(this.#every('p'))
      return {
        from: from('predicate', 'p IN (SELECT value FROM json_each(?)) AND hash = ?'),
        runs: pairs([every], [...hashes]),
      }
    }
    if (predicates && contains) {
      // A typed literal passes too: Oxigraph may spell it differently.
      const where = `p = ? AND (${containsSql('o')} OR o LIKE '"%>')`
      return { from: from('predicate', where), runs: pairs(predicates, [contains]) }
    }
    if (predicates && g) {
      const runs = predicates.map((id) => [id, JSON.stringify(this.#ids(g))])
      return { from: from('predicate', 'p = ? AND +g IN (SELECT value FROM json_each(?))'), runs }
    }
    if (predicates) return { from: from('predicate', 'p = ?'), runs: predicates.map((id) => [id]) }
    return { from: from('graph', 'g = ?'), runs: (g ? this.#ids(g) : this.#every('g')).map((id) => [id]) }
  }

  /** The distinct values of an index's first column, found by jumping from each to the next. */
  #every(column: 'p' | 'g'): number[] {
    let ids = this.#distinct.get(column)
    if (!ids) {
      ids = []
      const next = `SELECT min(${column}) FROM statement WHERE ${column} > ?`
      for (let id = this.#db.value<number | null>(next, 0); id; id = this.#db.value(next, id)) ids.push(id)
      this.#distinct.set(column, ids)
    }
    return ids
  }

  #ids(terms: ReadonlySet<Term>): number[] {
    return [...terms].map((term) => findNode(this.#db, term)).filter((id) => id !== undefined)
  }

  #term(id: number): Term {
    let term = this.#terms.get(id)
    if (term === undefined) {
      term = this.#db.value<Term>('SELECT term FROM node WHERE id = ?', id)!
      this.#terms.set(id, term)
    }
    return term
  }
}

function* pairs(firsts: Iterable<SqlValue>, seconds: readonly SqlValue[]): Generator<SqlValue[]> {
  for (const first of firsts) for (const second of seconds) yield [first, second]
}
