import {
  type Element,
  type Group,
  isVariable,
  type Node,
  type Query,
  type Select,
  selectOf,
  variablesIn,
} from '../sparql/ast.js'
import { rewriteSelect } from '../sparql/rewrite.js'
import { inScope, isGrouped, projected } from '../sparql/variables.js'

/**
 * Most stores match a triple once for each graph that holds it, and ours matches it once. Where a pattern cannot give
 * the same solution twice over a set, a DISTINCT around it removes those repeats and nothing else.
 */
export function asSet(query: Query): Query {
  let count = 0
  const fresh = (): Node => `?stakegraph_${count++}`
  return rewriteSelect(query, {
    select<S extends Select>(select: S): S {
      const { form = 'SELECT' } = select as Partial<Query>
      const counts = isGrouped(select) || (form === 'SELECT' && select.modifier === undefined)
      if (!counts || (!select.projection && projected(select).length === 0)) return select
      const where = withAlternativesNamed(spelledOut(select.where, fresh), fresh)
      const projection = [...inScope(where)].map((variable) => ({ variable }))
      if (!neverRepeats(where) || projection.length === 0) return select
      return {
        ...select,
        projection: select.projection ?? projected(select).map((variable) => ({ variable })),
        where: [{ type: 'select', select: selectOf(where, { modifier: 'DISTINCT', projection }) }],
      }
    },
  })
}

/** Gives a variable to the step in `a/b`, so that each solution says how it matched. */
function spelledOut(group: Group, fresh: () => Node): Group {
  return group.flatMap((element): Group => {
    if (element.type !== 'triple' || typeof element.p === 'string' || element.p.path !== '/') return [element]
    const nodes = [element.s, ...element.p.items.slice(1).map(fresh), element.o]
    return element.p.items.map((p, i) => ({ type: 'triple', s: nodes[i]!, p, o: nodes[i + 1]! }))
  })
}

/** Gives a variable to the predicate in `a|b`: two nodes that both connect are two solutions. */
function withAlternativesNamed(group: Group, fresh: () => Node): Group {
  return group.flatMap((element): Group => {
    if ('group' in element && element.type !== 'minus')
      return [{ ...element, group: withAlternativesNamed(element.group, fresh) }]
    if (element.type !== 'triple' || typeof element.p === 'string' || element.p.path !== '|') return [element]
    const { items } = element.p
    if (!items.every((item) => typeof item === 'string')) return [element]
    const p = fresh()
    return [
      { type: 'values', variables: [p], rows: items.map((item) => [item]) },
      { ...element, p },
    ]
  })
}

/** After an OPTIONAL, two solutions that differ only in what is bound could be joined into the same one. */
function neverRepeats(group: Group): boolean {
  const optional = new Set<Node>()
  const bound = new Set<Node>()
  return group.every((element) => {
    const variables = [...inScope([element])]
    if (variables.some((variable) => optional.has(variable))) return false
    for (const variable of variables) {
      if (!bound.has(variable)) (element.type === 'optional' ? optional : bound).add(variable)
    }
    return givesDistinct(element)
  })
}

function givesDistinct(element: Element): boolean {
  switch (element.type) {
    case 'triple':
      return (
        typeof element.p === 'string' &&
        ![element.s, element.o].flatMap(variablesIn).some((node) => node.startsWith('_'))
      )
    case 'filter':
    case 'minus':
    case 'bind':
      return true
    case 'values':
      return !element.rows.flat().includes(undefined) && new Set(element.rows.map(String)).size === element.rows.length
    case 'group':
    case 'optional':
    case 'graph':
      return neverRepeats(element.group)
    case 'select': {
      const { select } = element
      const keys = select.groupBy.map(({ expression, variable }) => variable ?? expression)
      const shown = projected(select)
      const showsKeys = keys.every((key) => isVariable(key) && shown.includes(key))
      return select.modifier === 'DISTINCT' || (isGrouped(select) && showsKeys)
    }
    default:
      return false
  }
}
