import type * as RDF from '@rdfjs/types'
import { StakegraphError } from '../errors.js'
import {
  iri,
  literalParts,
  RDF_DIR_LANG_STRING,
  RDF_LANG_STRING,
  type Term,
  tagged,
  tripleTerm,
  typed,
  XSD_STRING,
} from './terms.js'

// These few classes stand in for an RDF/JS factory package, whose import would slow the start of every query.
class Node<Type extends string, Value extends string = string> {
  readonly termType: Type
  readonly value: Value

  constructor(termType: Type, value: Value) {
    this.termType = termType
    this.value = value
  }

  equals(other: RDF.Term | null | undefined): boolean {
    return other?.termType === this.termType && other.value === this.value
  }
}

const STRING = new Node('NamedNode', XSD_STRING)
const LANG_STRING = new Node('NamedNode', RDF_LANG_STRING)
const DIR_LANG_STRING = new Node('NamedNode', RDF_DIR_LANG_STRING)
const DEFAULT_GRAPH: RDF.DefaultGraph = new Node('DefaultGraph', '')

class Literal implements RDF.Literal {
  readonly termType = 'Literal'
  readonly value: string
  readonly datatype: RDF.NamedNode
  readonly language: string
  readonly direction: '' | 'ltr' | 'rtl'

  constructor(value: string, datatype: RDF.NamedNode, language = '', direction = '') {
    this.value = value
    this.datatype = datatype
    this.language = language
    this.direction = direction as Literal['direction']
  }

  equals(other: RDF.Term | null | undefined): boolean {
    return (
      other?.termType === 'Literal' &&
      other.value === this.value &&
      other.language === this.language &&
      (other.direction || '') === this.direction &&
      this.datatype.equals(other.datatype)
    )
  }
}

class Quad implements RDF.Quad {
  readonly termType = 'Quad'
  readonly value = ''
  readonly subject: RDF.Quad_Subject
  readonly predicate: RDF.Quad_Predicate
  readonly object: RDF.Quad_Object
  readonly graph: RDF.Quad_Graph

  constructor(subject: RDF.Term, predicate: RDF.Term, object: RDF.Term, graph: RDF.Term) {
    this.subject = subject as RDF.Quad_Subject
    this.predicate = predicate as RDF.Quad_Predicate
    this.object = object as RDF.Quad_Object
    this.graph = graph as RDF.Quad_Graph
  }

  equals(other: RDF.Term | null | undefined): boolean {
    return (
      other?.termType === 'Quad' &&
      this.subject.equals(other.subject) &&
      this.predicate.equals(other.predicate) &&
      this.object.equals(other.object) &&
      this.graph.equals(other.graph)
    )
  }
}

export function namedNode(value: string): RDF.NamedNode {
  return new Node('NamedNode', value)
}

export function blankNode(label: string): RDF.BlankNode {
  return new Node('BlankNode', label)
}

export function typedLiteral(value: string, datatype: string = XSD_STRING): RDF.Literal {
  return new Literal(value, datatype === XSD_STRING ? STRING : namedNode(datatype))
}

export function taggedLiteral(value: string, language: string, direction = ''): RDF.Literal {
  return new Literal(value, direction ? DIR_LANG_STRING : LANG_STRING, language, direction)
}

export function quad(subject: RDF.Term, predicate: RDF.Term, object: RDF.Term, graph?: RDF.Term): RDF.Quad {
  return new Quad(subject, predicate, object, graph ?? DEFAULT_GRAPH)
}

/** Splits `subject predicate object` as Oxigraph writes it: single spaces, and only the object can hold more. */
export function splitTriple(triple: string): [Term, Term, Term] {
  const first = triple.indexOf(' ')
  const second = triple.indexOf(' ', first + 1)
  return [triple.slice(0, first), triple.slice(first + 1, second), triple.slice(second + 1)]
}

/** Also reads blank nodes, which only a query makes. `''` is the default graph. */
export function toRdfJs(term: Term): RDF.Term {
  if (term === '') return DEFAULT_GRAPH
  if (term[0] === '_') return blankNode(term.slice(2))
  if (term[0] === '<')
    return term[1] === '<' ? toRdfJsQuad(splitTriple(term.slice(4, -4))) : namedNode(term.slice(1, -1))
  const { value, language, datatype } = literalParts(term)
  if (!language) return typedLiteral(value, datatype)
  const [tag, direction] = language.split('--')
  return taggedLiteral(value, tag!, direction)
}

export function toRdfJsQuad([subject, predicate, object, graph]: readonly [Term, Term, Term, Term?]): RDF.Quad {
  return quad(toRdfJs(subject), toRdfJs(predicate), toRdfJs(object), toRdfJs(graph ?? ''))
}

/** The N-Triples form of a term whose IRIs, labels and language tags are known to be valid. */
export function fromRdfJs(term: RDF.Term): Term {
  switch (term.termType) {
    case 'NamedNode':
      return iri(term.value)
    case 'BlankNode':
      return `_:${term.value}`
    case 'Literal':
      if (!term.language) return typed(term.value, term.datatype.value)
      return tagged(term.value, term.language, term.direction)
    case 'Quad':
      return tripleTerm(fromRdfJs(term.subject), fromRdfJs(term.predicate), fromRdfJs(term.object))
    case 'DefaultGraph':
      return ''
    case 'Variable':
      throw new StakegraphError('input', `?${term.value} is a variable. Give an IRI or a literal instead.`)
  }
}
