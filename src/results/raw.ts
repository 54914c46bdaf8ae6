import type { Term } from '../rdf/terms.js'

/** A query's answer as Oxigraph gives it: SPARQL results JSON, or N-Triples for CONSTRUCT and DESCRIBE. */
export type RawResult = { type: 'select' | 'ask'; json: string } | { type: 'construct'; ntriples: string }

/** Terms in N-Triples form, null where unbound. */
export type TermRow = (Term | null)[]

/** An answer that is worked out as it is read, inside one snapshot of the store. */
export interface RowStream {
  type: 'rows'
  /** The rows of a CONSTRUCT are subject, predicate and object, with no repeats. */
  form: 'select' | 'construct'
  /** Without the question mark. */
  variables: string[]
  /** For each column: the bare IRI of its one datatype, 'iri', 'number' (any of integer, decimal, double), or undefined when it is not known. */
  types: (string | undefined)[]
  /** Each `next()` steps SQLite. Call `return()` if they are left unread. */
  rows: IterableIterator<TermRow>
}

/** Some rows of a `RowStream`, which can pass between threads. */
export interface RowBatch extends Pick<RowStream, 'type' | 'form' | 'variables'> {
  rows: TermRow[]
}

/** The document is what `write` returns for each batch, of which there is at least one, and then what `end` returns. */
export interface ResultWriter<Piece = string> {
  write(rows: TermRow[]): Piece
  end(): Piece
}
