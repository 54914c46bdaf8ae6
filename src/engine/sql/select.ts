// A query's modifiers, in the order of the algebra: group, filter groups, extend, sort, project, drop repeats, slice.
import {
  type Aggregate,
  type Expression,
  type Group,
  isCall,
  isVariable,
  type Node,
  type Projection,
  type Select,
} from '../../sparql/ast.js'
import { isGrouped, mentioned, projected } from '../../sparql/variables.js'
import { grouped } from './aggregates.js'
import {
  asStep,
  type Branch,
  collapse,
  keysOf,
  named,
  notPosition,
  reading,
  STORE,
  selectSql,
  UNIT,
  valueIn,
  withValues,
} from './branch.js'
import type { Context } from './context.js'
import { extend, filtered } from './expressions.js'
import { Untranslatable } from './program.js'
import { sortKeyOf, UNBOUND, type Value } from './value.js'

/** Rows, with the `ORDER BY` and `LIMIT` that the statement which reads them must end in. */
export interface Sliced {
  branch: Branch
  ending: string
}

/** A subquery. */
export function translateSelect(context: Context, select: Select): Branch {
  const { branch, ending } = translateSliced(context, select)
  return ending ? stepOf(context, branch, ending) : branch
}

export function translateSliced(context: Context, written: Select): Sliced {
  const { program } = context
  const aggregates = new Map<Node, Aggregate>()
  const select = withoutAggregates(written, aggregates)
  const variables = projected(select)
  const [where, binds] =
    isGrouped(written) || written.having.length > 0 ? [whereOf(written), []] : withoutLastBinds(whereOf(written))
  let branches = context.group(context, where, UNIT)
  if (isGrouped(written))
    branches = [filtered(context, grouped(context, branches, select.groupBy, aggregates), select.having)]
  else branches = branches.map((branch) => filtered(context, branch, select.having))

  // A column that decides nothing is computed only for the rows within the limit.
  const [early, late] = splitColumns({ ...select, projection: [...binds, ...(select.projection ?? [])] })
  const keys = select.orderBy.map((_, i) => `?order·${i}`)
  const isRandom = ({ expression }: Select['orderBy'][number]): boolean =>
    isCall(expression) && expression.call === 'RAND'
  const order = select.orderBy.flatMap((key, i) =>
    isRandom(key) ? [] : [{ variable: keys[i]!, expression: key.expression }],
  )
  const sortsLast = order.every(
    ({ expression }) => isVariable(expression) && (!select.modifier || variables.includes(expression)),
  )
  const needed = [...variables, ...late.flatMap(({ expression }) => [...mentioned(expression!)])]
  const extended = branches.map((branch) => extend(context, branch, [...early, ...(sortsLast ? [] : order)]))
  const sortedBy = sortsLast ? order.map(({ expression }) => expression as Node) : keys
  let branch = collapse(
    program,
    select.modifier ? extended.map((own) => once(context, own, [...variables, ...sortedBy])) : extended,
    [...needed, ...sortedBy],
  )
  if (select.modifier && sortsLast) branch = stepOf(context, branch, '', 'DISTINCT ')
  if (sortsLast) branch = extend(context, branch, order)
  const terms = select.orderBy.flatMap((key, i) => {
    const value = valueIn(branch, keys[i]!)
    if (isRandom(key)) return 'random()'
    return value === UNBOUND || value.constant ? [] : `${notPosition(sortKeyOf(value))}${key.descending ? ' DESC' : ''}`
  })
  let ending = terms.length > 0 ? `\nORDER BY ${terms.join(', ')}` : ''
  branch = collapse(program, [branch], needed)
  if (select.modifier && !sortsLast) {
    // Of equal rows, the first in the order stays.
    const placed = program.table(
      selectSql(branch, [...named(keysOf(branch.values)), `row_number() OVER (${ending}) AS place`]),
    )
    const read = reading(program, placed, branch.values, branch)
    ending = `\nGROUP BY ${keysOf(read.values).join(', ') || 'NULL'} ORDER BY min(${read.alias}.place)`
    const table = program.table(selectSql(read, [...named(keysOf(read.values)), 'count(*)']) + ending, '')
    const first = reading(program, table, read.values, read)
    ;[branch, ending] = [first, `\nORDER BY ${first.alias}.rowid`]
  }
  if (select.limit !== undefined || select.offset > 0) {
    const count = (rows: number): string => program.bind(BigInt(Math.min(rows, Number.MAX_SAFE_INTEGER)))
    ending += `\nLIMIT ${count(select.limit ?? -1)} OFFSET ${count(select.offset)}`
    branch = {
      ...branch,
      cost: branch.cost + (terms.length > 0 ? branch.rows : 0),
      rows: Math.min(branch.rows, select.limit ?? branch.rows),
    }
  }
  if (late.length === 0) return { branch, ending }
  const few = asStep(program, branch, { ending, index: '' })
  return { branch: collapse(program, [extend(context, few, late)], variables), ending: `\nORDER BY ${few.alias}.rowid` }
}

function whereOf(select: Select): Group {
  if (!select.values) return select.where
  if (isGrouped(select) || select.having.length > 0) throw new Untranslatable()
  return [{ type: 'group', group: select.where }, select.values]
}

/** A `BIND` at the end that no filter reads is a column like those of the `SELECT`. */
function withoutLastBinds(where: Group): [Group, Projection[]] {
  const last = where.findLast(({ type }) => type !== 'filter')
  const rest = where.filter((element) => element !== last)
  if (last?.type !== 'bind' || mentioned(rest).has(last.variable)) return [where, []]
  const [before, binds] = withoutLastBinds(rest)
  return [before, [...binds, last]]
}

function stepOf({ program }: Context, branch: Branch, ending: string, modifier = ''): Branch {
  return { ...asStep(program, branch, { modifier, ending }), cost: branch.cost + STORE * branch.rows }
}

/** Under DISTINCT, a branch that gives only constants needs one row. */
function once(context: Context, branch: Branch, variables: readonly Node[]): Branch {
  const values = variables.map((variable): [Node, Value] => [variable, valueIn(branch, variable)])
  if (!values.every(([, value]) => value.constant || value === UNBOUND)) return branch
  return withValues(stepOf(context, { ...branch, values: new Map(), rows: 1 }, '\nLIMIT 1'), values)
}

function splitColumns({
  projection = [],
  modifier,
  limit,
  orderBy,
}: Select): [early: Projection[], late: Projection[]] {
  const computed = projection.filter(({ expression }) => expression)
  if (modifier || limit === undefined) return [computed, []]
  const deciding = new Set(orderBy.flatMap(({ expression }) => [...mentioned(expression)]))
  const last = computed.findLastIndex(({ variable, expression }) => deciding.has(variable) || isVariable(expression!))
  return [computed.slice(0, last + 1), computed.slice(last + 1)]
}

/** Puts a variable in place of each aggregate, and lists them in `aggregates`. */
function withoutAggregates(select: Select, aggregates: Map<Node, Aggregate>): Select {
  const names = new Map<string, Node>()
  const lift = (expression: Expression): Expression => {
    if (typeof expression === 'string' || 'exists' in expression) return expression
    if ('call' in expression) return { ...expression, args: expression.args.map(lift) }
    const text = JSON.stringify(expression)
    if (!names.has(text)) names.set(text, `?aggregate·${names.size}`)
    aggregates.set(names.get(text)!, expression)
    return names.get(text)!
  }
  return {
    ...select,
    projection: select.projection?.map((item) => ({ ...item, expression: item.expression && lift(item.expression) })),
    having: select.having.map(lift),
    orderBy: select.orderBy.map((key) => ({ ...key, expression: lift(key.expression) })),
  }
}
