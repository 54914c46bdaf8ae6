import { isTripleTerm, tripleParts } from '../../rdf/terms.js'
import {
  type Element,
  type Expression,
  type Group,
  isVariable,
  type Node,
  type Select,
  selectOf,
  type TriplePattern,
  type Values,
  variablesIn,
} from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { printPath } from '../../sparql/print.js'
import { mapClauses, visit } from '../../sparql/rewrite.js'
import { certain, inScope, isGrouped, passedThrough } from '../../sparql/variables.js'
import type { Keys } from '../../store/quads/pattern.js'
import { coveringPartitions } from './coverage.js'
import { type Domain, type Domains, domainOf, lookUp, narrowed, only, unite } from './domain.js'
import { restrictionsOf } from './filters.js'
import { chain, cheapest, connectedOrder } from './join-order.js'
import { graphsNamed, type Needs, type Position, partitionOf, type Scope } from './needs.js'
import { asWritten, canonical, partsOf } from './normalise.js'
import { PathWalk } from './paths.js'
import { valuesInside } from './triple-terms.js'

/** The stored graphs that make up a query's dataset. Undefined is all of them. */
export interface Graphs {
  default: Keys
  named: Keys
}

/** What holds where an element stands. */
interface Context {
  domains: Domains
  scope: Scope
  bound: ReadonlySet<Node>
}

interface Planned<Part> {
  part: Part
  /** For the variables that the part always binds. */
  domains: Domains
}

/**
 * Walks a normalised query once: it lists the quads that the query needs, and orders its joins.
 *
 * A query has the same answer over any part of the graph that holds every quad that can take part in a solution. So
 * each pattern is read only for the values that the patterns joined with it allow: a semi-join on disk. Values pass
 * into an `OPTIONAL`, `MINUS` or `EXISTS` only for variables that are always bound outside it, and never pass out.
 * They pass into a subquery only through the variables that it hands out unchanged, and not at all if it has a slice.
 */
export class Planner {
  /** While the engine holds these partitions, the planned query is right at any revision of the store. */
  readonly partitions = new Set<string>()
  readonly #needs: Needs
  readonly #graphs: Graphs
  readonly #shared = new Set<Node>()

  constructor(needs: Needs, graphs: Graphs) {
    this.#needs = needs
    this.#graphs = graphs
  }

  /** `known` may say which values of some variables are the only ones that can be in a solution. */
  plan<Q extends Select>(query: Q, known: Domains): Q {
    const seen = new Set<Node>()
    visit(query, {
      element: (element) => {
        const variables = element.type === 'triple' || element.type === 'values' ? inScope([element]) : []
        for (const variable of variables) (seen.has(variable) ? this.#shared : seen).add(variable)
      },
    })
    const scope = { named: false, graphs: this.#graphs.default }
    return this.#modified(query, { domains: known, scope, bound: new Set() }).part
  }

  #modified<S extends Select>(select: S, outer: Context): Planned<S> {
    const given = select.values && !isGrouped(select) ? domainsOf(select.values) : []
    const { part: where, domains } = this.#group(select.where, { ...outer, domains: narrowed(outer.domains, given) })
    const inner = { ...outer, domains, bound: certain(select.where) }
    // After grouping, a variable of the pattern may be unbound again.
    const after = isGrouped(select) ? { ...inner, domains: new Map() } : inner
    const part = mapClauses(
      select,
      () => where,
      (expression) => this.#tests(expression, after, inner),
      (key) => this.#tests(key, inner),
    )
    return { part, domains: only(domains, passedThrough(select)) }
  }

  #group(group: Group, outer: Context): Planned<Group> {
    const { joined, tail, filters } = partsOf(group)
    const sure = certain(joined)
    const restrictions = filters.flatMap(({ expression }) => restrictionsOf(expression))
    let domains = narrowed(
      outer.domains,
      restrictions.filter(([variable]) => sure.has(variable)),
    )
    const bound = new Set(outer.bound)
    const ordered: Element[] = []
    for (const pending = [...joined]; pending.length > 0; ) {
      const context = { domains, scope: outer.scope, bound }
      const next = cheapest(pending, { ...context, needs: this.#needs, shared: this.#shared })
      pending.splice(pending.indexOf(next), 1)
      const planned = this.#joined(next, context)
      ordered.push(planned.part)
      domains = narrowed(domains, planned.domains)
      // With no row for one part there is none for the group, also of the parts that share no variable with it.
      if ([...certain([next])].some((variable) => domains.get(variable)?.keys?.size === 0)) {
        domains = narrowed(
          domains,
          [...sure].map((variable) => [variable, domainOf(new Set())]),
        )
      }
      for (const variable of inScope([next])) bound.add(variable)
    }

    const inner = { domains: only(domains, sure), scope: outer.scope, bound: sure }
    const rest = [...tail, ...filters].map((element): Element => {
      if ('expression' in element) return { ...element, expression: this.#tests(element.expression, inner) }
      if (!('group' in element)) return element
      // MINUS is matched on its own, so for its join order nothing is bound.
      return {
        ...element,
        group: this.#group(element.group, element.type === 'minus' ? { ...inner, bound: new Set() } : inner).part,
      }
    })
    const joins = chain(this.#withoutScans(connectedOrder(ordered, outer.bound), { ...outer, domains }))
      .map(evaluatedOnce)
      .map(asWritten)
    return { part: [...joins, ...rest], domains: inner.domains }
  }

  /**
   * Oxigraph has no index on the parts of a triple term. Where only some of them are bound, it would read every triple
   * term for each row so far. So the edge is looked up first if it is sure to be stated, or else a subquery reads them once.
   */
  #withoutScans(elements: readonly Element[], context: Context): Element[] {
    const bound = new Set(context.bound)
    return elements.map((element): Element => {
      const variables = [...inScope([element])]
      const fresh = new Set(variables.filter((variable) => !bound.has(variable)))
      for (const variable of fresh) bound.add(variable)
      if (element.type !== 'triple' || !isTripleTerm(element.o) || fresh.size === variables.length) return element
      if (![element.s, element.o].every((node) => variablesIn(node).some((variable) => fresh.has(variable))))
        return element
      const [s, p, o] = tripleParts(element.o)
      if (typeof element.p !== 'string' || (fresh.has(s) && fresh.has(o)) || !this.#needs.reifiesEdgesOnly(element.p))
        return {
          type: 'select',
          select: selectOf([element], { projection: variables.map((variable) => ({ variable })) }),
        }
      const edge: TriplePattern = { type: 'triple', s, p, o }
      this.#triple(edge, context)
      // An import may yet bring a triple term that is not stated, so this plan outlives no change.
      this.partitions.add(partitionOf(context.scope.named))
      return { type: 'group', group: [edge, { type: 'lateral', group: [element] }] }
    })
  }

  #joined(element: Element, context: Context): Planned<Element> {
    switch (element.type) {
      case 'triple':
        return { part: element, domains: this.#triple(element, context) }
      case 'values':
        return { part: element, domains: domainsOf(element) }
      case 'union': {
        const branches = element.groups.map((group) => this.#group(group, context))
        const united = (variable: Node): [Node, Domain] => [
          variable,
          unite(branches.map(({ domains }) => lookUp(domains, variable))),
        ]
        // Only its own branch knows that a `BIND` of a constant always binds.
        const inAll = [...inScope([element])].filter((variable) =>
          branches.every(({ domains }) => domains.has(variable)),
        )
        return {
          part: { ...element, groups: branches.map(({ part }) => part) },
          domains: new Map([...certain([element]), ...inAll].map(united)),
        }
      }
      case 'select': {
        const { select } = element
        const sliced = select.limit !== undefined || select.offset > 0
        const domains = only(context.domains, sliced ? [] : passedThrough(select))
        const planned = this.#modified(select, { domains, scope: context.scope, bound: new Set() })
        return { part: { ...element, select: planned.part }, domains: planned.domains }
      }
      case 'graph':
      case 'group': {
        const scope = element.type === 'graph' ? this.#named(element.name) : context.scope
        const { part, domains } = this.#group(element.group, { ...context, scope })
        return { part: { ...element, group: part }, domains }
      }
      default:
        throw new Error(`${element.type} is not joined`)
    }
  }

  #named(name: Node): Scope {
    return { named: true, graphs: graphsNamed(name, this.#graphs.named), partial: !isVariable(name) }
  }

  #triple(pattern: TriplePattern, { domains, scope }: Context): Domains {
    const { s, p, o } = pattern
    for (const partition of coveringPartitions(pattern, scope.named)) this.partitions.add(partition)
    const label = `${s} ${printPath(p)} ${o}`
    const [subject, object] = [lookUp(domains, s), lookUp(domains, o)]
    let found: [Node, Domain][]
    if (typeof p === 'string') {
      const nodes: [Position, Node][] = [
        ['s', s],
        ['p', p],
        ['o', o],
      ]
      const wanted = nodes
        .filter(([, node]) => variablesIn(node).some((variable) => this.#shared.has(variable)))
        .map(([position]) => position)
      const left = this.#needs.add(label, { s: subject, p: lookUp(domains, p), o: object }, scope, wanted)
      found = nodes.map(([position, node]) => [node, left[position]])
      if (isTripleTerm(o) && left.o.keys)
        for (const [variable, values] of valuesInside(o, left.o.keys)) found.push([variable, domainOf(values)])
    } else {
      const ends = new PathWalk(this.#needs, label, scope).between(subject, p, object)
      found = [
        [s, ends[0]],
        [o, ends[1]],
      ]
    }
    return narrowed(
      new Map(),
      found.filter(([node]) => isVariable(node)),
    )
  }

  /** Plans each `EXISTS` in an expression. An aggregate's argument sees the rows before grouping. */
  #tests(expression: Expression, context: Context, aggregated = context): Expression {
    if (typeof expression === 'string') return expression
    if ('exists' in expression) return { ...expression, exists: this.#group(expression.exists, context).part }
    if ('aggregate' in expression)
      return { ...expression, arg: expression.arg && this.#tests(expression.arg, aggregated) }
    return { ...expression, args: expression.args.map((arg) => this.#tests(arg, context, aggregated)) }
  }
}

/** `LATERAL` would draw a part's random values anew for each row. */
function evaluatedOnce(element: Element): Element {
  return element.type === 'lateral' && isNondeterministic(element.group) ? { ...element, type: 'group' } : element
}

function domainsOf({ variables, rows }: Values): Map<Node, Domain> {
  const domains = new Map<Node, Domain>()
  for (const [i, variable] of variables.entries()) {
    if (rows.every((row) => row[i] !== undefined))
      domains.set(variable, domainOf(new Set(rows.map((row) => canonical(row[i]!)))))
  }
  return domains
}
