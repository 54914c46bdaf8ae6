import { isIri } from '../../rdf/terms.js'
import { asSelect, type Group, type Query, selectOf } from '../../sparql/ast.js'
import { isRepeatable } from '../../sparql/nondeterministic.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { hasExists, mentioned } from '../../sparql/variables.js'
import { rowsOf } from '../oxigraph/solutions.js'
import type { Runner } from '../runner.js'

/** Computes each `BIND` of constants that opens a group, such as `IRI($url)`, so that its term narrows what is read. */
export function withConstantsFolded(query: Query, runner: Runner): Query {
  const fold = (group: Group): Group => {
    const [first, ...rest] = group
    if (first?.type !== 'bind' || typeof first.expression === 'string') return group
    const select = selectOf([first], { projection: [{ variable: first.variable }] })
    if (mentioned(first.expression).size > 0 || hasExists(first.expression) || !isRepeatable(select)) return group
    const term = rowsOf(runner.evaluate(asSelect(query, select), false), [first.variable])[0]?.[0]
    // Other literals may be spelled differently once they are written into the query.
    return term && (isIri(term) || term.endsWith('"')) ? [{ ...first, expression: term }, ...rest] : group
  }
  return rewriteSelect(query, { group: fold })
}
