// The patterns of a text search. No quad has these properties: the engine computes them.
import { refuse } from '../errors.js'
import { literalParts } from '../rdf/terms.js'
import { abbreviate, sg } from '../rdf/vocabulary.js'
import {
  type Element,
  type Expression,
  type Group,
  isCall,
  isVariable,
  type Node,
  type Select,
  type TriplePattern,
} from './ast.js'
import { stepsOf } from './named-terms.js'
import { someElement, someExpression } from './rewrite.js'

export const MATCHES: Node = sg('matches')
const RELEVANCE = sg('relevance')
const MATCHED_LABEL = sg('matchedLabel')
export const SEARCH_PROPERTIES: readonly Node[] = [MATCHES, RELEVANCE, MATCHED_LABEL]

const EXAMPLE = '?term sg:matches "some words"'

/** One `sg:matches`, with the patterns beside it that ask more about each match. */
export interface Search {
  pattern: TriplePattern
  /** The literals that its object is, or can be. */
  texts: Node[]
  relevance: Node | undefined
  label: Node | undefined
}

export function isSearchPattern(element: Element): element is TriplePattern {
  return element.type === 'triple' && stepsOf(element.p).some((step) => SEARCH_PROPERTIES.includes(step))
}

export function hasSearch(select: Select): boolean {
  return someElement(select, isSearchPattern) || someExpression(select, isSearchCall)
}

function isSearchCall(expression: Expression): boolean {
  return isCall(expression) && expression.call === MATCHES
}

/** Oxigraph would call the function unsupported, which reads as if there were no search. */
export function refuseSearchCall(expression: Expression): void {
  if (isSearchCall(expression)) refuse(`sg:matches is a property, not a function. Write the pattern ${EXAMPLE}.`)
}

/** The searches among a group's own patterns. A form that has no answer is refused. */
export function searchesIn(group: Group): Search[] {
  const patterns = group.filter(isSearchPattern)
  if (patterns.some(({ p }) => typeof p !== 'string'))
    refuse(`A text search cannot be part of a path with |, *, +, ? or !. Give it a pattern of its own: ${EXAMPLE}.`)
  const searches = patterns
    .filter(({ p }) => p === MATCHES)
    .map((pattern): Search => ({ pattern, texts: textsOf(pattern.o, group), relevance: undefined, label: undefined }))
  for (const { s, p, o } of patterns.filter(({ p }) => p !== MATCHES)) {
    const [name, key] = [abbreviate(p as Node), p === RELEVANCE ? 'relevance' : 'label'] as const
    const [search, second] = searches.filter(({ pattern }) => pattern.s === s)
    if (!search || second)
      refuse(
        `${name} needs exactly one sg:matches of the same subject, in the same braces: ${EXAMPLE} ; ${name} ?value.`,
      )
    if (!isVariable(o) || [s, search.pattern.o, search.relevance, search.label].includes(o) || search[key])
      refuse(`${name} takes one variable of its own. To test its value, add a FILTER.`)
    search[key] = o
  }
  return searches
}

function textsOf(object: Node, group: Group): Node[] {
  const texts = isVariable(object) ? constantsOf(object, group) : [object]
  if (!texts) {
    refuse(
      `sg:matches needs its words before the query runs, and ${object.includes('·') ? 'its object' : object} has none. ` +
        `Write ${EXAMPLE}, pass the variable as a parameter, or list its values with VALUES in the same braces.`,
    )
  }
  const other = texts.find((text) => text[0] !== '"' || literalParts(text).datatype === '')
  if (other) refuse(`sg:matches takes words in quotes, not ${abbreviate(other).slice(0, 80)}. Write ${EXAMPLE}.`)
  return [...new Set(texts)]
}

function constantsOf(variable: Node, group: Group): Node[] | undefined {
  for (const element of group) {
    if (element.type === 'bind' && element.variable === variable) {
      if (typeof element.expression === 'string' && !isVariable(element.expression)) return [element.expression]
    } else if (element.type === 'values' && element.variables.includes(variable)) {
      const column = element.rows.map((row) => row[element.variables.indexOf(variable)])
      if (column.every((node) => node !== undefined)) return column
    }
  }
  return undefined
}
