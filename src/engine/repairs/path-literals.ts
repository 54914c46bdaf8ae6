import { isIri } from '../../rdf/terms.js'
import { NOTHING } from '../../rdf/vocabulary.js'
import { type Element, isVariable, type Path, type Query } from '../../sparql/ast.js'
import { rewriteGroups } from './context.js'

/**
 * Oxigraph assumes that no path starts at a literal, and so compares its start as a term: 2 is then not `= 2.0`. A
 * branch that matches nothing, with the same variables as objects, takes that assumption away. Runs after `expandPaths`.
 */
export function allowLiteralStarts(query: Query): Query {
  return rewriteGroups(query, (group) =>
    group.map((element): Element => {
      if (element.type !== 'triple' || typeof element.p === 'string') return element
      const ends = [element.s, element.o]
      const mayStartAtLiteral = uses(element.p, ['^']) || (uses(element.p, ['*', '?']) && !ends.some(isIri))
      const never = ends.filter(isVariable).map((o): Element => ({ type: 'triple', s: NOTHING, p: NOTHING, o }))
      return mayStartAtLiteral && never.length > 0 ? { type: 'union', groups: [[element], never] } : element
    }),
  )
}

function uses(path: Path, operators: string[]): boolean {
  if (typeof path === 'string') return false
  if (path.path === '!') return operators.includes('^') && path.backward.length > 0
  return operators.includes(path.path) || ('items' in path ? path.items : [path.item]).some((p) => uses(p, operators))
}
