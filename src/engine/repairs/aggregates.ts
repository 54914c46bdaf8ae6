import { OWN_IRIS } from '../../rdf/vocabulary.js'
import { type Aggregate, type Expression, isAggregate, type Query } from '../../sparql/ast.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { call, firstOf, literal, ZERO } from './build.js'
import type { KindsOf } from './infer-kinds.js'
import { Kind, type Kinds, only, some } from './kinds.js'

const ONE = literal('1', 'integer')
const FAILED = `<${OWN_IRIS}error>`

type Repair = (aggregate: Aggregate, arg: Expression, kinds: Kinds) => Expression

/** Oxigraph joins only strings, and keeps a language that they share. The standard joins any term's text, as a string. */
const groupConcat: Repair = (aggregate, arg, kinds) => {
  if (only(kinds, Kind.string)) return aggregate
  const text = call('STR', arg)
  if (!aggregate.distinct || only(kinds, Kind.node)) return { ...aggregate, arg: text }
  // Terms with the same text stay distinct by a language tag that stands for their type.
  const type = firstOf(call('CONCAT', call('STR', call('DATATYPE', arg)), call('LANG', arg)), '""')
  const tag = call('CONCAT', '"x-"', call('SUBSTR', call('MD5', type), ONE, literal('8', 'integer')))
  return call('STR', { ...aggregate, arg: call('STRLANG', text, tag) })
}

/** Oxigraph leaves the count of an expression unbound if it fails for one row. The standard counts the other rows. */
const count: Repair = (aggregate, arg) => {
  if (typeof arg === 'string') return aggregate
  const rows = (succeeds: Expression, fails: Expression): Aggregate => ({
    aggregate: 'SUM',
    distinct: false,
    arg: firstOf(call('IF', call('isBLANK', arg), succeeds, succeeds), fails),
  })
  if (!aggregate.distinct) return rows(ONE, ZERO)
  return call('-', { ...aggregate, arg: firstOf(arg, FAILED) }, call('IF', rows(ZERO, ONE), ONE, ZERO))
}

/** A sum past 64 bits is unbound, so it is done again in decimals, and past their range in doubles. */
const sum: Repair = (aggregate, arg, kinds) => {
  if (!some(kinds, Kind.large)) return aggregate
  const promoted = (type: string): Aggregate => ({ ...aggregate, arg: call('+', arg, literal('0', type)) })
  // Distinct numbers may be the same double.
  return firstOf(aggregate, promoted('decimal'), !aggregate.distinct && promoted('double'))
}

const REPAIRS: Readonly<Record<string, Repair>> = { GROUP_CONCAT: groupConcat, COUNT: count, SUM: sum, AVG: sum }

export function repairAggregates(query: Query, kindsOf: KindsOf): Query {
  return rewriteSelect(query, {
    expression(expression) {
      if (!isAggregate(expression) || !expression.arg) return expression
      return REPAIRS[expression.aggregate]?.(expression, expression.arg, kindsOf(expression.arg)) ?? expression
    },
  })
}
