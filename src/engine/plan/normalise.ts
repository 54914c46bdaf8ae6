import { canonicalLiteral } from '../../rdf/canonical.js'
import { literalParts } from '../../rdf/terms.js'
import {
  type Element,
  type Expression,
  type Group,
  isAggregate,
  isVariable,
  mapNode,
  type Node,
  type Path,
  type Query,
  type Select,
  selectOf,
  type TriplePattern,
  type Values,
} from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { certain, inScope, mentioned, projected } from '../../sparql/variables.js'

/** A group as what is joined in any order, what is then applied in order, and what filters the outcome. */
export interface Parts {
  joined: Element[]
  tail: Element[]
  filters: Extract<Element, { type: 'filter' }>[]
}

export interface Normalised {
  query: Query
  /** False where the answer depends on the query's exact form, so that it must run as written. */
  rewritable: boolean
}

/** A `BIND` of a constant, which is planned as `VALUES` and runs as it was written. */
interface ConstantBind extends Values {
  written: Element
}

const TAIL = new Set<Element['type']>(['optional', 'minus', 'bind', 'lateral'])

/** An equivalent query without `*`, blank nodes or sequence paths, and with literals as the store spells them. */
export function normalise(query: Query): Normalised {
  let rewritable = true
  let fresh = 0
  const blanks = new Map<Node, Node>()
  const variableFor = (blank: Node): Node => {
    // The middle dot is legal in a variable's name, and nobody types it.
    if (!blanks.has(blank)) blanks.set(blank, `?b·${blanks.size}`)
    return blanks.get(blank)!
  }
  const node = (value: Node): Node => mapNode(value, (leaf) => (leaf[0] === '_' ? variableFor(leaf) : canonical(leaf)))
  const flatten = (group: Group): Group =>
    group.flatMap((element): Group => {
      if (element.type === 'triple') return stepsOf(node(element.s), element.p, node(element.o), () => `?p·${fresh++}`)
      const plain = element.type === 'group' && element.group.every(({ type }) => type === 'triple')
      return plain ? element.group : [element]
    })

  const explicit = rewriteSelect(rewriteSelect(query, { select: countingDistinctRows }), {
    select<S extends Select>(select: S): S {
      if (select.projection || ('form' in select && select.form !== 'SELECT')) return select
      const variables = projected(select)
      if (variables.length === 0 || select.groupBy.length > 0) rewritable = false
      return variables.length === 0 ? select : { ...select, projection: variables.map((variable) => ({ variable })) }
    },
  })
  const normalised = rewriteSelect(explicit, {
    expression(expression) {
      if (isAggregate(expression) && expression.distinct && !expression.arg) rewritable = false
      return expression
    },
    element: (element) =>
      element.type === 'values'
        ? { ...element, rows: element.rows.map((row) => row.map((term) => term && canonical(term))) }
        : element,
    group: flatten,
  })
  if (query.form === 'DESCRIBE' && query.targets.length === 0) normalised.targets = projected(query)
  return { query: normalised, rewritable }
}

/** Where `COUNT(DISTINCT *)` is the only aggregate, it counts the rows of a `SELECT DISTINCT`. */
function countingDistinctRows<S extends Select>(select: S): S {
  const aggregates: Expression[] = []
  const counted = (expression: Expression): Expression => {
    if (typeof expression === 'string' || !('aggregate' in expression)) return expression
    aggregates.push(expression.distinct && !expression.arg ? '*' : expression)
    return { ...expression, distinct: false }
  }
  const outer = rewriteSelect({ ...select, where: [] }, { expression: counted })
  if (aggregates.length === 0 || aggregates.some((aggregate) => aggregate !== '*') || select.values) return select
  return { ...outer, where: [{ type: 'select', select: selectOf(select.where, { modifier: 'DISTINCT' }) }] }
}

/** A path as patterns with no sequence or inverse at their top. `fresh` gives a new variable. */
export function stepsOf(s: Node, p: Path, o: Node, fresh: () => Node): TriplePattern[] {
  if (typeof p !== 'string' && p.path === '^') return stepsOf(o, p.item, s, fresh)
  if (typeof p === 'string' || p.path !== '/') return [{ type: 'triple', s, p, o }]
  const ends = [s, ...p.items.slice(1).map(fresh), o]
  return p.items.flatMap((item, i) => stepsOf(ends[i]!, item, ends[i + 1]!, fresh))
}

export function canonical(node: Node): Node {
  return mapNode(node, (leaf) => {
    if (leaf[0] !== '"' || !leaf.endsWith('>')) return leaf
    const { value, datatype } = literalParts(leaf)
    return canonicalLiteral(value, datatype)
  })
}

/**
 * A pattern moves ahead of an `OPTIONAL`, `MINUS` or `BIND` when every variable that they share is bound before that
 * anyway, and that makes no random value. Where it cannot, all that precedes it becomes one nested group, which is the
 * same by definition.
 */
export function partsOf(group: Group): Parts {
  const parts: Parts = { joined: [], tail: [], filters: [] }
  let bound = new Set<Node>()
  const open = new Set<Node>()
  for (const written of group) {
    const element = constantBind(written, parts) ?? written
    if (element.type === 'filter') parts.filters.push(element)
    else if (TAIL.has(element.type)) {
      parts.tail.push(element)
      for (const variable of mentioned([element])) if (!bound.has(variable)) open.add(variable)
    } else {
      const shares = open.size > 0 && [...inScope([element])].some((variable) => open.has(variable))
      if (shares || isNondeterministic(parts.tail)) {
        parts.joined = [{ type: 'group', group: [...parts.joined, ...parts.tail] }]
        parts.tail = []
        bound = certain(parts.joined)
        open.clear()
      }
      parts.joined.push(element)
      for (const variable of certain([element])) bound.add(variable)
    }
  }
  return parts
}

/** `BIND(<x> AS ?v)` ahead of a pattern is how people name a starting point. As `VALUES` it narrows what follows. */
function constantBind(element: Element, { joined, tail }: Parts): ConstantBind | undefined {
  if (element.type !== 'bind' || joined.length + tail.length > 0) return undefined
  if (typeof element.expression !== 'string' || isVariable(element.expression)) return undefined
  return { type: 'values', variables: [element.variable], rows: [[canonical(element.expression)]], written: element }
}

/** Undoes `constantBind`: inside `GRAPH ?g`, Oxigraph does not treat the two alike. */
export function asWritten(element: Element): Element {
  return 'written' in element ? { type: 'group', group: [(element as ConstantBind).written] } : element
}
