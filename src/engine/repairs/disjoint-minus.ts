import { type Expression, type Group, isVariable, type Node, type Query } from '../../sparql/ast.js'
import { certain, inScope, mentioned } from '../../sparql/variables.js'
import { call } from './build.js'
import { rewriteGroups } from './context.js'
import { freshVariables, renameInGroup } from './rename.js'

/**
 * `MINUS` removes a row only for one that shares a variable with it. Oxigraph counts the variable of a `GRAPH` around
 * it as shared, and those that `EXISTS` or `LATERAL` bring in. Where the two sides may share no other, the definition
 * is written out with `NOT EXISTS`. https://github.com/oxigraph/oxigraph/pull/1804
 */
export function keepDisjointRows(query: Query): Query {
  const fresh = freshVariables('minus')

  const minus = (left: Group, right: Group): Group => {
    const [mayBind, sure] = [inScope(left), certain(left)]
    if ([...certain(right)].some((variable) => sure.has(variable))) return [...left, { type: 'minus', group: right }]
    const shared = [...inScope(right)].filter((variable) => mayBind.has(variable))
    if (shared.length === 0) return left
    const names = new Map([...mentioned(right)].filter((v) => mayBind.has(v)).map((v) => [v, fresh()]))
    const both = (variable: Node): Expression =>
      call('&&', call('BOUND', variable), call('BOUND', names.get(variable)!))
    const agrees = (variable: Node): Expression =>
      call('||', call('!', both(variable)), call('sameTerm', variable, names.get(variable)!))
    const overlap = shared.length === 1 ? both(shared[0]!) : call('||', ...shared.map(both))
    const exists: Group = [
      { type: 'group', group: renameInGroup(right, (variable) => names.get(variable) ?? variable) },
      { type: 'filter', expression: call('&&', overlap, ...shared.map(agrees)) },
    ]
    return [{ type: 'group', group: [...left, { type: 'filter', expression: { exists, negated: true } }] }]
  }

  return rewriteGroups(query, (group, { graph, outer }) => {
    const exposed = outer.size > 0 || (graph !== undefined && isVariable(graph))
    if (!exposed || !group.some(({ type }) => type === 'minus')) return group
    let left: Group = []
    for (const element of group) {
      if (element.type === 'minus') left = minus(left, element.group)
      else if (element.type !== 'filter') left.push(element)
    }
    return [...left, ...group.filter(({ type }) => type === 'filter')]
  })
}
