// Graph patterns as branches.

import { isTripleTerm } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import {
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  selectOf,
  type TriplePattern,
} from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { certain, hasExists, inScope, mentioned } from '../../sparql/variables.js'
import { TERM } from '../../store/encoding.js'
import { restrictionsOf } from '../plan/filters.js'
import { canonical, partsOf, stepsOf } from '../plan/normalise.js'
import { occurrences } from '../repairs/rename.js'
import { askOxigraph } from './ask-oxigraph.js'
import { type Branch, collapse, reading, stoppable, total, UNIT, valueIn, withValues } from './branch.js'
import type { Context } from './context.js'
import { extend, filtered } from './expressions.js'
import { joinOrder, type Ranges } from './join-order.js'
import { withLoop } from './loops.js'
import { minus, optional } from './outer-joins.js'
import { Untranslatable } from './program.js'
import { derivedScan, rowsBranch, type Scan, scansOf } from './scans.js'
import { areDisjoint, compatible, constantValue, firstBound, keyed, UNBOUND, type Value } from './value.js'

/** One way to match some patterns. A union, or a predicate that several tables have, gives several. */
interface Alternative {
  scans: Scan[]
  constants: [Node, Value][]
  filters: Expression[]
}

const EMPTY: Alternative = { scans: [], constants: [], filters: [] }
// Alternatives multiply. Past this many, a pattern's own are read as one table of terms.
const MAX_ALTERNATIVES = 200
const MAX_LISTED_ROWS = 4

export function translateGroup(context: Context, group: Group, outer: Branch): Branch[] {
  const { joined, tail, filters } = partsOf(group)
  const conditions = filters.map(({ expression }) => expression)
  const sure = certain(joined)
  const restrictions = conditions.flatMap(restrictionsOf).filter(([variable]) => sure.has(variable))
  const ranges: Ranges = new Map(restrictions.flatMap(([variable, { range }]) => (range ? [[variable, range]] : [])))
  // A filter that lists a variable's terms is a place to start from.
  const listed = restrictions.flatMap(([variable, { keys }]): Element[] =>
    keys && !outer.values.has(variable)
      ? [{ type: 'values', variables: [variable], rows: [...keys].map((key) => [key]) }]
      : [],
  )
  const branches = alternativesOf(context, [...listed, ...joined], outer).map(({ scans, constants, filters: own }) => {
    let branch = outer
    for (const [variable, value] of constants) {
      const known = valueIn(branch, variable)
      const where = known === UNBOUND ? branch.where : [...branch.where, compatible(known, value)]
      branch = withValues({ ...branch, where }, [[variable, value]])
    }
    for (const loop of joinOrder(context, branch, scans, ranges)) branch = withLoop(context, branch, loop)
    return filtered(context, branch, own)
  })
  return branches.map((branch) => {
    // A filter on what is bound already goes first, and leaves less for whatever Oxigraph has to compute.
    const isEarly = (condition: Expression): boolean =>
      [...mentioned(condition)].every((variable) => sure.has(variable))
    const early = filtered(context, branch, conditions.filter(isEarly))
    const extended = tail.reduce((before, element) => applied(context, before, element), early)
    return filtered(
      context,
      extended,
      conditions.filter((condition) => !isEarly(condition)),
    )
  })
}

function applied(context: Context, branch: Branch, element: Element): Branch {
  if (element.type === 'bind') return extend(context, branch, [element])
  if (element.type === 'optional') return optional(context, branch, element.group)
  if (element.type === 'minus') return minus(context, branch, element.group)
  if (context.graph || isNondeterministic([element])) throw new Untranslatable()
  // LATERAL, which Oxigraph runs for each distinct row of what it reads.
  const inputs = [...mentioned([element])].map((variable) => [variable, valueIn(branch, variable)] as const)
  const found = [...inScope([element])]
  const given = new Map(inputs.filter(([, value]) => value !== UNBOUND))
  const { from, on, alias } = askOxigraph(context.program, branch, given, [element], found)
  const values = found.map((variable, i): [Node, Value] => [
    variable,
    firstBound([valueIn(branch, variable), keyed(TERM, `${alias}.c${i}`, true)]),
  ])
  return withValues(
    { ...branch, from: [...branch.from, ...from], where: [...branch.where, stoppable(`${alias}.id`), ...on] },
    values,
  )
}

function alternativesOf(context: Context, elements: Group, outer: Branch): Alternative[] {
  const each = elements.map((element) => ({ element, own: ownAlternatives(context, element, elements) }))
  let all = [EMPTY]
  for (const { element, own } of each.sort((a, b) => a.own.length - b.own.length)) {
    const combine = (options: Alternative[]): Alternative[] =>
      all.flatMap((before) =>
        options
          .filter((next) => agree(before, next, outer))
          .map((next) => ({
            scans: [...before.scans, ...next.scans],
            constants: [...before.constants, ...next.constants],
            filters: [...before.filters, ...next.filters],
          })),
      )
    const combined = combine(own)
    all = combined.length > MAX_ALTERNATIVES && all.length > 1 ? combine([apart(context, element)]) : combined
  }
  return all
}

/** False when a variable would have to be two things at once, such as a deposit and a redemption. */
function agree(a: Alternative, b: Alternative, outer: Branch): boolean {
  const valuesOf = ({ scans, constants }: Alternative): [Node, Value][] => [
    ...constants,
    ...scans.flatMap(({ uses }) => uses.map(({ node, value }): [Node, Value] => [node, value])),
  ]
  const sure = ([node, { optional }]: [Node, Value]): boolean => isVariable(node) && !optional
  const added = valuesOf(b).filter(sure)
  const known = [...outer.values, ...valuesOf(a), ...added].filter(sure)
  return added.every(([node, value]) => known.every(([other, held]) => other !== node || !areDisjoint(value, held)))
}

const ofBranch = (branch: Branch): Alternative => ({ ...EMPTY, scans: [derivedScan(branch)] })

/** The element's solutions as one table, with the variables that the rest of the query uses. */
function apart(context: Context, element: Element): Alternative {
  if (element.type === 'values') return ofBranch(rowsBranch(context, element.variables, element.rows))
  const groups = element.type === 'union' ? element.groups : element.type === 'group' ? [element.group] : [[element]]
  const branches = groups.flatMap((group) => translateGroup(context, group, UNIT))
  const inside = occurrences(selectOf([element]))
  const used = [...inScope([element]), context.graph ?? ''].filter(
    (node) => (context.mentions.get(node) ?? 9) !== inside.get(node),
  )
  return ofBranch(collapse(context.program, branches, used))
}

function ownAlternatives(context: Context, element: Element, beside: Group): Alternative[] {
  const { program, catalog, graph } = context
  switch (element.type) {
    case 'triple': {
      const { s, p, o } = element
      if (typeof p !== 'string' && p.path === '|')
        return p.items.flatMap((item) =>
          alternativesOf(
            context,
            stepsOf(s, item, o, () => `?step·${program.alias()}`),
            UNIT,
          ),
        )
      const reifies = catalog.reifiers && (isVariable(p) || p === rdf('reifies'))
      if (typeof p !== 'string' || reifies || isTripleTerm(s) || isTripleTerm(o))
        return [delegated(context, element, beside)]
      return scansOf(context, { s, p, o }).map((scan) => ({ ...EMPTY, scans: [scan] }))
    }
    case 'values': {
      if (element.rows.length > MAX_LISTED_ROWS) return [apart(context, element)]
      const constantsOf = (row: (Node | undefined)[]): [Node, Value][] =>
        element.variables.flatMap((variable, i) =>
          row[i] ? [[variable, constantValue(canonical(row[i]), program.bind)]] : [],
        )
      return element.rows.map((row) => ({ ...EMPTY, constants: constantsOf(row) }))
    }
    case 'union':
    case 'group': {
      const groups = element.type === 'union' ? element.groups : [element.group]
      return groups.every(isPlain) ? groups.flatMap((group) => inlined(context, group)) : [apart(context, element)]
    }
    case 'select':
      if (isVariable(graph ?? '')) throw new Untranslatable()
      return [ofBranch(context.once(element.select, () => context.select(context, element.select)))]
    case 'graph': {
      // The triples tell that the graph exists, and bind its name for the rest.
      const isTold = partsOf(element.group).joined.some(isMatched)
      const isBound = startsWithTriples(element.group) && !mentioned(element.group).has(element.name)
      if (graph || !isTold || (isVariable(element.name) && !isBound)) return [delegated(context, element, [])]
      const inner = { ...context, graph: element.name }
      const group: Element = { type: 'group', group: element.group }
      return ownAlternatives(inner, group, [])
    }
    default:
      throw new Untranslatable()
  }
}

function isMatched(element: Element): boolean {
  if (element.type !== 'triple') return false
  const { p } = element
  return typeof p === 'string' || (p.path === '|' && p.items.every((item) => typeof item === 'string'))
}

function startsWithTriples(group: Group): boolean {
  const { joined, tail } = partsOf(group)
  return (
    joined.length > 0 &&
    joined.every(isMatched) &&
    tail.every(
      (element) => element.type === 'bind' || (element.type === 'optional' && startsWithTriples(element.group)),
    )
  )
}

/** Whether the group means the same when its patterns are joined one by one with those around it. */
export function isPlain(group: Group): boolean {
  const { joined, tail, filters } = partsOf(group)
  const sure = certain(joined)
  return (
    tail.every(
      (element) => element.type === 'bind' && typeof element.expression === 'string' && !isVariable(element.expression),
    ) &&
    filters.every(
      ({ expression }) => !hasExists(expression) && [...mentioned(expression)].every((variable) => sure.has(variable)),
    )
  )
}

function inlined(context: Context, group: Group): Alternative[] {
  const { joined, tail, filters } = partsOf(group)
  const constants = tail.flatMap(
    (element): Group =>
      element.type === 'bind'
        ? [{ type: 'values', variables: [element.variable], rows: [[element.expression as Node]] }]
        : [],
  )
  return alternativesOf(context, [...constants, ...joined], UNIT).map((alternative) => ({
    ...alternative,
    filters: [...alternative.filters, ...filters.map(({ expression }) => expression)],
  }))
}

/** Leaves a pattern to Oxigraph. A path between two variables is walked only from the terms that `beside` allows at one end. */
function delegated(context: Context, element: Element, beside: Group): Alternative {
  const { program } = context
  if (context.graph || isNondeterministic([element])) throw new Untranslatable()
  const found = [...inScope([element])]
  const ends =
    element.type === 'triple' && typeof element.p !== 'string' && isVariable(element.s) && isVariable(element.o)
      ? [element.s, element.o]
      : []
  const starts = ends.flatMap((end) => {
    const around = connected(end, beside)
    return around.length > 0 ? [{ end, branches: translateGroup(context, around, UNIT) }] : []
  })
  const [start] = starts.sort((a, b) => total(a.branches, 'rows') - total(b.branches, 'rows'))
  const from = start ? collapse(program, start.branches, [start.end]) : UNIT
  const { table } = askOxigraph(program, from, from.values, [element], found)
  const rows = start ? from.rows : 1000
  const sure = certain([element])
  const values = found.map((variable): [Node, Value] => [
    variable,
    { encoding: TERM, keys: [''], optional: !sure.has(variable) },
  ])
  return ofBranch(reading(program, table, values, { rows, cost: rows }))
}

/** The plain triple patterns that a variable is tied to. */
function connected(variable: Node, group: Group): TriplePattern[] {
  const plain = group.filter(
    (element): element is TriplePattern =>
      element.type === 'triple' &&
      typeof element.p === 'string' &&
      element.p !== rdf('reifies') &&
      !isVariable(element.p) &&
      !isTripleTerm(element.o) &&
      !isTripleTerm(element.s),
  )
  const reached = new Set([variable])
  // A set's loop also visits what is added to it meanwhile.
  for (const node of reached)
    for (const { s, o } of plain)
      if (s === node || o === node) for (const end of [s, o].filter(isVariable)) reached.add(end)
  return plain.filter(({ s, o }) => reached.has(s) || reached.has(o))
}
