import { isUtf8 } from 'node:buffer'
import type { Rule } from '../../mapping/mapping.js'
import { loadRules } from '../../mapping/rules.js'
import { iriOf, type Term, type Triple } from '../../rdf/terms.js'
import { addDiagnostic, clearDiagnostics } from '../../store/diagnostics.js'
import { type CachedDocument, findDocument, wantDocument } from '../../store/documents.js'
import type { Source } from '../../store/sources.js'
import type { Writer } from '../../store/writer.js'
import { type AtomDescription, atomCid, describeAtom, edgeProperty } from '../atoms/atom.js'
import { counterId } from '../ids.js'
import { graphOf, resource } from '../rdf/iris.js'
import { EDGE_ROWS, type EdgeRow, mapAtom, mapEdge } from '../rdf/mapped.js'
import { counterLabel, readTripleLabel, relabelTriples } from './labels.js'
import type { Ledger, TermEntry } from './ledger.js'
import { TermKind } from './schema.js'

export interface Creation {
  term: string
  creator: string
  block: number
  time: number | undefined
  transaction: string
}

interface StoredAtom {
  id: number
  key: string
  block: number
  data: Uint8Array
  cid: string | null
  label: string
}

const ATOMS = 'SELECT id, key, block, data, cid, label FROM atom JOIN term ON id = term'

function resolutionOf(document: CachedDocument | undefined): string {
  if (document?.content) return document.verified ? 'resolved' : 'unverified'
  return document?.attempts ? 'failed' : 'pending'
}

/** Writes atoms and triples with their labels, statements and direct edges. Creating one twice changes nothing. */
export class Terms {
  readonly #writer: Writer
  readonly #source: Source
  readonly #ledger: Ledger
  readonly #rules: readonly Rule[]

  constructor(writer: Writer, source: Source, ledger: Ledger) {
    this.#writer = writer
    this.#source = source
    this.#ledger = ledger
    this.#rules = loadRules(writer.connection)
  }

  async createAtom(creation: Creation, wallet: string, data: Uint8Array): Promise<void> {
    const { connection } = this.#writer
    const term = this.#ledger.term(creation.term, creation.block)
    if (term.kind !== TermKind.unknown) return
    const cid = atomCid(data)
    if (cid !== undefined) wantDocument(connection, cid)
    const document = cid === undefined ? undefined : findDocument(connection, cid)
    const description = await describeAtom(this.#iri(term.key), data, document?.content ?? undefined)
    connection.run(
      'INSERT INTO atom (term, source, kind, resolution, cid, wallet, is_text, data) VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
      term.id,
      this.#source.id,
      description.kind,
      cid === undefined ? null : resolutionOf(document),
      cid ?? null,
      wallet,
      Number(isUtf8(data)),
      data,
    )
    this.#create(term, TermKind.atom, description.label, creation)
    this.#state(term.key, creation.block, description, document?.content ?? data)
    if (edgeProperty(data) || this.#mapsPredicates) this.restateEdges(term.id)
  }

  createTriple(creation: Creation, parts: readonly [subject: string, predicate: string, object: string]): void {
    const term = this.#ledger.term(creation.term, creation.block)
    const counter = this.#ledger.term(counterId(creation.term), creation.block)
    if (term.kind !== TermKind.unknown || counter.kind !== TermKind.unknown) return
    const ids = parts.map((key) => this.#ledger.term(key, creation.block).id)
    const label = readTripleLabel(this.#writer, ids)
    this.#writer.connection.run(
      'INSERT INTO triple (term, source, subject, predicate, object, counter) VALUES (?, ?, ?, ?, ?, ?)',
      term.id,
      this.#source.id,
      ...ids,
      counter.id,
    )
    this.#create(term, TermKind.triple, label, creation)
    this.#create(counter, TermKind.counter, counterLabel(label), creation)
    this.#addEdges(term.id)
  }

  /** Reads the atoms that point at `cid` again, now that their document has arrived or failed. */
  async redescribe(cid: string): Promise<void> {
    const { connection } = this.#writer
    const document = findDocument(connection, cid)
    for (const atom of connection.all<StoredAtom>(`${ATOMS} WHERE cid = ? AND atom.source = ?`, cid, this.#source.id)) {
      connection.run('UPDATE atom SET resolution = ? WHERE term = ?', resolutionOf(document), atom.id)
      this.#writer.changes.touch(this.#iri(atom.key))
      if (document?.content) await this.#restate(atom, document.content)
    }
  }

  /** Reads one atom again from what the store holds. */
  async reread(id: number): Promise<void> {
    const { connection } = this.#writer
    const atom = connection.get<StoredAtom>(`${ATOMS} WHERE id = ?`, id)!
    await this.#restate(atom, (atom.cid && findDocument(connection, atom.cid)?.content) || undefined)
  }

  async #restate({ id, key, block, data, label }: StoredAtom, document: Uint8Array | undefined): Promise<void> {
    const { connection, statements, changes } = this.#writer
    const atom = this.#iri(key)
    const description = await describeAtom(atom, data, document)
    connection.run('UPDATE atom SET kind = ? WHERE term = ?', description.kind, id)
    changes.touch(atom)
    statements.remove(atom)
    clearDiagnostics(connection, iriOf(atom))
    this.#state(key, block, description, document ?? data)
    if (description.label === label) return
    connection.run('UPDATE term SET label = ? WHERE id = ?', description.label, id)
    if (this.#mapsPredicates) this.restateEdges(id)
    relabelTriples(this.#writer, this.#source, id)
  }

  #create(term: TermEntry, kind: number, label: string, creation: Creation): void {
    term.kind = kind
    this.#writer.connection.run(
      'UPDATE term SET kind = ?, label = ?, creator = ?, block = ?, time = ?, tx = unhex(?) WHERE id = ?',
      kind,
      label,
      this.#ledger.account(creation.creator),
      creation.block,
      creation.time ?? null,
      creation.transaction.slice(2),
      term.id,
    )
    this.#writer.changes.touch(this.#iri(term.key))
    // A migration may create a triple before the terms that it is made of.
    relabelTriples(this.#writer, this.#source, term.id)
  }

  #state(key: string, block: number, { statements, diagnostics }: AtomDescription, content: Uint8Array): void {
    mapAtom(this.#writer, this.#source, this.#rules, { key, block, content })
    const owner = this.#iri(key)
    const source = this.#source.id
    this.#writer.statements.add({ owner, graph: graphOf(this.#source.iri, 'state'), source, block }, statements)
    for (const diagnostic of diagnostics) {
      addDiagnostic(this.#writer.connection, { ...diagnostic, subject: iriOf(owner) }, { source, block })
    }
  }

  /** States the direct edges of the triples with this predicate again, after it became known or unknown or got a new label. */
  restateEdges(predicate: number): void {
    const sql = 'SELECT id, key FROM triple JOIN term ON id = term WHERE predicate = ?'
    for (const { id, key } of this.#writer.connection.all<{ id: number; key: string }>(sql, predicate)) {
      this.#writer.statements.remove(this.#iri(key))
      this.#addEdges(id)
    }
  }

  #addEdges(claim: number): void {
    const row = this.#writer.connection.get<EdgeRow>(`${EDGE_ROWS} WHERE r.term = ?`, claim)!
    mapEdge(this.#writer, this.#source, this.#rules, row)
    const property = row.data && edgeProperty(row.data)
    const predicates = property ? [this.#iri(row.p), property] : [this.#iri(row.p)]
    this.#writer.statements.add(
      {
        owner: this.#iri(row.key),
        graph: graphOf(this.#source.iri, 'edges'),
        source: this.#source.id,
        block: row.block,
        claim,
      },
      predicates.map((predicate): Triple => [this.#iri(row.s), predicate, this.#iri(row.o)]),
    )
  }

  get #mapsPredicates(): boolean {
    return this.#rules.some(({ applies }) => 'predicates' in applies)
  }

  #iri(key: string): Term {
    return resource(this.#source.iri, 'term', key)
  }
}
