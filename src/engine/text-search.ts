// Answers each `sg:matches` from the text index, and puts the matches in its place as VALUES. Every way of running a
// query then takes it like any other.
import { refuse, StakegraphError } from '../errors.js'
import { LABELLED } from '../protocols.js'
import { isIri, literalParts, typed } from '../rdf/terms.js'
import { PREFIXES } from '../rdf/vocabulary.js'
import {
  asSelect,
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  type Query,
  type Select,
  selectOf,
} from '../sparql/ast.js'
import { mapClauses } from '../sparql/rewrite.js'
import { hasSearch, isSearchPattern, refuseSearchCall, type Search, searchesIn } from '../sparql/search-patterns.js'
import { inScope, isGrouped, projected } from '../sparql/variables.js'
import type { Keys } from '../store/quads/pattern.js'
import { type Match, Searcher } from '../store/search/searcher.js'
import { wordsOf } from '../store/search/words.js'
import { countRows } from './oxigraph/solutions.js'
import { canonical } from './plan/normalise.js'
import type { Runner } from './runner.js'
import { execute } from './strategy.js'

const MAX_TEXT_LENGTH = 1000
const MAX_MATCHES = 1_000_000
/** Where the rest of the query may drop some of the best matches: how many more to take, and then if too few remain. */
const SPARE = 1.25
const WIDENING = 8
const NO_SOLUTION: Element = {
  type: 'group',
  group: [{ type: 'filter', expression: typed('false', `${PREFIXES.xsd}boolean`) }],
}

/** Where in the query a part stands. */
interface Scope {
  graphs: Keys
  /** False where a subquery's rows depend on what is around it. */
  standsAlone: boolean
}

/** Only so many of the best matches of one search. `isCut` is set when it has more. */
interface Cut {
  pattern: Element
  count: number
  isCut: boolean
}

/** The searches of one query, at one revision of the store. */
export class TextSearch {
  /** The query with no search left in it. */
  readonly query: Query
  readonly warnings = new Set<string>()
  readonly #written: Query
  readonly #runner: Runner
  readonly #searcher: Searcher

  /** `query` is normalised. Without `cuts`, every match is listed even where a `LIMIT` needs only the best. */
  constructor(query: Query, runner: Runner, { isPast, cuts }: { isPast: boolean; cuts: boolean }) {
    this.#written = query
    this.#runner = runner
    this.#searcher = new Searcher(runner.set.reader, LABELLED, isPast, () => runner.guard.check())
    this.query = this.#select(query, { graphs: runner.set.graphs.default, standsAlone: cuts })
  }

  /** When the best matches fill the limit of a query that sorts by relevance, no other match can be in its answer. */
  #select<S extends Select>(select: S, scope: Scope): S {
    const expanded = (cut?: Cut): S =>
      mapClauses(
        select,
        (where) => this.#group(where, scope, cut),
        (expression) => this.#expression(expression, scope),
      )
    const pattern = scope.standsAlone && rankedBy(select)
    if (!pattern) return expanded()
    const wanted = select.offset + select.limit!
    for (let count = dropsRows(select) ? Math.ceil(wanted * SPARE) : wanted; ; count *= WIDENING) {
      const cut = { pattern, count, isCut: false }
      const trial = expanded(cut)
      if (!cut.isCut || !dropsRows(select) || this.#countRows(trial) >= select.limit!) return trial
    }
  }

  #countRows(select: Select): number {
    const result = execute(asSelect(this.#written, select), this.#runner, {})
    return result.type === 'rows' ? [...result.rows].length : countRows(result)
  }

  #group(group: Group, scope: Scope, cut?: Cut): Group {
    const searches = searchesIn(group)
    return group.flatMap((element, i) => {
      if (element.type === 'lateral') checkLateral(element.group, group.slice(0, i))
      if (!isSearchPattern(element)) return this.#element(element, scope)
      const search = searches.find(({ pattern }) => pattern === element)
      return search ? this.#values(search, scope, cut?.pattern === element ? cut : undefined) : []
    })
  }

  #element(element: Element, scope: Scope): Element {
    if (!hasSearch(selectOf([element]))) return element
    if (element.type === 'graph') return this.#graph(element.name, element.group)
    const inner = element.type === 'lateral' ? { ...scope, standsAlone: false } : scope
    if ('group' in element) return { ...element, group: this.#group(element.group, inner) }
    if ('groups' in element) return { ...element, groups: element.groups.map((group) => this.#group(group, scope)) }
    if ('expression' in element) return { ...element, expression: this.#expression(element.expression, scope) }
    return 'select' in element ? { ...element, select: this.#select(element.select, scope) } : element
  }

  /** `GRAPH ?g` is by definition the union over each named graph. */
  #graph(name: Node, group: Group): Element {
    const { reader, graphs } = this.#runner.set
    const named = reader.graphs().filter((graph) => graphs.named?.has(graph) ?? true)
    const groups = named
      .filter((graph) => isVariable(name) || graph === name)
      .map((graph): Group => {
        const inner = this.#group(group, { graphs: new Set([graph]), standsAlone: false })
        const naming: Group = isVariable(name) ? [{ type: 'values', variables: [name], rows: [[graph]] }] : []
        return [{ type: 'graph', name: graph, group: inner }, ...naming]
      })
    if (groups.length > 0) return groups.length > 1 ? { type: 'union', groups } : { type: 'group', group: groups[0]! }
    const variables = [...inScope([{ type: 'graph', name, group }])]
    return variables.length > 0 ? { type: 'values', variables, rows: [] } : NO_SOLUTION
  }

  #expression(expression: Expression, scope: Scope): Expression {
    if (typeof expression === 'string') return expression
    refuseSearchCall(expression)
    if ('exists' in expression)
      return { ...expression, exists: this.#group(expression.exists, { ...scope, standsAlone: false }) }
    if ('call' in expression) return { ...expression, args: expression.args.map((arg) => this.#expression(arg, scope)) }
    return { ...expression, arg: expression.arg && this.#expression(expression.arg, scope) }
  }

  #values({ pattern: { s, o }, texts, relevance, label }: Search, { graphs }: Scope, cut: Cut | undefined): Element {
    const isAsked = [s, o, relevance, label].map((node) => node !== undefined && isVariable(node))
    const asked = <Value>(values: Value[]): Value[] => values.filter((_, i) => isAsked[i])
    const rows = texts.flatMap((text) => {
      const words = this.#words(text)
      const matches = words.length === 0 ? [] : this.#matches(s, words, graphs, cut)
      this.#runner.trace.note(`The text index gave ${cut?.isCut ? 'the best ' : ''}${matches.length} for ${text}.`)
      return matches.map((match) =>
        asked([
          match.subject,
          text,
          relevance && canonical(typed(String(match.relevance), `${PREFIXES.xsd}double`)),
          label && this.#searcher.nameOf(match.subject, words, graphs),
        ]),
      )
    })
    const variables = asked([s, o, relevance!, label!])
    if (variables.length > 0) return { type: 'values', variables, rows }
    return rows.length > 0 ? { type: 'group', group: [] } : NO_SOLUTION
  }

  #matches(subject: Node, words: string[], graphs: Keys, cut: Cut | undefined): Match[] {
    if (!isVariable(subject)) {
      const match = isIri(subject) && this.#searcher.match(subject, words, graphs)
      return match ? [match] : []
    }
    const matches = this.#searcher.find(words, graphs, Math.min(cut?.count ?? Infinity, MAX_MATCHES + 1))
    if (matches.length > MAX_MATCHES) {
      throw new StakegraphError(
        'limit',
        `sg:matches found more than ${MAX_MATCHES} resources. Add a word, or sort by DESC of its sg:relevance with a LIMIT.`,
      )
    }
    if (cut && matches.length >= cut.count) cut.isCut = true
    return matches
  }

  #words(literal: Node): string[] {
    const { value } = literalParts(literal)
    if (value.length > MAX_TEXT_LENGTH)
      throw new StakegraphError('limit', `sg:matches takes up to ${MAX_TEXT_LENGTH} characters, not ${value.length}.`)
    const words = wordsOf(value)
    if (words.length === 0) {
      this.warnings.add(
        `${JSON.stringify(value.slice(0, 60))} has no word, so sg:matches finds nothing. ` +
          'It reads letters, digits and emoji: for other signs, use FILTER (CONTAINS(?label, "...")).',
      )
    }
    return words
  }
}

/** Oxigraph refuses, as a syntax error, VALUES in a LATERAL for a variable from before it. */
function checkLateral(group: Group, before: Group): void {
  const outer = inScope(before)
  const subject = searchedIn(group).find((node) => outer.has(node))
  if (subject)
    refuse(`In a LATERAL, sg:matches cannot search ${subject}, which is bound before it. Move the search out.`)
}

function searchedIn(group: Group): Node[] {
  return group.flatMap((element) => {
    if (element.type === 'triple') return isSearchPattern(element) ? [element.s] : []
    if (element.type === 'select')
      return searchedIn(element.select.where).filter((node) => projected(element.select).includes(node))
    if ('groups' in element) return element.groups.flatMap(searchedIn)
    return 'group' in element && element.type !== 'minus' ? searchedIn(element.group) : []
  })
}

/** The search whose best matches come first in the rows of `select`, if it keeps only its first rows. */
function rankedBy(select: Select): Element | undefined {
  const [first, second] = select.orderBy
  if (!select.limit || !first?.descending || isGrouped(select)) return undefined
  if ('form' in select && select.form !== 'SELECT') return undefined
  const search = searchesIn(select.where).find(({ relevance }) => relevance === first.expression)
  // The index breaks ties by IRI.
  const agrees = !second || (second.expression === search?.pattern.s && !second.descending)
  return agrees && search?.texts.length === 1 ? search.pattern : undefined
}

/** Whether a match may give no row of its own. */
function dropsRows({ where, modifier, values }: Select): boolean {
  const searching = where.filter(isSearchPattern)
  const isAlone = searchesIn(where).length === 1 && searching.every((pattern, i) => pattern === where[i])
  const onlyAdds = where.slice(searching.length).every(({ type }) => type === 'optional' || type === 'bind')
  return !isAlone || !onlyAdds || modifier !== undefined || values !== undefined
}
