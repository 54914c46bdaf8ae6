/*
 * Oxigraph compares two literals by value where it can, and otherwise by their text. That is no total order
 * (9 < 10 < "5x" < 9), so a sort goes wrong or panics. ORDER BY, MIN and MAX use this one, ascending:
 *
 * 1. Unbound, or an error.
 * 2. Blank nodes, then IRIs by code point.
 * 3. Numbers by exact value, whatever their type: 1, 1.0 and 1e0 tie. A double or a float counts as its shortest
 *    decimal spelling. -INF is the first; INF and then NaN are the last.
 * 4. Times by their first instant, with no zone meaning UTC; equal instants tie. These are xsd:dateTime, xsd:date,
 *    xsd:time (on 1972-12-31), and xsd:gYear and xsd:gYearMonth without a zone.
 * 5. Durations, by the instant that they reach from 2000-01-01T00:00:00Z; equal instants tie.
 * 6. All other literals by the code points of their text, then of their datatype's IRI, then of their language. These
 *    are strings, booleans, unknown datatypes, and what `wellTypedLiteral` rejects, such as a number out of range.
 * 7. Triple terms by subject, predicate and object. One inside another is left to Oxigraph's order.
 *
 * A tie goes to the next key. MIN and MAX give any one of the terms that tie, unchanged. They compare a double
 * with another number as `<` does, in doubles, and leave all triple terms to Oxigraph's order.
 */

import { text } from '../../rdf/terms.js'
import { xsd } from '../../rdf/vocabulary.js'
import { type Expression, isAggregate, type Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { bounded, call, firstOf, literal, when } from './build.js'
import { UTC } from './comparisons.js'
import { later } from './durations.js'
import type { KindsOf } from './infer-kinds.js'
import { ANY, EXACT, Kind, type Kinds, NUMBER, only, some, TEXT, TIME } from './kinds.js'

/** Within each of these, Oxigraph's own order is the one above. */
const ORDERED = [EXACT, Kind.double, TEXT, Kind.zonedDateTime, Kind.localDateTime, Kind.localDate]
const NOT_LITERAL = Kind.node | Kind.triple
const FLOATING = Kind.double | Kind.float

const ORIGIN = literal('2000-01-01T00:00:00Z', 'dateTime')
// Every year that Oxigraph holds has as many digits once this is added.
const YEAR_OFFSET = literal('200000000000000', 'integer')
/** What to write before and after a value of each type to make a dateTime of it. */
const COMPLETIONS = [
  ['gYear', '', '-01-01T00:00:00'],
  ['gYearMonth', '', '-01T00:00:00'],
  ['time', '1972-12-31T', ''],
] as const

const str = (value: Expression): Expression => call('STR', value)
const hasType = (value: Expression, type: string): Expression => call('sameTerm', call('DATATYPE', value), xsd(type))

export function repairOrdering(query: Query, kindsOf: KindsOf): Query {
  const isOrdered = (kinds: Kinds, ...more: Kinds[]): boolean =>
    [...ORDERED, ...more].some((ordered) => only(kinds, ordered | Kind.node))
  const sorted = rewriteSelect(query, {
    select: (select) => ({
      ...select,
      orderBy: select.orderBy.map((key) => {
        const kinds = kindsOf(key.expression)
        if (isOrdered(kinds)) return key
        const triple = some(kinds, Kind.triple) && tripleKey(key.expression)
        return { ...key, expression: firstOf(triple, sortKey(key.expression, kinds, false)) }
      }),
    }),
  })
  return rewriteSelect(sorted, {
    expression(expression) {
      if (!isAggregate(expression) || !['MIN', 'MAX'].includes(expression.aggregate)) return expression
      const kinds = kindsOf(expression.arg!)
      if (isOrdered(kinds & ~Kind.triple, NUMBER)) return expression
      return bounded(termOf({ ...expression, arg: sortKey(expression.arg!, kinds, true) }), 'sort keys')
    },
  })
}

/**
 * Numbers stay numbers. Each other literal becomes text that starts with a lower-case letter for its class, and so
 * follows the text of any number. A `reversible` key keeps the term's datatype, and ends in a space and the term's text.
 */
function sortKey(value: Expression, kinds: Kinds, reversible: boolean): Expression {
  const datatype = call('DATATYPE', value)
  const onTimeline = (letter: string, instant: Expression): Expression => {
    // Without its Z, a whole second is a prefix of its fractions.
    const afterYear = call(
      'STRBEFORE',
      call('STRAFTER', call('SUBSTR', str(instant), literal('2', 'integer')), '"-"'),
      '"Z"',
    )
    const parts = [text(letter), str(call('+', call('YEAR', instant), YEAR_OFFSET)), afterYear]
    return reversible ? call('STRDT', call('CONCAT', ...parts, '" "', str(value)), datatype) : call('CONCAT', ...parts)
  }
  const marked = call('CONCAT', '"v "', str(value))
  const language = call('LANG', value)
  // Oxigraph compares a decimal with a double as two doubles, so that two decimals could tie with it and yet differ.
  const inexact = !reversible && some(kinds, FLOATING)
  const floating = call('||', hasType(value, 'double'), hasType(value, 'float'))
  const key = firstOf(
    inexact && when(floating, call(xsd('decimal'), str(value))),
    some(kinds, NUMBER) && !only(kinds, NUMBER) && when(call('isNUMERIC', value), value),
    some(kinds, NOT_LITERAL) && when(call('!', call('isLITERAL', value)), value),
    some(kinds, TIME) && onTimeline('t', instantOf(value, kinds)),
    some(kinds, Kind.duration) && onTimeline('u', later(ORIGIN, value)),
    some(kinds, Kind.text) && call('STRLANGDIR', marked, language, call('LANGDIR', value)),
    some(kinds, Kind.text) && call('STRLANG', marked, language),
    only(kinds, NUMBER) ? value : call('STRDT', marked, datatype),
  )
  return bounded(key, 'sort keys')
}

function tripleKey(triple: Expression): Expression {
  return call('TRIPLE', call('SUBJECT', triple), call('PREDICATE', triple), sortKey(call('OBJECT', triple), ANY, false))
}

/** The first instant of a time, in UTC. An error for anything else. */
function instantOf(value: Expression, kinds: Kinds): Expression {
  const dateTime = (from: Expression): Expression => call(xsd('dateTime'), from)
  if (!some(kinds, Kind.localDate | Kind.calendar)) return call('ADJUST', value, UTC)
  const completed = COMPLETIONS.map(
    ([type, before, after]) =>
      some(kinds, Kind.calendar) &&
      when(hasType(value, type), dateTime(call('CONCAT', text(before), str(value), text(after)))),
  )
  // The cast would read a string too, but only a well-typed time has a TZ.
  return call('ADJUST', when(call('isLITERAL', call('TZ', value)), firstOf(dateTime(value), ...completed)), UTC)
}

/** The term that a reversible key was made from. */
function termOf(key: Expression): Expression {
  return firstOf(
    when(call('isNUMERIC', key), key),
    when(call('!=', call('LANG', key), '""'), call('STRAFTER', key, '" "')),
    call('STRDT', call('STRAFTER', str(key), '" "'), call('DATATYPE', key)),
    key,
  )
}
