import {
  type Element,
  type Group,
  isVariable,
  type Node,
  type Path,
  type Query,
  type TriplePattern,
} from '../../sparql/ast.js'
import { stepsOf } from '../plan/normalise.js'
import { isNullable } from '../plan/paths.js'
import { rewriteGroups } from './context.js'
import { freshVariables } from './rename.js'

/**
 * Oxigraph drops the repeats of `p|q`, which the standard defines as a `UNION`, and those of `!p` when both ends are
 * bound. Where repeats can show, such a path is written out as patterns, down to its closures. So is one that may have
 * length zero at a constant, because each of its steps is repaired alone.
 */
export function expandPaths(query: Query): Query {
  const fresh = freshVariables('step')

  const allBut = (s: Node, excluded: Node[], o: Node): Group => {
    const p = fresh()
    const test: Group = [{ type: 'filter', expression: { call: 'NOT IN', args: [p, ...excluded] } }]
    return [{ type: 'triple', s, p, o }, ...(excluded.length > 0 ? test : [])]
  }

  const expand = (s: Node, p: Path, o: Node): Group => stepsOf(s, p, o, fresh).map(expandStep)

  const expandStep = (step: TriplePattern): Element => {
    const { s, p, o } = step
    if (typeof p === 'string') return step
    if (p.path === '|') return { type: 'union', groups: p.items.map((item) => expand(s, item, o)) }
    if (p.path !== '!') return step
    if (p.backward.length === 0) return { type: 'group', group: allBut(s, p.forward, o) }
    if (p.forward.length === 0) return { type: 'group', group: allBut(o, p.backward, s) }
    return { type: 'union', groups: [allBut(s, p.forward, o), allBut(o, p.backward, s)] }
  }

  return rewriteGroups(query, (group, { counted }) =>
    group.flatMap((element): Element[] => {
      if (element.type !== 'triple') return [element]
      const { s, p, o } = element
      const atConstant = !(isVariable(s) && isVariable(o)) && isNullable(p)
      return atConstant || (counted && losesRepeats(p)) ? expand(s, p, o) : [element]
    }),
  )
}

function losesRepeats(path: Path): boolean {
  if (typeof path === 'string') return false
  if (path.path === '/') return path.items.some(losesRepeats)
  return path.path === '^' ? losesRepeats(path.item) : path.path === '|' || path.path === '!'
}
