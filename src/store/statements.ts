import type { Quad, Term, Triple } from '../rdf/terms.js'
import type { Connection, SqlValue } from './connection.js'
import type { Changes } from './revisions.js'

/** Whose statements they are, and since when. */
export interface Origin {
  owner: Term
  graph: Term
  source?: number | undefined
  block?: number | undefined
  /** The block from which they are no longer stated. They then show only as of an earlier one. */
  until?: number | undefined
  /** For a direct edge, the row of the term that claims it. */
  claim?: number | undefined
}

const CACHED_NODES = 20_000

/** FNV-1a over UTF-16 code units. It is part of the store format. */
export function hashOf(term: Term): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < term.length; i++) hash = Math.imul(hash ^ term.charCodeAt(i), 0x01000193)
  return hash | 0
}

export function findNode(connection: Connection, term: Term): number | undefined {
  return connection.value<number>('SELECT id FROM node WHERE term = ?', term)
}

const NOT_OWNED_BY = 'owner NOT IN (SELECT node.id FROM json_each(?) j CROSS JOIN node ON term = j.value)'

/** Leaves out the statements of the owners in `except`. */
export function countInGraph(connection: Connection, graph: Term, except: readonly Term[] = []): number {
  return connection.value<number>(
    `SELECT count(*) FROM statement WHERE g = ? AND until IS NULL AND ${NOT_OWNED_BY}`,
    findNode(connection, graph) ?? 0,
    JSON.stringify(except),
  )!
}

export function hasEndedStatements(connection: Connection): boolean {
  return connection.value('SELECT 1 FROM statement WHERE until IS NOT NULL LIMIT 1') !== undefined
}

/** Writes the generic statement table. */
export class Statements {
  readonly #connection: Connection
  readonly #changes: Changes
  readonly #nodes = new Map<Term, number>()

  constructor(connection: Connection, changes: Changes) {
    this.#connection = connection
    this.#changes = changes
  }

  /** Adds triples that are distinct, and that their owner does not state yet. */
  add(origin: Origin, triples: readonly Triple[]): void {
    for (const [s, p, o] of triples) {
      this.#connection.run(
        'INSERT INTO statement (s, p, hash, g, owner, source, block, until, claim, o) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
        this.#node(s),
        this.#node(p),
        hashOf(o),
        this.#node(origin.graph),
        this.#node(origin.owner),
        origin.source ?? null,
        origin.block ?? null,
        origin.until ?? null,
        origin.claim ?? null,
        o,
      )
      this.#changes.touch(s)
      // A claim is the subject of the rdf:reifies that an edge is also read as.
      if (origin.claim !== undefined) this.#changes.touch(origin.owner)
    }
  }

  /** Adds a quad unless this owner states it already, and says whether it did. */
  addOnce(owner: Term, [s, p, o, graph]: Quad): boolean {
    const stated = this.#connection.value(
      'SELECT 1 FROM statement INDEXED BY statement_subject WHERE s = ? AND p = ? AND hash = ? AND g = ? AND owner = ? AND o = ?',
      this.#node(s),
      this.#node(p),
      hashOf(o),
      this.#node(graph),
      this.#node(owner),
      o,
    )
    if (!stated) this.add({ owner, graph }, [[s, p, o]])
    return !stated
  }

  /** Removes what `owner` states in `graph`, or in every graph. */
  remove(owner: Term, graph?: Term): void {
    const id = findNode(this.#connection, owner)
    if (id === undefined) return
    if (graph === undefined) this.#delete('owner = ?', id)
    else this.#delete('owner = ? AND g = ?', id, this.#node(graph))
  }

  /** Keeps the statements of the owners in `except`. */
  removeGraph(graph: Term, except: readonly Term[] = []): void {
    this.#delete(`g = ? AND ${NOT_OWNED_BY}`, this.#node(graph), JSON.stringify(except))
  }

  /** Deletes the nodes that no statement uses. */
  pruneNodes(): void {
    const unused = ['s', 'owner', 'p', 'g'].map(
      (place) => `NOT EXISTS (SELECT 1 FROM statement WHERE ${place} = node.id)`,
    )
    this.#connection.run(`DELETE FROM node WHERE ${unused.join(' AND ')}`)
    this.forget()
  }

  /** Sets or clears the block from which `owner`'s statements are no longer stated. */
  end(owner: Term, block: number | null): void {
    const id = findNode(this.#connection, owner)
    if (id === undefined) return
    this.#touch('owner = ?', id)
    this.#connection.run('UPDATE statement SET until = ? WHERE owner = ?', block, id)
  }

  /** Drops cached node ids, which a rollback makes wrong. */
  forget(): void {
    this.#nodes.clear()
  }

  #delete(where: string, ...values: SqlValue[]): void {
    this.#touch(where, ...values)
    this.#connection.run(`DELETE FROM statement WHERE ${where}`, ...values)
  }

  #touch(where: string, ...values: SqlValue[]): void {
    const subjects = `SELECT term, iif(claim IS NULL, NULL, (SELECT term FROM node WHERE id = owner))
      FROM statement JOIN node ON node.id = s WHERE ${where}`
    for (const [subject, claim] of this.#connection.iterate<[Term, Term | null]>(subjects, ...values)) {
      this.#changes.touch(subject)
      if (claim) this.#changes.touch(claim)
      if (!this.#changes.listing) break
    }
  }

  #node(term: Term): number {
    let id = this.#nodes.get(term)
    if (id === undefined) {
      id =
        findNode(this.#connection, term) ??
        this.#connection.run('INSERT INTO node (term) VALUES (?)', term).lastInsertRowid
      if (this.#nodes.size >= CACHED_NODES) this.#nodes.clear()
      this.#nodes.set(term, id)
    }
    return id
  }
}
