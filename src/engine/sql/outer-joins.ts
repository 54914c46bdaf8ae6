// OPTIONAL, MINUS and EXISTS: patterns that are matched for each row of a branch.
import { type Element, type Group, isVariable, type Node } from '../../sparql/ast.js'
import { certain, hasExists, inScope, mentioned } from '../../sparql/variables.js'
import { partsOf } from '../plan/normalise.js'
import {
  type Branch,
  collapse,
  joinedWith,
  type Loops,
  SEEK,
  selectSql,
  storeForLookup,
  total,
  UNIT,
  valueIn,
  withValues,
} from './branch.js'
import type { Context } from './context.js'
import { filtered } from './expressions.js'
import { alignedKeys, commonEncoding, firstBound, isColumn, keyed, NUMBER, UNBOUND, type Value } from './value.js'

/** What `extended` adds to `outer`. */
function added(outer: Branch, extended: Branch): Loops {
  return { from: extended.from.slice(outer.from.length), where: extended.where.slice(outer.where.length) }
}

export function optional(context: Context, outer: Branch, group: Group): Branch {
  const { joined, tail, filters } = partsOf(group)
  const variables = [...inScope(group), context.graph ?? ''].filter(isVariable)
  // The inner values, where `witness` is not NULL.
  const extended = (branch: Branch, inner: Branch['values'], witness: string): Branch => {
    const matched = (value: Value): Value => {
      const isOwn = (key: string): boolean => isColumn(key) && key.startsWith(`${witness.split('.')[0]}.`)
      const keys = value.keys.map((key) => (isOwn(key) ? key : `iif(${witness} IS NULL, NULL, ${key})`))
      return value.encoding === NUMBER
        ? keyed(NUMBER, keys[0]!, true)
        : { encoding: value.encoding, keys, optional: true }
    }
    const values = variables.map((variable): [Node, Value] => {
      const value = inner.get(variable) ?? UNBOUND
      return [variable, firstBound([valueIn(outer, variable), value === UNBOUND ? value : matched(value)])]
    })
    return withValues(branch, values)
  }
  const leftJoin = (table: string, on: readonly string[], cost: number): Branch => ({
    ...outer,
    cost,
    from: [...outer.from, `LEFT JOIN ${table} ON ${on.join(' AND ') || 1}`],
  })

  if (tail.length === 0) {
    const [only, ...others] = context.group(context, group, outer)
    if (!only) return outer
    const { from, where } = added(outer, only)
    if (others.length === 0 && from.length === 0)
      return extended(outer, only.values, `iif(${where.join(' AND ') || 1}, 1, NULL)`)
    if (others.length === 0 && from.length === 1 && only.witness && outer.from.length > 0)
      return extended(leftJoin(from[0]!.replace('CROSS JOIN ', ''), where, only.cost), only.values, only.witness)
  }
  const inner = context.once(group, () =>
    collapse(context.program, context.group(context, [...joined, ...tail], UNIT), variables),
  )
  const lookup = storeForLookup(context.program, inner, outer.values)
  const { table, values, witness } = lookup
  const conditions = filters.map(({ expression }) => expression)
  const { where } = added(outer, filtered(context, joinedWith(outer, lookup), conditions))
  return extended(leftJoin(table, where, outer.cost + inner.cost + SEEK * (outer.rows + inner.rows)), values, witness)
}

export function minus(context: Context, outer: Branch, group: Group): Branch {
  const bound = [...inScope(group)].filter((variable) => valueIn(outer, variable) !== UNBOUND)
  const inner = collapse(context.program, context.group(context, group, UNIT), bound)
  if (inner.values.size === 0) return outer
  const cost = outer.cost + inner.cost + SEEK * outer.rows
  const shared = [...inner.values.keys()]
  if (shared.every((variable) => !valueIn(outer, variable).optional && !valueIn(inner, variable).optional))
    return { ...outer, where: [...outer.where, `NOT ${among(outer, inner, shared)}`], cost }
  const { table, on, values } = storeForLookup(context.program, inner, outer.values)
  const overlap = [...values].map(
    ([variable, { keys }]) => `(${keys[0]} IS NOT NULL AND ${valueIn(outer, variable).keys[0]} IS NOT NULL)`,
  )
  const match = selectSql({ from: [`CROSS JOIN ${table}`], where: [...on, `(${overlap.join(' OR ')})`] }, [])
  return {
    ...outer,
    where: [...outer.where, `NOT EXISTS (${match})`],
    cost,
  }
}

export function exists(context: Context, group: Group, outer: Branch): string | undefined {
  const { joined, tail, filters } = partsOf(group)
  const isOuter = (variable: Node): boolean => valueIn(outer, variable) !== UNBOUND
  const isBlind = (element: Element): boolean => ![...mentioned([element])].some(isOuter)
  // Where an outer term stands in for a variable, these match as they would join.
  const joinsAlike = (element: Element): boolean =>
    (element.type === 'triple' && (typeof element.p === 'string' || element.p.path === '|')) ||
    (element.type === 'union' && element.groups.flat().every(joinsAlike)) ||
    (element.type === 'graph' &&
      element.group.length > 0 &&
      element.group.every(({ type }) => type === 'triple') &&
      element.group.every(joinsAlike)) ||
    isBlind(element)
  if (!joined.every(joinsAlike) || tail.some((element) => element.type === 'minus' || !isBlind(element)))
    return undefined

  const correlated = context.group(context, group, outer)
  const [sure, shared] = [certain(joined), [...mentioned(group)].filter(isOuter)]
  const isSeparable =
    !context.graph &&
    shared.every((variable) => sure.has(variable) && !valueIn(outer, variable).optional) &&
    !filters.some(({ expression }) => hasExists(expression))
  if (isSeparable && correlated.length > 0) {
    const alone = collapse(context.program, context.group(context, group, UNIT), shared)
    if (alone.cost + SEEK * (alone.rows + outer.rows) < total(correlated, 'cost') - correlated.length * outer.cost)
      return among(outer, alone, shared)
  }
  const tests = correlated.map((branch) => {
    const inner = added(outer, branch)
    context.program.store(inner.from.join())
    // Not EXISTS, which SQLite may turn into a join.
    return `(${selectSql(inner, [])} LIMIT 1) IS NOT NULL`
  })
  return `(${tests.join(' OR ') || 0})`
}

/** A semi-join, for which SQLite reads `inner` once. */
function among(outer: Branch, inner: Branch, shared: readonly Node[]): string {
  const pairs = shared.map((variable) => {
    const values = [valueIn(outer, variable), valueIn(inner, variable)]
    return alignedKeys(commonEncoding(values), values)
  })
  const side = (i: number): string[] => pairs.flatMap((pair) => pair[i]!.map((key) => `+${key}`))
  // Inside `iif`, SQLite does not search the whole list to tell false from NULL.
  return `iif((${side(0).join(', ') || 1}) IN (${selectSql(inner, side(1))}), 1, 0)`
}
