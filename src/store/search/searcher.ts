import { iriOf, type Quad, type Term } from '../../rdf/terms.js'
import { ColumnReader } from '../quads/column-reader.js'
import { allows, type Keys } from '../quads/pattern.js'
import type { QuadReader } from '../quads/quad-reader.js'
import type { Table } from '../table.js'
import { CONDITIONAL, FIRST_NODE, LABEL, type LabelledTable, NAMES, SEARCHED, type Texts, textOf } from './entry.js'
import { fitOf, ftsQuery, LEVELS, relevanceOf } from './fit.js'

export interface Match {
  subject: Term
  relevance: number
}

// Past this many matches, going down the index of stakes until enough of them are met is quicker than sorting them.
const FEW_MATCHES = 2000
const PREDICATES: ReadonlySet<Term> = new Set(SEARCHED)

/**
 * Finds resources by their words in one view of one revision. The index holds the text of every graph and every time.
 * So where a view may hide some of it, the index only names candidates, and their quads in the view decide.
 */
export class Searcher {
  readonly #reader: QuadReader
  readonly #labelled: LabelledTable
  readonly #isPast: boolean
  readonly #tick: () => void
  readonly #tables: readonly Table[]

  /** `tick` is called often, and may throw to stop the search. */
  constructor(reader: QuadReader, labelled: LabelledTable, isPast: boolean, tick: () => void) {
    this.#reader = reader
    this.#labelled = labelled
    this.#isPast = isPast
    this.#tick = tick
    this.#tables = reader.tables.filter(({ labelled }) => labelled)
  }

  /** The `limit` most relevant resources whose text in these graphs has all the words. Equals go by their IRIs. */
  find(words: readonly string[], graphs: Keys, limit: number): Match[] {
    const checksAll = this.#isPast || graphs !== undefined
    const seen = new Set<Term>()
    const isNew = (subject: Term): boolean => seen.size < seen.add(subject).size
    const found: Match[] = []
    const check = (subjects: Iterable<Term>): void => {
      for (const subject of subjects) {
        const match = isNew(subject) && this.match(subject, words, graphs)
        if (match) found.push(match)
      }
    }
    check(this.#unindexed(words))
    if (!checksAll && this.#reader.db.value('SELECT 1 FROM search WHERE search MATCH ? LIMIT 1', `"${CONDITIONAL}"`))
      check(this.#entries(`"${CONDITIONAL}" AND ${ftsQuery(LEVELS.at(-1)!, words)}`).map(([subject]) => subject))
    for (const level of LEVELS) {
      const [query, fit] = [ftsQuery(level, words), level.fit]
      if (checksAll) check(this.#entries(query).map(([subject]) => subject))
      else {
        // Whatever meets a better level has been seen, or the limit would be filled.
        for (const [subject, stake] of this.#entries(query, limit + seen.size))
          if (isNew(subject)) found.push({ subject, relevance: relevanceOf(fit, stake) })
      }
      if (found.filter(({ relevance }) => relevance >= fit).length >= limit) break
    }
    return found.sort((a, b) => b.relevance - a.relevance || compareIris(a.subject, b.subject)).slice(0, limit)
  }

  /** Judges one resource by its quads, without the index. */
  match(subject: Term, words: readonly string[], graphs: Keys): Match | undefined {
    const quads = this.#quads(subject, graphs)
    if (quads.length === 0) return undefined
    const table = this.#tables.find((one) => one.subject.key(subject))
    const ofRow = (sql: string): number | undefined =>
      this.#reader.db.value(
        `SELECT ${sql} FROM ${table!.from} WHERE ${table!.subject.where}`,
        ...table!.subject.key(subject)!,
      )
    const composedIn = table && ofRow(this.#labelled.composed) ? table.graph : undefined
    const texts: Texts = { name: [], other: [] }
    for (const [, p, o, g] of quads)
      texts[NAMES.includes(p) && !(p === LABEL && g === composedIn) ? 'name' : 'other'].push(textOf(o))
    const fit = fitOf(texts, words)
    return fit ? { subject, relevance: relevanceOf(fit, (table && ofRow(this.#labelled.stake)) ?? 0) } : undefined
  }

  /** The name to show for a match: the one that fits the words best, and of equals a label. */
  nameOf(subject: Term, words: readonly string[], graphs: Keys): Term | undefined {
    const quads = [...this.#reader.scan({ s: new Set([subject]), p: new Set(NAMES), g: graphs })]
    if (quads.every(([, , o]) => o === quads[0]![2])) return quads[0]?.[2]
    const names = quads.map(([, p, o]) => ({
      o,
      rank: NAMES.indexOf(p) - NAMES.length * fitOf({ name: [textOf(o)], other: [] }, words),
    }))
    return names.sort((a, b) => a.rank - b.rank || (a.o < b.o ? -1 : 1))[0]?.o
  }

  #quads(subject: Term, graphs: Keys): Quad[] {
    this.#tick()
    return [...this.#reader.scan({ s: new Set([subject]), p: PREDICATES, g: graphs })].filter(([, , , g]) =>
      allows(graphs, g),
    )
  }

  /** The resources with any of the words in text that is too little to index: small tables, and the vocabulary. */
  *#unindexed(words: readonly string[]): Generator<Term> {
    const { db, tables, extra } = this.#reader
    const columns = tables
      .filter(({ labelled }) => !labelled)
      .flatMap((table) => table.columns.map(([predicate, field]) => new ColumnReader(db, table, predicate, field)))
    const quads = columns.flatMap((column) => (PREDICATES.has(column.predicate) ? [...column.scan({})] : []))
    for (const [s, p, o] of [...quads, ...extra]) {
      if (PREDICATES.has(p) && words.some((word) => fitOf({ name: [textOf(o)], other: [] }, [word]))) yield s
    }
  }

  /** The resources that FTS5 finds, with their present stakes. With `limit`, at least so many of the most staked. */
  #entries(query: string, limit = Infinity): [subject: Term, stake: number][] {
    this.#tick()
    const { db } = this.#reader
    const { name, subject, stake } = this.#labelled
    const matching = 'SELECT rowid FROM search WHERE search MATCH ?'
    const first = db.values<number>(`${matching} LIMIT ${FEW_MATCHES}`, query)
    if (first.length === 0) return []
    const isFew = first.length < FEW_MATCHES
    const ids = (range: string): string => (isFew ? 'SELECT value FROM json_each(?)' : `${matching} AND rowid ${range}`)
    const rows = (select: string): [Term, number][] => [
      ...db.iterate<[Term, number]>(
        `${select} ORDER BY stake DESC, rtrim(subject, '>') LIMIT ?`,
        isFew ? JSON.stringify(first) : query,
        Number.isFinite(limit) ? limit : -1,
      ),
    ]
    const id = !isFew && limit < FEW_MATCHES ? '+r.id' : 'r.id'
    const labelled = rows(`SELECT ${subject} AS subject, ${stake} AS stake FROM ${name} r
      WHERE ${id} IN (${ids(`< ${FIRST_NODE}`)})`)
    // Nothing else has a stake.
    if (labelled[limit - 1]?.[1]) return labelled
    return labelled.concat(
      rows(`WITH entry (id) AS (${ids(`>= ${FIRST_NODE}`)})
        SELECT term AS subject, 0 AS stake FROM entry CROSS JOIN node ON node.id = entry.id - ${FIRST_NODE}`),
    )
  }
}

function compareIris(a: Term, b: Term): number {
  return iriOf(a) < iriOf(b) ? -1 : 1
}
