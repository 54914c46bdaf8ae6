import type * as RDF from '@rdfjs/types'
import {
  blankNode,
  fromRdfJs,
  namedNode,
  quad,
  splitTriple,
  taggedLiteral,
  toRdfJs,
  typedLiteral,
} from '../rdf/rdfjs.js'
import { type Quad, type Term, typed } from '../rdf/terms.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import type { RawResult, RowBatch, RowStream } from './raw.js'

type JsonTerm =
  | { type: 'uri' | 'bnode'; value: string }
  | { type: 'literal'; value: string; datatype?: string; 'xml:lang'?: string; 'its:dir'?: string }
  | { type: 'triple'; value: { subject: JsonTerm; predicate: JsonTerm; object: JsonTerm } }

/** An answer as a grid: each row has one cell for each variable, `undefined` when it is unbound. */
export interface Solutions {
  variables: string[]
  rows: (RDF.Term | undefined)[][]
}

const TRIPLE = ['subject', 'predicate', 'object']

/** The solutions of a SELECT, or the triples of a CONSTRUCT as subject, predicate and object. */
export function readSolutions(raw: RawResult | RowBatch): Solutions {
  if (raw.type === 'construct' || raw.type === 'rows') {
    const { variables, rows } = raw.type === 'rows' ? raw : toRowStream(raw)
    return { variables, rows: Array.from(rows, (row) => row.map((term) => (term ? toRdfJs(term) : undefined))) }
  }
  const { head, results } = JSON.parse(raw.json) as {
    head: { vars: string[] }
    results: { bindings: Record<string, JsonTerm>[] }
  }
  // A variable may be called `constructor`, so only a binding's own properties count.
  const rows = results.bindings.map((binding) =>
    head.vars.map((name) => (Object.hasOwn(binding, name) ? fromJson(binding[name]!) : undefined)),
  )
  return { variables: head.vars, rows }
}

/** Oxigraph's answer as the writers take it. That of an ASK is one row, with `value`. */
export function toRowStream(raw: RawResult): RowStream {
  const stream = (form: RowStream['form'], variables: string[], rows: (Term | null)[][]): RowStream => ({
    type: 'rows',
    form,
    variables,
    types: variables.map(() => undefined),
    rows: rows.values(),
  })
  if (raw.type === 'construct')
    return stream(
      'construct',
      TRIPLE,
      readTriples(raw.ntriples).map((quad) => quad.slice(0, 3)),
    )
  if (raw.type === 'ask')
    return stream('select', ['value'], [[typed(`${readBoolean(raw.json)}`, `${PREFIXES.xsd}boolean`)]])
  const { variables, rows } = readSolutions(raw)
  return stream(
    'select',
    variables,
    rows.map((row) => row.map((term) => (term ? fromRdfJs(term) : null))),
  )
}

export function readBoolean(json: string): boolean {
  return JSON.parse(json).boolean
}

export function readTriples(ntriples: string): Quad[] {
  return ntriples
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => [...splitTriple(line.slice(0, -' .'.length)), ''])
}

function fromJson(term: JsonTerm): RDF.Term {
  switch (term.type) {
    case 'uri':
      return namedNode(term.value)
    case 'bnode':
      return blankNode(term.value)
    case 'triple':
      return quad(fromJson(term.value.subject), fromJson(term.value.predicate), fromJson(term.value.object))
    case 'literal':
      return term['xml:lang']
        ? taggedLiteral(term.value, term['xml:lang'], term['its:dir'])
        : typedLiteral(term.value, term.datatype)
  }
}
