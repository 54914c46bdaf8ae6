import { createHash } from 'node:crypto'
import { join } from 'node:path'
import { StakegraphError } from '../errors.js'
import { option } from '../option-names.js'
import type { Term } from '../rdf/terms.js'
import { Connection } from '../store/connection.js'
import { codeOf, explainFailure } from '../store/failure.js'
import { MODULUS } from './fingerprint.js'

const SCHEMA = `
-- The graphs that were pushed. While one is being dropped, its rows in "pushed" say nothing.
CREATE TABLE IF NOT EXISTS graph (id INTEGER PRIMARY KEY, term TEXT NOT NULL UNIQUE, dropping INTEGER NOT NULL DEFAULT 0);

-- What the other store holds of each subject in each graph. A row is written before its request goes out.
CREATE TABLE IF NOT EXISTS pushed (
  subject TEXT NOT NULL,
  graph INTEGER NOT NULL,
  hash INTEGER,              -- of its statements; NULL when the store may hold anything
  volatile INTEGER NOT NULL, -- of those with a volatile predicate
  quads INTEGER NOT NULL,    -- at most
  sure INTEGER NOT NULL,     -- 0 when the store may hold only some of them
  PRIMARY KEY (subject, graph)
) WITHOUT ROWID;
CREATE INDEX IF NOT EXISTS pushed_unsure ON pushed (subject) WHERE sure = 0;

-- The revision of our store that the last finished push showed.
CREATE TABLE IF NOT EXISTS mark (revision INTEGER NOT NULL, basis TEXT NOT NULL);

-- Files for the other store's loader. Their rows in "pushed" are not to be trusted while the stage is 'written'.
CREATE TABLE IF NOT EXISTS load (id TEXT PRIMARY KEY, parts INTEGER NOT NULL, folder TEXT NOT NULL, stage TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS loaded (graph INTEGER PRIMARY KEY, load TEXT NOT NULL, quads INTEGER NOT NULL);
`

/** One subject's statements in one graph. */
export interface Entry {
  subject: Term
  graph: Term
  hash: number | null
  volatile: number
  quads: number
  sure: number
}

export interface Mark {
  revision: number
  basis: string
}

/** One set of files for the other store's loader. */
export interface Load {
  id: string
  parts: number
  folder: string
  /** `confirmed` once the other store was seen to hold them, and `done` once their receipts are deleted there. */
  stage: 'written' | 'confirmed' | 'done'
}

/** The record of a load while its files are written. It changes nothing until it is committed. */
export interface LoadDraft {
  /** A subject may come in several pieces. */
  add(piece: Entry): void
  /** Replaces all that is recorded of the graphs. `counts` has the statements of each that the files hold. */
  commit(load: Omit<Load, 'stage'>, counts: ReadonlyMap<Term, number>, mark: Mark): void
}

/** What was pushed to one URL, in a file of its own beside the store. Only one process can have it open. */
export class PushState {
  readonly connection: Connection
  readonly #ids = new Map<Term, number>()

  /** The file is named by a hash, because a URL may hold a key. */
  constructor(directory: string, url: URL) {
    const file = join(directory, `push-${createHash('sha256').update(url.href).digest('hex').slice(0, 16)}.sqlite`)
    let connection: Connection | undefined
    try {
      connection = new Connection(file, { readonly: false, timeout: 250 })
      // FULL: a request must never outlive, in a power cut, the row that announced it.
      connection.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
        PRAGMA cache_size = -65536; PRAGMA temp_store = FILE; BEGIN EXCLUSIVE; ${SCHEMA} COMMIT`)
      for (const [term, id] of connection.iterate<[Term, number]>('SELECT term, id FROM graph')) this.#ids.set(term, id)
      this.connection = connection
    } catch (error) {
      connection?.close()
      throw explain(error, file)
    }
  }

  get mark(): Mark | undefined {
    return this.connection.get<Mark>('SELECT revision, basis FROM mark')
  }

  set mark(mark: Mark | undefined) {
    this.#atomically(() => {
      this.connection.run('DELETE FROM mark')
      if (mark) this.connection.run('INSERT INTO mark VALUES (?, ?)', mark.revision, mark.basis)
    })
  }

  graphs(): Term[] {
    return [...this.#ids.keys()]
  }

  /** The graphs whose dropping was cut short. */
  dropping(): Term[] {
    return this.connection.values<Term>('SELECT term FROM graph WHERE dropping')
  }

  /** Whether the other store may hold statements of ours in it. This reads the whole record. */
  fills(graph: Term): boolean {
    return this.connection.value('SELECT 1 FROM pushed WHERE graph = ? LIMIT 1', this.#ids.get(graph)!) !== undefined
  }

  idOf(graph: Term): number | undefined {
    return this.#ids.get(graph)
  }

  /** Records that these graphs are ours to write. */
  claim(graphs: readonly Term[]): void {
    this.#atomically(() => {
      for (const graph of graphs.filter((term) => !this.#ids.has(term)))
        this.#ids.set(graph, this.connection.run('INSERT INTO graph (term) VALUES (?)', graph).lastInsertRowid)
    })
  }

  beginDrop(graphs: readonly Term[]): void {
    this.mark = undefined
    this.#atomically(() => {
      for (const graph of graphs) this.connection.run('UPDATE graph SET dropping = 1 WHERE term = ?', graph)
    })
  }

  /** Gives the number of statements that the graph held. */
  endDrop(graph: Term): number {
    const id = this.#ids.get(graph)!
    const quads = this.connection.value<number>('SELECT total(quads) FROM pushed WHERE graph = ?', id)!
    this.#atomically(() => {
      this.connection.run('DELETE FROM pushed WHERE graph = ?', id)
      this.connection.run('UPDATE graph SET dropping = 0 WHERE id = ?', id)
    })
    return quads
  }

  entriesOf(subject: Term): Entry[] {
    return this.connection.all<Entry>(
      'SELECT subject, term AS graph, hash, volatile, quads, sure FROM pushed JOIN graph ON id = graph WHERE subject = ?',
      subject,
    )
  }

  unsureSubjects(): Term[] {
    return this.connection.values<Term>('SELECT DISTINCT subject FROM pushed INDEXED BY pushed_unsure WHERE sure = 0')
  }

  /** An entry that is sure to have no statements is forgotten. */
  save(entries: readonly Entry[]): void {
    this.#atomically(() => {
      for (const { subject, graph, hash, volatile, quads, sure } of entries) {
        const key = [subject, this.#ids.get(graph)!]
        if (sure && quads === 0) this.connection.run('DELETE FROM pushed WHERE subject = ? AND graph = ?', ...key)
        else this.connection.run('REPLACE INTO pushed VALUES (?, ?, ?, ?, ?, ?)', ...key, hash, volatile, quads, sure)
      }
    })
  }

  loads(): Load[] {
    return this.connection.all<Load>('SELECT id, parts, folder, stage FROM load')
  }

  /** The graphs that were last started from this load, and its statements in each. */
  countsOf(load: string): Map<Term, number> {
    const sql = 'SELECT term, quads FROM loaded JOIN graph ON id = graph WHERE load = ?'
    return new Map(this.connection.iterate<[Term, number]>(sql, load))
  }

  setStage(load: string, stage: Load['stage']): void {
    this.#atomically(() => this.connection.run('UPDATE load SET stage = ? WHERE id = ?', stage, load))
  }

  /** The pieces are kept in SQLite's temporary files, and one sort puts them in the order of "pushed". */
  draftLoad(graphs: readonly Term[]): LoadDraft {
    const db = this.connection
    db.exec(`BEGIN; CREATE TEMP TABLE piece (
      subject TEXT, graph INTEGER, hash INTEGER, volatile INTEGER, quads INTEGER, sure INTEGER)`)
    this.claim(graphs)
    const idOf = (graph: Term): number => this.#ids.get(graph)!
    return {
      add: ({ subject, graph, hash, volatile, quads, sure }) =>
        void db.run('INSERT INTO piece VALUES (?, ?, ?, ?, ?, ?)', subject, idOf(graph), hash, volatile, quads, sure),
      commit: ({ id, parts, folder }, counts, mark) => {
        const ids = graphs.map(idOf).join()
        db.exec(`DELETE FROM pushed WHERE graph IN (${ids}); UPDATE graph SET dropping = 0 WHERE id IN (${ids});
          INSERT INTO pushed SELECT subject, graph, sum(hash) % ${MODULUS}, sum(volatile) % ${MODULUS}, sum(quads), min(sure)
          FROM piece GROUP BY subject, graph`)
        db.run("INSERT INTO load VALUES (?, ?, ?, 'written')", id, parts, folder)
        for (const [graph, quads] of counts) db.run('REPLACE INTO loaded VALUES (?, ?, ?)', idOf(graph), id, quads)
        this.mark = mark
        db.exec('COMMIT')
      },
    }
  }

  close(): void {
    this.connection.close()
  }

  #atomically(work: () => void): void {
    try {
      this.connection.exec('SAVEPOINT work')
      work()
      this.connection.exec('RELEASE work')
    } catch (error) {
      if (this.connection.inTransaction) this.connection.exec('ROLLBACK')
      throw explain(error, this.connection.file)
    }
  }
}

function explain(error: unknown, file: string): unknown {
  const code = codeOf(error)
  if (code.startsWith('SQLITE_BUSY'))
    return new StakegraphError('locked', 'Another push from this store to that URL is running. Wait for it or stop it.')
  if (!/^SQLITE_(NOTADB|CORRUPT)/.test(code)) return explainFailure(error, file)
  return new StakegraphError(
    'store',
    `${file}, the record of this push, is damaged. Delete it, and push with ${option('reset')}.`,
  )
}
