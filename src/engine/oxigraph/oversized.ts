import { isOversizedNumber } from '../../rdf/canonical.js'
import { literalParts, type Quad, type Term } from '../../rdf/terms.js'
import { abbreviate } from '../../rdf/vocabulary.js'
import { isVariable, type Query } from '../../sparql/ast.js'
import { someElement } from '../../sparql/rewrite.js'
import { predicatesOf } from '../plan/paths.js'

// Every loaded quad is tested, and nearly all fail this at once.
const MANY_DIGITS = /^"[+-]?(\d*\.)?\d{19}/

/** The loaded numbers that Oxigraph cannot compute with. */
export class OversizedNumbers {
  /** Predicate → subject → one such object. */
  readonly #found = new Map<Term, Map<Term, Term>>()
  /** One that SQL met in the query that runs now. */
  #computed: Term | undefined

  noteComputed(term: Term): void {
    if (isOversized(term)) this.#computed = term
  }

  note([s, p, o]: Quad): void {
    if (isOversized(o)) this.#found.set(p, (this.#found.get(p) ?? new Map()).set(s, o))
  }

  forget(changed: ReadonlySet<Term>, volatile: ReadonlySet<Term>): void {
    for (const [predicate, subjects] of this.#found) {
      for (const subject of changed) subjects.delete(subject)
      if (subjects.size === 0 || volatile.has(predicate)) this.#found.delete(predicate)
    }
  }

  /** A warning if a pattern of the query can match one, whichever query had it loaded. */
  warnings(query: Query): string[] {
    const computed = this.#computed
    this.#computed = undefined
    if (computed) return [warning('The data', computed)]
    for (const [predicate, subjects] of this.#found) {
      let example: Term | undefined
      someElement(query, (element) => {
        if (element.type !== 'triple') return false
        const { s, p, o } = element
        if (!isVariable(p) && predicatesOf(p)?.has(predicate) === false) return false
        if (typeof p !== 'string' || (isVariable(s) && isVariable(o))) example ??= subjects.values().next().value
        else if (isVariable(o)) example ??= subjects.get(s)
        return false
      })
      if (example) return [warning(predicate, example)]
    }
    return []
  }
}

function isOversized(term: Term): boolean {
  if (term.charCodeAt(0) !== 34 || !MANY_DIGITS.test(term)) return false
  const { value, datatype } = literalParts(term)
  return isOversizedNumber(value, datatype)
}

function warning(predicate: Term, number: Term): string {
  const { value } = literalParts(number)
  return (
    `${abbreviate(predicate)} has a number that is too large or too precise for the engine, ` +
    `${value.length > 80 ? `${value.slice(0, 80)}…` : value}. FILTER, SUM and ORDER BY do not treat it as a number. ` +
    'Use xsd:double(STR(?value)) to compute with it, to about 16 digits.'
  )
}
