import type { Quad, Term, Triple } from '../rdf/terms.js'
import type { Connection } from './connection.js'
import type { Changes } from './revisions.js'

/** Whose statements they are, and since when. */
export interface Origin {
  owner: Term
  graph: Term
  source?: number | undefined
  block?: number | undefined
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
        'INSERT INTO statement (s, p, hash, g, owner, source, block, claim, o) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
        this.#node(s),
        this.#node(p),
        hashOf(o),
        this.#node(origin.graph),
        this.#node(origin.owner),
        origin.source ?? null,
        origin.block ?? null,
        origin.claim ?? null,
        o,
      )
      this.#changes.touch(s)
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

  /** Drops cached node ids, which a rollback makes wrong. */
  forget(): void {
    this.#nodes.clear()
  }

  #delete(where: string, ...values: number[]): void {
    const subjects = `SELECT term FROM statement JOIN node ON node.id = s WHERE ${where}`
    for (const [subject] of this.#connection.iterate<[Term]>(subjects, ...values)) {
      this.#changes.touch(subject)
      if (!this.#changes.listing) break
    }
    this.#connection.run(`DELETE FROM statement WHERE ${where}`, ...values)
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
