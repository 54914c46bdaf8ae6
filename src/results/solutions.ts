import type * as RDF from '@rdfjs/types'
import { blankNode, namedNode, quad, splitTriple, taggedLiteral, toRdfJs, typedLiteral } from '../rdf/rdfjs.js'
import type { Quad } from '../rdf/terms.js'
import type { RawResult } from './raw.js'

type JsonTerm =
  | { type: 'uri' | 'bnode'; value: string }
  | { type: 'literal'; value: string; datatype?: string; 'xml:lang'?: string; 'its:dir'?: string }
  | { type: 'triple'; value: { subject: JsonTerm; predicate: JsonTerm; object: JsonTerm } }

/** An answer as a grid: each row has one cell for each variable, `undefined` when it is unbound. */
export interface Solutions {
  variables: string[]
  rows: (RDF.Term | undefined)[][]
}

/** The solutions of a SELECT, or the triples of a CONSTRUCT as subject, predicate and object. */
export function readSolutions(raw: RawResult): Solutions {
  if (raw.type === 'construct') {
    const rows = readTriples(raw.ntriples).map(([s, p, o]) => [toRdfJs(s), toRdfJs(p), toRdfJs(o)])
    return { variables: ['subject', 'predicate', 'object'], rows }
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
