import type { Term } from '../../rdf/terms.js'
import type { Connection } from '../connection.js'
import { sqlString } from '../encoding.js'
import { findNode } from '../statements.js'
import { CONDITIONAL, FIRST_NODE, type LabelledTable, NAMES, SEARCHED, type Texts, textOf, tokensOf } from './entry.js'

const SEARCHED_SQL = SEARCHED.map(sqlString).join()
const PAGE = 5000

interface Labelled {
  label: string
  composed: number
  former: string | null
}

/**
 * Keeps the text index in step with the writer's transaction. Triggers note each resource whose text changes, whatever
 * code changes it, and `flush` indexes those again before the commit.
 */
export class Indexer {
  readonly #db: Connection
  readonly #labelled: LabelledTable | undefined
  #watching = false

  constructor(connection: Connection, labelled: LabelledTable | undefined) {
    this.#db = connection
    this.#labelled = labelled
  }

  /** Starts to note changes. The tables must be today's, and a rollback of this transaction undoes it. */
  watch(): void {
    const node = (row: string): string =>
      `INSERT OR IGNORE INTO stale SELECT ${FIRST_NODE} + id, term FROM node WHERE id = ${row}.s
       AND (SELECT term FROM node WHERE id = ${row}.p) IN (${SEARCHED_SQL});`
    this.#db.exec(`
      CREATE TEMP TABLE stale (id INTEGER, subject TEXT, PRIMARY KEY (id, subject)) WITHOUT ROWID;
      CREATE TEMP TABLE due (id INTEGER PRIMARY KEY, node INTEGER);
      ${triggers('statement', '', node)}`)
    if (this.#labelled) {
      const { name, subject } = this.#labelled
      const row = (row: string): string =>
        `INSERT OR IGNORE INTO stale VALUES (${row}.id, ${subject.replace(/\br\./g, `${row}.`)});`
      this.#db.exec(triggers(name, 'OF label', row))
    }
    this.#watching = true
  }

  /** Has the next `flush` index everything afresh. */
  restate(): void {
    this.#db.exec(`INSERT INTO search (search) VALUES ('delete-all');
      INSERT OR IGNORE INTO stale SELECT ${FIRST_NODE} + id, term FROM node
      WHERE id IN (SELECT s FROM statement WHERE p IN (SELECT id FROM node WHERE term IN (${SEARCHED_SQL})))`)
    const labelled = this.#labelled
    if (labelled) this.#db.exec(`INSERT OR IGNORE INTO stale SELECT r.id, ${labelled.subject} FROM ${labelled.name} r`)
  }

  flush(): void {
    const db = this.#db
    if (!this.#watching || !db.value('SELECT 1 FROM stale LIMIT 1')) return
    this.#findDue()
    // FTS5 writes a new segment whenever a rowid is lower than the last, so both passes go in order.
    db.run(`DELETE FROM search WHERE rowid IN
      (SELECT id FROM stale UNION SELECT id FROM due UNION SELECT ${FIRST_NODE} + node FROM due WHERE node)`)
    const predicates = new Map(SEARCHED.map((term) => [findNode(db, term) ?? 0, term]))
    const stated = `SELECT p, o, until IS NOT NULL OR claim IS NOT NULL FROM statement INDEXED BY statement_subject
      WHERE s = ? AND p IN (${[...predicates.keys()].join()})`
    for (let after = 0, more = true; more; ) {
      const page = [
        ...db.iterate<[number, number | null]>(
          `SELECT id, node FROM due WHERE id > ? ORDER BY id LIMIT ${PAGE}`,
          after,
        ),
      ]
      for (const [id, node] of page) {
        const statements = node === null ? [] : [...db.iterate<[number, Term, number]>(stated, node)]
        const texts: Texts = { name: [], other: [] }
        for (const [p, o] of statements) texts[NAMES.includes(predicates.get(p)!) ? 'name' : 'other'].push(textOf(o))
        this.#insert(
          id,
          texts,
          statements.some(([, , conditional]) => conditional),
        )
        after = id
      }
      more = page.length === PAGE
    }
    db.exec('DELETE FROM stale; DELETE FROM due')
  }

  /** Finds where each stale resource belongs now: it may have gained or lost its row in the labelled table. */
  #findDue(): void {
    const [db, labelled] = [this.#db, this.#labelled]
    const next = `SELECT id, subject, (SELECT id FROM node WHERE term = subject) FROM stale
      WHERE (id, subject) > (?, ?) ORDER BY id, subject LIMIT ${PAGE}`
    const rowOf = labelled && `SELECT r.id FROM ${labelled.name} r WHERE ${labelled.where}`
    for (let after: [number, Term] | undefined = [0, '']; after; ) {
      const page: [number, Term, number | null][] = [...db.iterate<[number, Term, number | null]>(next, ...after)]
      for (const [, subject, node] of page) {
        const key = labelled?.key(subject)
        const id = (key && db.value<number>(rowOf!, ...key)) ?? (node && FIRST_NODE + node)
        if (id) db.run('INSERT OR IGNORE INTO due VALUES (?, ?)', id, node)
      }
      const last = page[PAGE - 1]
      after = last && [last[0], last[1]]
    }
  }

  /** Adds the entry of a resource with these texts in statements, unless it has no text at all. */
  #insert(id: number, texts: Texts, conditional: boolean): void {
    let former: string | null = null
    if (id < FIRST_NODE) {
      const { name, composed, formerLabel } = this.#labelled!
      const sql = `SELECT r.label, ${composed} AS composed, ${formerLabel} AS former FROM ${name} r WHERE r.id = ?`
      const row = this.#db.get<Labelled>(sql, id)!
      texts[row.composed ? 'other' : 'name'].push(row.label)
      former = row.former
    }
    if (former !== null) texts.name.push(former)
    if (texts.name.length + texts.other.length === 0) return
    const other = tokensOf(texts.other) + (conditional || former !== null ? ` ${CONDITIONAL}` : '')
    this.#db.run('INSERT INTO search (rowid, name, other) VALUES (?, ?, ?)', BigInt(id), tokensOf(texts.name), other)
  }
}

/** Temporary, so that the store's own schema has none, and any SQLite tool can still open it. */
function triggers(table: string, columns: string, note: (row: string) => string): string {
  return `
    CREATE TEMP TRIGGER ${table}_inserted AFTER INSERT ON ${table} BEGIN ${note('new')} END;
    CREATE TEMP TRIGGER ${table}_updated AFTER UPDATE ${columns} ON ${table} BEGIN ${note('old')} ${note('new')} END;
    CREATE TEMP TRIGGER ${table}_deleted AFTER DELETE ON ${table} BEGIN ${note('old')} END;`
}

/** FTS5 only marks a deleted entry. This rewrites the index without their words. */
export function purgeIndex(connection: Connection): void {
  connection.exec("INSERT INTO search (search) VALUES ('optimize')")
}
