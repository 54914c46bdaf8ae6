import { type Element, type Expression, isVariable, type Path, type Query } from '../../sparql/ast.js'
import { mentioned } from '../../sparql/variables.js'
import { rewriteGroups } from './context.js'

/**
 * `<x> p* ?y` matches `<x>` itself, but in Oxigraph only if the graph has a triple about it. That solution is added
 * apart. Between two variables the standard too matches only the graph's own nodes. Runs after `expandPaths`.
 */
export function matchZeroLength(query: Query): Query {
  return rewriteGroups(query, (group, { lateral }) =>
    group.map((element): Element => {
      if (element.type !== 'triple' || !staysAtAnyTerm(element.p)) return element
      const [term, end] = isVariable(element.s) ? [element.o, element.s] : [element.s, element.o]
      if (mentioned([{ ...element, s: term, o: term }]).size > 0) return element
      const same: Expression = { call: 'sameTerm', args: [end, term] }
      const others: Element[] = [element, { type: 'filter', expression: { call: '!', args: [same] } }]
      if (!isVariable(end)) return { type: 'union', groups: [others, [{ type: 'filter', expression: same }]] }
      if (!lateral.has(end))
        return { type: 'union', groups: [others, [{ type: 'values', variables: [end], rows: [[term]] }]] }
      const missed: Expression = { call: '&&', args: [same, { exists: [element], negated: true }] }
      return { type: 'union', groups: [[element], [{ type: 'filter', expression: missed }]] }
    }),
  )
}

/** A sequence does not: its steps meet in a variable, which stands for a node of the graph. */
function staysAtAnyTerm(path: Path): boolean {
  if (typeof path === 'string' || path.path === '!' || path.path === '/') return false
  if ('items' in path) return path.items.some(staysAtAnyTerm)
  return path.path === '*' || path.path === '?' || staysAtAnyTerm(path.item)
}
