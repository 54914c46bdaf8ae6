import { type Element, type Group, isVariable, type Node, type TriplePattern } from '../../sparql/ast.js'
import { certain, hasExists, inScope, mentioned } from '../../sparql/variables.js'
import { ANY, type Domains, domainOf, lookUp } from './domain.js'
import type { Needs, Scope } from './needs.js'
import { partsOf } from './normalise.js'
import { isNullable, predicatesOf } from './paths.js'

// Counts stop at the first of these that some pattern stays under, so choosing costs no more than reading the choice.
const CAPS = [100, 3000, 100_000, Number.POSITIVE_INFINITY]

/** What the choice of the next pattern depends on. */
export interface JoinContext {
  needs: Needs
  domains: Domains
  scope: Scope
  /** The variables that occur in more than one pattern. */
  shared: ReadonlySet<Node>
}

/** The element that matches the fewest quads, given what is bound, by the store's own counts. */
export function cheapest(elements: readonly Element[], context: JoinContext): Element {
  let best = { element: elements[0]!, cost: Number.POSITIVE_INFINITY }
  for (const cap of elements.length > 1 ? CAPS : []) {
    for (const element of elements) {
      const limit = Math.min(cap, best.cost)
      const cost = estimate(element, context, limit)
      if (cost < limit) best = { element, cost }
    }
    if (best.cost < cap) break
  }
  return best.element
}

/** About how many rows the element gives; `cap` or more when it is at least that. */
export function estimate(element: Element, context: JoinContext, cap: number): number {
  const ofGroup = (group: Group): number => {
    const { joined } = partsOf(group)
    return joined.length === 0 ? 1 : Math.min(...joined.map((inner) => estimate(inner, context, cap)))
  }
  switch (element.type) {
    case 'triple':
      return ofTriple(element, context, cap)
    case 'values':
      return element.rows.length
    case 'union':
      return element.groups.reduce((sum, group) => sum + ofGroup(group), 0)
    case 'select':
      return Math.min(element.select.limit ?? cap, ofGroup(element.select.where))
    default:
      return 'group' in element ? ofGroup(element.group) : cap
  }
}

function ofTriple(triple: TriplePattern, { needs, domains, scope, shared }: JoinContext, cap: number): number {
  const [s, o] = [lookUp(domains, triple.s), lookUp(domains, triple.o)]
  if (typeof triple.p !== 'string') {
    const isChoice = triple.p.path === '|' && triple.p.items.every((item) => typeof item === 'string')
    const ends = Math.min(s.size, o.size)
    if (!isChoice && Number.isFinite(ends)) return 10 * ends
    if (isNullable(triple.p)) return Number.POSITIVE_INFINITY
  }
  const predicates = typeof triple.p === 'string' ? undefined : predicatesOf(triple.p)
  const p = typeof triple.p === 'string' ? lookUp(domains, triple.p) : predicates ? domainOf(predicates) : ANY
  // A pattern that tests rows goes early. One that only adds a column goes late, when fewer rows are left.
  const tests = Number.isFinite(s.size) && (o.keep || Number.isFinite(o.size))
  const adds = Number.isFinite(s.size) && isVariable(triple.o) && !shared.has(triple.o)
  const weight = o.searched ? 0.1 : o.range && s.keys ? 0.4 : tests ? 0.5 : adds ? 2 : 1
  const { count } = needs.access({ s, p, o }, scope, cap / weight + 1)
  return weight * (s.keys ? count : Math.min(count, s.size))
}

/**
 * The order in which to join elements that were narrowed in this order. Narrowing may start from several patterns,
 * but a join that did would multiply their rows. It starts where narrowing got furthest before they met.
 */
export function connectedOrder(elements: readonly Element[], outer: ReadonlySet<Node>): Element[] {
  const touches = (element: Element, variables: ReadonlySet<Node>): boolean =>
    [...inScope([element])].some((variable) => variables.has(variable))
  let components = [{ elements: [] as Element[], variables: new Set(outer), weight: Number.POSITIVE_INFINITY }]
  for (const element of elements) {
    const met = components.filter(({ variables }) => touches(element, variables)).sort((a, b) => b.weight - a.weight)
    const [lead, ...others] = met
    const merged = {
      elements: [...(lead?.elements ?? []), element, ...others.flatMap((component) => component.elements.toReversed())],
      variables: new Set([...met.flatMap(({ variables }) => [...variables]), ...inScope([element])]),
      weight: met.reduce((sum, { weight }) => sum + weight, 1),
    }
    components = lead
      ? components
          .filter((component) => !others.includes(component))
          .map((component) => (component === lead ? merged : component))
      : [...components, merged]
  }
  const pending = components.flatMap((component) => component.elements)
  const bound = new Set(outer)
  return elements.map(() => {
    const [next] = pending.splice(
      Math.max(
        pending.findIndex((element) => touches(element, bound)),
        0,
      ),
      1,
    )
    for (const variable of inScope([next!])) bound.add(variable)
    return next!
  })
}

/**
 * Joins the elements in this order. Oxigraph reorders a plain join without knowing any count, but keeps to `LATERAL`,
 * which it runs as an index lookup for each row so far.
 */
export function chain(elements: readonly Element[]): Group {
  const before = new Set<Node>()
  return elements.map((element) => {
    const variables = [...inScope([element])]
    const lateral = variables.some((variable) => before.has(variable)) && ignoresBindings(element, before)
    for (const variable of variables) before.add(variable)
    return lateral ? { type: 'lateral', group: [element] } : element
  })
}

/** Whether putting values in for `outer` and then matching gives the same as matching and then joining. */
function ignoresBindings(element: Element, outer: ReadonlySet<Node>): boolean {
  const ofGroup = (group: Group): boolean => {
    const own = new Set<Node>()
    const blind = (part: Element, sure: ReadonlySet<Node>): boolean =>
      [...mentioned([part])].every((variable) => !outer.has(variable) || sure.has(variable))
    return group.every((part) => {
      if (part.type === 'filter') return blind(part, certain(group)) && !hasExists(part.expression)
      if (part.type === 'bind') return blind(part, own) && !hasExists(part.expression)
      if (part.type === 'optional' && !blind(part, own)) return false
      for (const variable of certain([part])) own.add(variable)
      return part.type === 'optional' || part.type === 'lateral' ? ofGroup(part.group) : ignoresBindings(part, outer)
    })
  }
  switch (element.type) {
    // From a constant, a path of length zero is repaired with VALUES, which LATERAL does not allow for its variables.
    case 'triple':
      return !isNullable(element.p) || (isVariable(element.s) && isVariable(element.o))
    case 'values':
      return element.variables.every((variable) => !outer.has(variable))
    case 'union':
      return element.groups.every(ofGroup)
    case 'group':
      return ofGroup(element.group)
    case 'graph':
      return (
        element.group.length > 0 &&
        element.group.every(({ type }) => type === 'triple' || type === 'lateral') &&
        ofGroup(element.group)
      )
    default:
      return false
  }
}
