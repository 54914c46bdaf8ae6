import {
  type Expression,
  type Group,
  isVariable,
  mapNode,
  type Node,
  type Select,
  type Values,
} from '../../sparql/ast.js'
import { type Rewriter, rewriteGroup, rewriteSelect } from '../../sparql/rewrite.js'

type Rename = (variable: Node) => Node

/** Gives variables that no query uses: the middle dot is legal in a name, and nobody types it. */
export function freshVariables(purpose: string): () => Node {
  let count = 0
  return () => `?${purpose}·${count++}`
}

/** Passes every occurrence of a variable or blank node through `rename`, however deep. */
export function renameInSelect<S extends Select>(select: S, rename: Rename): S {
  return rewriteSelect(select, renamer(rename))
}

export function renameInGroup(group: Group, rename: Rename): Group {
  return rewriteGroup(group, renamer(rename))
}

/** How often a query's pattern and modifiers name each variable. */
export function occurrences(select: Select): Map<Node, number> {
  const counts = new Map<Node, number>()
  renameInSelect(select, (variable) => {
    counts.set(variable, (counts.get(variable) ?? 0) + 1)
    return variable
  })
  return counts
}

function renamer(rename: Rename): Rewriter {
  const plain = (value: Node): Node => (isVariable(value) ? rename(value) : value)
  const node = (value: Node): Node => mapNode(value, plain)
  const values = (table: Values): Values => ({ ...table, variables: table.variables.map(node) })
  return {
    expression: (expression): Expression => (typeof expression === 'string' ? node(expression) : expression),
    element(element) {
      switch (element.type) {
        case 'triple': {
          const { s, p, o } = element
          return { ...element, s: node(s), p: typeof p === 'string' ? node(p) : p, o: node(o) }
        }
        case 'values':
          return values(element)
        case 'graph':
          return { ...element, name: node(element.name) }
        case 'bind':
          return { ...element, variable: node(element.variable) }
        default:
          return element
      }
    },
    select: (select) => ({
      ...select,
      projection: select.projection?.map((item) => ({ ...item, variable: node(item.variable) })),
      groupBy: select.groupBy.map((key) => ({ ...key, variable: key.variable && node(key.variable) })),
      values: select.values && values(select.values),
    }),
  }
}
