import type { Term } from '../../rdf/terms.js'
import type { Connection } from '../connection.js'
import { sqlString } from '../encoding.js'
import { findNode } from '../statements.js'
import { CONDITIONAL, FIRST_NODE, type LabelledTable, NAMES, SEARCHED, type Texts, textOf, tokensOf } from './entry.js'
import { noteNewRows, takeAllAsNew, type Watched, watchRows } from './stale.js'

const SEARCHED_SQL = SEARCHED.map(sqlString).join()
const PAGE = 5000

/** An entry to write. Its statements are JSON: for each, the object, whether it is a name, and whether a view may hide it. */
type Due = [id: number, label: string | null, isComposed: number | null, former: string | null, statements: string]

/**
 * Keeps the text index in step with the writer's transaction: `flush` indexes each resource whose text has changed,
 * whatever code changed it.
 */
export class Indexer {
  readonly #db: Connection
  readonly #labelled: LabelledTable
  readonly #watched: readonly Watched[]
  #watching = false

  constructor(connection: Connection, labelled: LabelledTable) {
    this.#db = connection
    this.#labelled = labelled
    this.#watched = [
      {
        table: 'statement',
        entry: `${FIRST_NODE} + r.s, (SELECT term FROM node WHERE id = r.s)`,
        where: `(SELECT term FROM node WHERE id = r.p) IN (${SEARCHED_SQL})`,
      },
      { table: labelled.name, column: 'label', entry: `r.id, ${labelled.subject}`, where: 'true' },
    ]
  }

  /** Starts to note changes. The tables must be today's, and a rollback of this transaction undoes it. */
  watch(): void {
    this.#db.exec('CREATE TEMP TABLE due (id INTEGER PRIMARY KEY, node INTEGER)')
    watchRows(this.#db, this.#watched)
    this.#watching = true
  }

  /** Has the next `flush` index everything afresh. */
  restate(): void {
    this.#db.exec("INSERT INTO search (search) VALUES ('delete-all')")
    takeAllAsNew(this.#db)
  }

  flush(): void {
    const db = this.#db
    if (!this.#watching) return
    noteNewRows(db, this.#watched)
    if (!db.value('SELECT 1 FROM stale LIMIT 1')) return
    this.#findDue()
    // FTS5 writes a new segment whenever a rowid is lower than the last, so both passes go in order.
    db.run(`DELETE FROM search WHERE rowid IN
      (SELECT id FROM stale UNION SELECT id FROM due UNION SELECT ${FIRST_NODE} + node FROM due WHERE node)`)
    const ids = (terms: readonly Term[]): string => terms.flatMap((term) => findNode(db, term) ?? []).join()
    const { name, composed, formerLabel } = this.#labelled
    const next = `SELECT due.id, r.label, ${composed}, ${formerLabel},
        (SELECT json_group_array(json_array(o, p IN (${ids(NAMES)}), until IS NOT NULL OR claim IS NOT NULL))
         FROM statement WHERE s = due.node AND p IN (${ids(SEARCHED)}))
      FROM due LEFT JOIN ${name} r ON r.id = due.id WHERE due.id > ? ORDER BY due.id LIMIT ${PAGE}`
    for (let page = [...db.iterate<Due>(next, 0)]; page.length > 0; page = [...db.iterate<Due>(next, page.at(-1)![0])])
      for (const due of page) this.#insert(due)
    db.exec('DELETE FROM stale; DELETE FROM due')
  }

  /** Finds where each stale resource belongs now: it may have gained or lost its row in the labelled table. */
  #findDue(): void {
    const db = this.#db
    const { name, subject, idOf } = this.#labelled
    const node = '(SELECT id FROM node WHERE term = stale.subject)'
    const keepsRow = `EXISTS (SELECT 1 FROM ${name} r WHERE r.id = stale.id AND ${subject} = stale.subject)`
    db.run(`INSERT INTO due SELECT id, ${node} FROM stale WHERE ${keepsRow}`)
    db.run(`INSERT OR IGNORE INTO due SELECT coalesce(row, ${FIRST_NODE} + node), node
      FROM (SELECT ${idOf('stale.subject')} AS row, ${node} AS node FROM stale WHERE NOT ${keepsRow})
      WHERE row OR node`)
  }

  #insert([id, label, isComposed, former, statements]: Due): void {
    const texts: Texts = { name: [], other: [] }
    let isConditional = former !== null
    for (const [object, isName, conditional] of JSON.parse(statements) as [Term, number, number][]) {
      texts[isName ? 'name' : 'other'].push(textOf(object))
      if (conditional) isConditional = true
    }
    if (label !== null) texts[isComposed ? 'other' : 'name'].push(label)
    if (former !== null) texts.name.push(former)
    if (texts.name.length + texts.other.length === 0) return
    const other = tokensOf(texts.other) + (isConditional ? CONDITIONAL : '')
    this.#db.run('INSERT INTO search (rowid, name, other) VALUES (?, ?, ?)', BigInt(id), tokensOf(texts.name), other)
  }
}

/** FTS5 only marks a deleted entry. This rewrites the index without their words. */
export function purgeIndex(connection: Connection): void {
  connection.exec("INSERT INTO search (search) VALUES ('optimize')")
}
