import type * as RDF from '@rdfjs/types'
import { messageOf, StakegraphError } from '../../errors.js'
import { canonicalLiteral, isOversizedNumber } from '../canonical.js'
import { isValidIri, isValidLanguageTag } from '../iris.js'
import { blankNode } from '../rdfjs.js'
import { iri, iriOf, RDF_DIR_LANG_STRING, RDF_LANG_STRING, type Term, tagged, tripleTerm } from '../terms.js'
import { normaliseIri, PREFIXES } from '../vocabulary.js'

/** The graph is `undefined` when the file names none. */
export type ReadQuad = readonly [subject: Term, predicate: Term, object: Term, graph: Term | undefined]

/** The base that parsers are given. Unlike a URN it has a host, so `/a` and `../a` resolve inside it. */
export const PLACEHOLDER_BASE = 'http://relative.invalid/'

const MAX_REMEMBERED = 4096
const MAX_VALUE_CHARACTERS = 64 * 2 ** 20
const MAX_TRIPLE_DEPTH = 32
const LANGUAGE_TYPES = new Set([RDF_LANG_STRING, RDF_DIR_LANG_STRING])

/** Turns what a parser read into the terms that the store keeps: valid, canonical, and without blank nodes. */
export class ImportedTerms {
  readonly path: string
  /** The next step that a failure names. */
  remedy = 'Fix the file and import it again.'
  readonly #under: string
  readonly #onWarning: ((text: string) => void) | undefined
  readonly #warned = new Set<string>()
  readonly #iris = new Map<string, Term>()
  #anonymous = 0

  constructor(path: string, scope: string, onWarning?: (text: string) => void) {
    if (!isValidIri(scope)) throw new StakegraphError('input', `${quote(scope)} is not an absolute IRI.`)
    this.path = path
    // A relative IRI may bring a fragment of its own.
    this.#under = `${scope.replace('#', '%23')}/`
    this.#onWarning = onWarning
  }

  /** For a parser's factory. Counting in each file keeps unlabelled nodes stable, and apart from labelled ones. */
  readonly blankNode = (label?: string): RDF.BlankNode => blankNode(label ? `b-${label}` : `n${++this.#anonymous}`)

  quad({ subject, predicate, object, graph }: RDF.BaseQuad): ReadQuad {
    const name = graph.termType === 'DefaultGraph' ? undefined : this.term(graph)
    return [this.term(subject), this.term(predicate), this.term(object), name]
  }

  term(term: RDF.Term, depth = 0): Term {
    switch (term.termType) {
      case 'NamedNode':
        return this.iri(term.value)
      case 'BlankNode':
        return iri(`${this.#under}.well-known/genid/${encodeURIComponent(term.value.toWellFormed())}`)
      case 'Literal':
        return this.literal(term.value, term.language, term.datatype.value, term.direction)
      case 'Quad':
        if (depth === MAX_TRIPLE_DEPTH) throw new Error(`triple terms nest deeper than the limit of ${depth} levels`)
        if (term.subject.termType === 'Quad') throw new Error('a triple term cannot be a subject')
        return tripleTerm(this.term(term.subject), this.term(term.predicate), this.term(term.object, depth + 1))
      default:
        throw new Error(`${quote(term.value)} is not an RDF term`)
    }
  }

  iri(value: string): Term {
    const known = this.#iris.get(value)
    if (known) return known
    const relative = value.startsWith(PLACEHOLDER_BASE)
    const written = relative ? value.slice(PLACEHOLDER_BASE.length) : value
    const absolute = relative ? this.#under + written : normaliseIri(value)
    if (!isValidIri(absolute)) {
      throw new Error(`${quote(written)} is not a valid IRI. Percent-encode spaces and other special characters`)
    }
    if (relative) this.warn('relative', `has relative IRIs and no base, so they now start with ${this.#under}`)
    if (this.#iris.size === MAX_REMEMBERED) this.#iris.clear()
    const term = iri(absolute)
    this.#iris.set(value, term)
    return term
  }

  literal(value: string, language: string, datatype: string, direction?: string | null): Term {
    if (language) {
      if (isValidLanguageTag(language)) return tagged(value, language, direction)
      throw new Error(`${quote(language)} is not a language tag such as en or pt-BR`)
    }
    if (LANGUAGE_TYPES.has(datatype))
      throw new Error(`${quote(value)} is an rdf:${datatype.slice(PREFIXES.rdf.length)} without a language`)
    if (isOversizedNumber(value, datatype)) {
      this.warn(
        'oversized',
        `has numbers too large or too precise to compute with, such as ${quote(value)}. They are kept, but FILTER, SUM ` +
          'and ORDER BY do not take them for numbers. An integer must be within ±9.2e18, and a decimal within ±1.7e20 ' +
          'with up to 18 places. Use a larger unit, or xsd:double.',
      )
    }
    return canonicalLiteral(value, iriOf(this.iri(datatype)))
  }

  /** Stops a parser that has buffered this many characters without finishing a value. */
  checkUnfinished(characters: number, line: number): void {
    if (characters <= MAX_VALUE_CHARACTERS) return
    const problem = 'is at a value larger than the limit of 64 MiB. Look for a missing quote or bracket.'
    throw new StakegraphError('limit', `${this.path} line ${line} ${problem}`)
  }

  /** Says `text` of the file, once for each `kind`. */
  warn(kind: string, text: string): void {
    if (this.#warned.has(kind)) return
    this.#warned.add(kind)
    this.#onWarning?.(`${this.path} ${text}`)
  }

  /** Puts the file, the line and the next step round a parser's error or one of those above. */
  failure(error: unknown, syntax: string, line?: number): StakegraphError {
    if (error instanceof StakegraphError) return error
    const place = line === undefined ? this.path : `${this.path} line ${line}`
    const message = `${place} cannot be read as ${syntax}: ${problemOf(error)}. ${this.remedy}`
    return new StakegraphError('input', message, { cause: error })
  }
}

/** A parser's message, without its own line number and full stop. */
export function problemOf(error: unknown): string {
  const message = messageOf(error)
    .replace(/ on line \d+\.$/, '')
    .replace(/^Detected illegal .*tagged string with explicit datatype/, 'an rdf:langString has no language')
  return message.replaceAll(PLACEHOLDER_BASE, '').slice(0, 400).replace(/\.$/, '')
}

export function quote(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 119)}…` : text)
}
