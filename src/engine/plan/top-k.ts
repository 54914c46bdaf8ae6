import { magnitude, nudge } from '../../rdf/magnitude.js'
import { isTripleTerm, typed } from '../../rdf/terms.js'
import { PREFIXES } from '../../rdf/vocabulary.js'
import {
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  type Select,
  selectOf,
  type TriplePattern,
} from '../../sparql/ast.js'
import { rewriteExpression } from '../../sparql/rewrite.js'
import { certain, inScope, mentioned } from '../../sparql/variables.js'
import type { Top } from '../../store/quads/quad-reader.js'
import { namesTerm } from './filters.js'
import { partsOf } from './normalise.js'

/** A sorted query, split into what decides the order of its rows and what only adds columns to them. */
export interface Split {
  core: Group
  rest: Group
  /** The leading sort keys, which the core alone can compute. */
  keys: Select['orderBy']
  /** Whether those are all the sort keys. If not, rows that tie on them must be kept or dropped together. */
  decisive: boolean
  /** The core's variables that the rest of the query uses. */
  columns: Node[]
}

/** Peels off, from the end, each part whose own variables neither the first sort key nor another part needs. */
export function splitForOrder(select: Select): Split {
  const aliases = new Map<Node, Expression>()
  const inline = (expression: Expression): Expression =>
    rewriteExpression(expression, { expression: (part) => (typeof part === 'string' && aliases.get(part)) || part })
  for (const { variable, expression } of select.projection ?? [])
    if (expression) aliases.set(variable, inline(expression))
  const order = select.orderBy.map((key) => ({ ...key, expression: inline(key.expression) }))

  const { joined, tail, filters } = partsOf(select.where)
  const [lateJoins, lateTail]: [Group, Group] = [[], []]
  const usedBeside = (element: Element): Set<Node> =>
    mentioned(
      [...joined, ...tail, ...filters, { type: 'filter' as const, expression: order[0]!.expression }].filter(
        (other) => other !== element,
      ),
    )
  for (const element of tail.toReversed()) {
    const [used, sure] = [usedBeside(element), certain(joined)]
    const adds = element.type === 'optional' || element.type === 'bind'
    if (!adds || [...inScope([element])].some((variable) => used.has(variable) && !sure.has(variable))) continue
    // It moves behind the parts that stay, so it must not read what they bind.
    const later = inScope(tail.slice(tail.indexOf(element) + 1))
    if ([...mentioned([element])].some((variable) => later.has(variable) && !sure.has(variable))) continue
    lateTail.unshift(...tail.splice(tail.indexOf(element), 1))
  }
  const isLeaf = (element: Element): boolean =>
    element.type === 'triple' &&
    typeof element.p === 'string' &&
    !isVariable(element.p) &&
    isVariable(element.o) &&
    !usedBeside(element).has(element.o) &&
    certain(joined.filter((other) => other !== element)).has(element.s)
  for (let leaf = joined.findLast(isLeaf); leaf; leaf = joined.findLast(isLeaf)) {
    lateJoins.unshift(...joined.splice(joined.indexOf(leaf), 1))
  }

  const core = [...joined, ...tail, ...filters]
  const rest = [...lateJoins, ...lateTail]
  const [early, late] = [inScope(core), inScope(rest)]
  const sure = certain(joined)
  const needsRest = (key: Expression): boolean =>
    [...mentioned(key)].some((variable) => late.has(variable) && !sure.has(variable))
  const cut = order.findIndex(({ expression }) => needsRest(expression))
  const wanted = mentioned([{ type: 'select', select: { ...select, where: rest } }])
  return {
    core,
    rest,
    keys: cut < 0 ? order : order.slice(0, cut),
    decisive: cut < 0,
    columns: [...early].filter((variable) => !select.projection || wanted.has(variable)),
  }
}

/** The first `limit` rows of the core: its columns, then its sort keys if ties matter. */
export function coreSelect({ core, keys, decisive, columns }: Split, limit: number, filter: Group): Select {
  const ties = decisive ? [] : keys.map(({ expression }, i) => ({ variable: `?key·${i}`, expression }))
  return selectOf([...core, ...filter], {
    projection: [...columns.map((variable) => ({ variable })), ...ties],
    orderBy: keys,
    limit,
  })
}

/** Drops the last row and those that may tie with it, since more of their kind may follow past the limit. */
export function dropTies<Row extends (Node | undefined)[]>(rows: Row[], columns: number): Row[] {
  const last = rows.at(-1)!
  const differ = (a: Node | undefined, b: Node | undefined): boolean => {
    if (a && b && isTripleTerm(a) && isTripleTerm(b)) return false
    // Two typed literals may be spelled differently and sort alike, as 1 and 1.0 do.
    if (!(a?.[0] === '"' && a.endsWith('>') && b?.[0] === '"' && b.endsWith('>'))) return a !== b
    const [x, y] = [magnitude(a), magnitude(b)]
    return x !== undefined && y !== undefined && (x.value < nudge(y.value, -1) || x.value > nudge(y.value, 1))
  }
  return rows.slice(0, rows.findLastIndex((row) => row.some((term, i) => i >= columns && differ(term, last[i]))) + 1)
}

type KeyPattern = TriplePattern & { p: Node }

function givesKey(element: Element, key: Expression): element is KeyPattern {
  return element.type === 'triple' && element.o === key && typeof element.p === 'string' && !isVariable(element.p)
}

/** The pattern of `OPTIONAL { ?s <p> ?key }`, where `?s` is always bound and nothing else binds the key. */
export function optionalPattern(group: Group, key: Expression): KeyPattern | undefined {
  const { joined, tail } = partsOf(group)
  const [only, ...others] = [...joined, ...tail].filter((element) => inScope([element]).has(key as Node))
  const pattern = only?.type === 'optional' && only.group.length === 1 && others.length === 0 && only.group[0]!
  return pattern && givesKey(pattern, key) && certain(joined).has(pattern.s) ? pattern : undefined
}

/** The pattern whose object is the first sort key, unless something in the core is likely to select far fewer rows. */
export function rankedPattern({ core, keys }: Split): KeyPattern | undefined {
  const maySelect = ({ type }: Element): boolean => !['triple', 'filter', 'bind', 'optional', 'minus'].includes(type)
  if (core.some(namesTerm) || core.some(maySelect)) return undefined
  const { expression, descending } = keys[0]!
  // In descending order the rows without the key come last, so the first rows all have it.
  return (
    core.find((element) => givesKey(element, expression)) ??
    (descending ? optionalPattern(core, expression) : undefined)
  )
}

/** A filter that passes only values strictly beyond the bound. All of those belong to the subjects in `top`. */
export function beyond(variable: Node, { scale, bound }: Top, descending: boolean): Group {
  const limit = nudge(bound, descending ? 1 : -1)
  const term =
    scale === 'time'
      ? typed(new Date(bound * 1000).toISOString(), `${PREFIXES.xsd}dateTime`)
      : typed(
          Math.abs(limit) < 1e18 ? limit.toFixed(18) : String(limit),
          PREFIXES.xsd + (Math.abs(limit) < 1e18 ? 'decimal' : 'double'),
        )
  return [{ type: 'filter', expression: { call: descending ? '>' : '<', args: [variable, term] } }]
}
