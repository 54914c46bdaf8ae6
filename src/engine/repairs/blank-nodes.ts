import { type Expression, type Group, isCall, mapNode, type Node, type Query, type Select } from '../../sparql/ast.js'
import { rewriteGroup, rewriteSelect } from '../../sparql/rewrite.js'
import { isGrouped, projected } from '../../sparql/variables.js'
import { call, firstOf } from './build.js'

const UUID = call('STRUUID')
// The parser gives names in upper case, so this spelling tells our calls from the query's own.
const DRAW = call('strUUID')

/**
 * `BNODE("a")` is one node within a solution, and another in the next. Oxigraph takes the text for the node's label,
 * so that all solutions share it, and fails on text that is no label. The label becomes a hash of the text and of a
 * value that is drawn once for each solution: for a run of `BIND`s, and for the columns of a `SELECT`.
 */
export function repairBnode(query: Query): Query {
  // First each call draws its own, which is all that a filter, a key or an aggregate needs.
  let found = false
  const drawn = rewriteSelect(query, {
    expression(part) {
      if (!isCall(part) || part.call !== 'BNODE' || part.args.length === 0) return part
      found = true
      return call('BNODE', call('CONCAT', DRAW, call('MD5', ...part.args)))
    },
  })
  if (!found) return query

  const salts = new Set<Node>()
  /** Gives a variable that it binds at the end of `group` on first use. */
  const saltIn = (group: Group): (() => Node) => {
    let variable: Node | undefined
    return () => {
      if (variable) return variable
      variable = `?salt·${salts.size}`
      salts.add(variable)
      group.push({ type: 'bind', variable, expression: UUID })
      return variable
    }
  }
  const inBinds = (group: Group): Group => {
    const result: Group = []
    let salt = saltIn(result)
    for (const element of group) {
      const next = element.type === 'bind' ? { ...element, expression: salted(element.expression, salt) } : element
      result.push(next)
      if (element.type !== 'bind' && element.type !== 'filter') salt = saltIn(result)
    }
    return result
  }

  return rewriteSelect(drawn, {
    group: inBinds,
    select<S extends Select>(select: S): S {
      const where = [...select.where]
      const ofGroup = (): Expression => firstOf({ aggregate: 'SAMPLE', distinct: false, arg: UUID }, '""')
      const salt = isGrouped(select) ? ofGroup : saltIn(where)
      let projection = select.projection?.map(({ variable, expression }) => ({
        variable,
        expression: expression && salted(expression, salt),
      }))
      const visible = projection ? [] : projected({ ...select, where })
      if (visible.some((variable) => salts.has(variable)))
        projection = visible.filter((one) => !salts.has(one)).map((variable) => ({ variable, expression: undefined }))
      return { ...select, where, projection }
    },
  })
}

function salted(expression: Expression, salt: () => Expression): Expression {
  if (!isCall(expression)) return expression
  if (expression.call === DRAW.call) return salt()
  return { ...expression, args: expression.args.map((arg) => salted(arg, salt)) }
}

/** A repair may repeat an `EXISTS`, and a blank node's label may stand in only one pattern. Each copy gets its own. */
export function relabelCopies(query: Query): Query {
  let copies = 0
  return rewriteSelect(query, {
    expression(expression) {
      if (typeof expression === 'string' || !('exists' in expression)) return expression
      const suffix = `·${copies++}`
      const relabel = (node: Node): Node => mapNode(node, (leaf) => (leaf[0] === '_' ? leaf + suffix : leaf))
      const exists = rewriteGroup(expression.exists, {
        element: (element) =>
          element.type === 'triple' ? { ...element, s: relabel(element.s), o: relabel(element.o) } : element,
      })
      return { ...expression, exists }
    },
  })
}
