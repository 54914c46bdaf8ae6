import { type Aggregate, isVariable, type Node, type Select } from '../../sparql/ast.js'
import { DECIMAL, DOUBLE, INTEGER, STRING, TERM, UNSIGNED } from '../../store/encoding.js'
import {
  type Branch,
  collapse,
  keysOf,
  named,
  notPosition,
  reading,
  STORE,
  selectSql,
  splitAfter,
  valueIn,
  withValues,
} from './branch.js'
import type { Context } from './context.js'
import { extend } from './expressions.js'
import { operate, textOf } from './operators.js'
import { Untranslatable } from './program.js'
import { isColumn, isNumeric, keyed, NUMBER, sortKeyOf, termOf, UNBOUND, type Value } from './value.js'

const WEIGHT = '?weight·'

/** One row for each group, with the group's keys and each of `aggregates` under its variable. */
export function grouped(
  context: Context,
  branches: readonly Branch[],
  groupBy: Select['groupBy'],
  aggregates: ReadonlyMap<Node, Aggregate>,
): Branch {
  const { program } = context
  const keys = groupBy.map(
    ({ expression, variable }, i) => variable ?? (isVariable(expression) ? expression : `?key·${i}`),
  )
  const columns = [
    ...groupBy.map(({ expression }, i) => ({ variable: keys[i]!, expression })),
    ...[...aggregates].map(([variable, { arg }]) => ({ variable, expression: arg })),
  ]
  const withInputs = branches.map((branch) => extend(context, branch, columns))
  const countsRows = ([variable, { aggregate, arg, distinct }]: [Node, Aggregate]): boolean =>
    aggregate === 'COUNT' && !distinct && (!arg || withInputs.every((branch) => !valueIn(branch, variable).optional))
  const weighs = [...aggregates].every(countsRows)
  const inputs = [...aggregates].filter((entry) => !countsRows(entry)).map(([variable]) => variable)
  const rows = collapse(program, weighs ? withInputs.map((branch) => counted(context, branch, keys)) : withInputs, [
    ...keys,
    ...inputs,
    WEIGHT,
  ])

  const values = new Map(keys.map((key) => [key, valueIn(rows, key)]))
  const deciding = [...values].filter(([, { constant, determinedBy }]) => !constant && !values.has(determinedBy ?? ''))
  for (const variable of inputs) {
    const result = aggregated(context, aggregates.get(variable)!, valueIn(rows, variable), keys.length === 0)
    // A number's second key is added below. SQLite would compute an aggregate of a subquery again for it.
    values.set(variable, result.encoding === NUMBER ? { ...result, keys: result.keys.slice(0, 1) } : result)
  }
  for (const [variable, value] of values) if (value === UNBOUND) values.delete(variable)
  const by = keysOf(deciding).filter((key) => key !== 'NULL')
  const [weight = '1'] = rows.values.get(WEIGHT)?.keys ?? []
  const sql = selectSql(rows, [
    ...named(keysOf(values)),
    `${weight === '1' ? 'count(*)' : `coalesce(sum(${weight}), 0)`} AS size`,
  ])
  // The LIMIT keeps SQLite from copying a condition on the groups inside, where it would compute them again.
  const table = program.table(`${sql}${by.length > 0 ? `\nGROUP BY ${by.map(notPosition).join(', ')}` : ''} LIMIT -1`)
  const groups = reading(program, table, values, {
    rows: by.length > 0 ? Math.max(rows.rows / 10, 1) : 1,
    cost: rows.cost + (by.length > 0 ? STORE * rows.rows : 0),
  })
  const size = keyed(INTEGER, `${groups.alias}.size`, false)
  // Only with no GROUP BY is there a group of no rows.
  const where = keys.length > 0 ? [`${groups.alias}.size > 0`] : []
  const results = [...aggregates].flatMap((entry): [Node, Value][] => {
    const [variable] = entry
    if (countsRows(entry)) return [[variable, size]]
    const { encoding, keys: own, optional } = valueIn(groups, variable)
    return encoding === NUMBER ? [[variable, keyed(NUMBER, own[0]!, optional)]] : []
  })
  return withValues({ ...groups, where }, results)
}

/** Gives each row a weight: how many rows it stands for. The fewer they are, the less there is to sort. */
function counted({ program }: Context, branch: Branch, keys: readonly Node[]): Branch {
  const values = keys.map((key) => [key, valueIn(branch, key)] as const)
  if (!values.every(([, { constant }]) => constant)) {
    const [outer, inner] = splitAfter(branch, keysOf(values))
    const weight = inner.from.length > 0 ? `(${selectSql(inner, ['count(*)'])})` : '1'
    return withValues({ ...branch, ...outer }, [[WEIGHT, keyed(INTEGER, weight, false)]])
  }
  // With the same alias, the columns of one table that every row has share one count.
  const sql = selectSql(branch, ['count(*) AS c0'])
  const same =
    branch.from.length === 1 ? sql.replaceAll(new RegExp(`\\b${/t\d+$/.exec(branch.from[0]!)?.[0]}\\b`, 'g'), 'r') : sql
  const count = reading(program, program.table(same), [[WEIGHT, keyed(INTEGER, '', false)]], {
    rows: 1,
    cost: branch.cost,
  })
  return withValues({ ...count, where: [`${count.alias}.c0 > 0`] }, values)
}

/** `single` says that there is no GROUP BY, so that the one group may be empty. */
function aggregated(
  { program }: Context,
  { aggregate, distinct, separator = ' ' }: Aggregate,
  value: Value,
  single: boolean,
): Value {
  const { encoding, keys, optional } = value
  const [key] = keys
  const whole =
    keys.length > 1
      ? `iif(${key} IS NULL, NULL, concat_ws(' ', ${keys.map((part) => `quote(${part})`).join(', ')}))`
      : key!
  const count = distinct ? `count(DISTINCT ${whole})` : `count(${key})`
  // One row that is unbound or fails makes the aggregate fail.
  const checked = (result: Value, input = key, mayFail = optional): Value =>
    mayFail ? keyed(result.encoding, `iif(count(${input}) < count(*), NULL, ${result.keys[0]})`, true) : result
  const total = (): Value => {
    const result = sum(value, distinct, single)
    return result.optional ? result : checked(result)
  }
  switch (aggregate) {
    case 'COUNT':
      return keyed(INTEGER, count, false)
    case 'SAMPLE':
      return keys.length > 1
        ? keyed(TERM, `min(${termOf(value)})`, optional || single)
        : keyed(encoding, `min(${key})`, optional || single)
    case 'MIN':
    case 'MAX':
      return checked(extreme(aggregate.toLowerCase(), value, single))
    case 'SUM':
      return total()
    case 'AVG': {
      const isMixed = single || !isNumeric(value) || encoding === NUMBER
      const mean = `average(${total().keys[0]}, ${distinct ? count : 'count(*)'})`
      return keyed(isMixed ? NUMBER : encoding === DOUBLE ? DOUBLE : DECIMAL, mean, true)
    }
    case 'GROUP_CONCAT': {
      const text = textOf(operate('STR', [value], program.bind)!)
      // Joined to '', a quoted string is no longer taken for JSON.
      const joined = distinct
        ? `join_terms(json_group_array(DISTINCT '' || ${termOf(value)}), ${program.bind(separator)})`
        : `coalesce(group_concat(${text}, ${program.bind(separator)}), '')`
      return checked(keyed(STRING, joined, false), text, optional || encoding === TERM)
    }
    default:
      throw new Untranslatable()
  }
}

function extreme(name: string, value: Value, single: boolean): Value {
  const { encoding, keys } = value
  const best = `${name}(${sortKeyOf(value)})`
  if (encoding.type === 'decimal')
    return keyed(DECIMAL, `substr(${best}, iif(${best} < char(128), instr(${best}, '-'), 2))`, single)
  if (encoding === NUMBER) return keyed(NUMBER, `term_number(${name}_term(${termOf(value)}))`, single)
  return sortKeyOf(value) === keys[0] && encoding.type !== 'iri'
    ? keyed(encoding, best, single)
    : keyed(TERM, `${name}_term(${termOf(value)})`, single)
}

/** A result that is optional has dealt with unbound rows itself. */
function sum(value: Value, distinct: boolean, single: boolean): Value {
  const { encoding } = value
  const key = value.keys[0]!
  if (encoding === INTEGER) return keyed(INTEGER, `coalesce(sum(${distinct ? 'DISTINCT ' : ''}${key}), 0)`, false)
  if (encoding.type === 'decimal' && isColumn(key) && !distinct) {
    // SQLite's own sum would pass amounts through a double. Three sums of integers are exact, and call no JavaScript.
    const digits = (skip: number): string =>
      `sum(CAST(substr(${key} || '000000000000000000000', instr(${key} || '.', '.') + ${skip}, 9) AS INTEGER))`
    const negative =
      encoding === UNSIGNED
        ? "'0'"
        : `sum_tokens('0' || substr(${key}, instr(${key} || '.', '.'))) FILTER (WHERE ${key} < '0')`
    const exact = `join_parts(sum(CAST(${key} AS INTEGER)), ${digits(1)}, ${digits(10)}, ${negative})`
    return single ? keyed(NUMBER, `coalesce(${exact}, 0)`, false) : keyed(DECIMAL, exact, false)
  }
  // SQLite takes 1 and 1.0 for one value, so distinct numbers are told by their terms.
  const terms = `sum_terms(${distinct ? 'DISTINCT ' : ''}${termOf(value)})`
  const operands = /^calculate\((.*)\)$/s.exec(key)?.[1] ?? `'x', ${key}`
  const numbers = isNumeric(value) && !distinct ? `sum_calculated(${operands})` : terms
  return keyed(encoding === DOUBLE && !single ? DOUBLE : NUMBER, numbers, true)
}
