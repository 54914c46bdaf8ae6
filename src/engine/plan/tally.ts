import { isTripleTerm } from '../../rdf/terms.js'
import { rdf, xsd } from '../../rdf/vocabulary.js'
import { type Expression, isVariable, type Node, type Select, type TriplePattern } from '../../sparql/ast.js'
import { isNondeterministic } from '../../sparql/nondeterministic.js'
import { rewriteSelect } from '../../sparql/rewrite.js'
import { hasExists, isGrouped, mentioned, modifierExpressions } from '../../sparql/variables.js'
import type { QuadReader } from '../../store/quad-reader.js'
import { isKey } from './domain.js'
import { graphsNamed } from './needs.js'
import type { Graphs } from './planner.js'

const COUNT = '?count·'
// More groups than this are quicker to load as quads, once, than to hand over as text for each query.
const MAX_GROUPS = 5000

/**
 * A query that only counts the matches of one pattern, or lists their distinct predicates, classes or graphs, reads the
 * store's counts in place of the quads. Undefined for any other query.
 */
export function fromCounts<S extends Select>(select: S, reader: QuadReader, graphs: Graphs): S | undefined {
  const found = solePattern(select)
  if (
    !found ||
    !reader.tallies ||
    isTripleTerm(found.o) ||
    !select.projection ||
    select.values ||
    modifierExpressions(select).some((expression) => hasExists(expression) || isNondeterministic(expression))
  )
    return undefined
  const { s, p, o, g } = found
  const variables: Node[] = [s, p, o, g ?? ''].filter(isVariable)
  if (!isVariable(s) || new Set(variables).size < variables.length) return undefined

  let countsOnly = true
  const summed = rewriteSelect(select, {
    expression(expression): Expression {
      if (typeof expression === 'string' || !('aggregate' in expression)) return expression
      const { aggregate, distinct, arg } = expression
      countsOnly &&= aggregate === 'COUNT' && !distinct && (arg === undefined || variables.includes(arg as Node))
      return { aggregate: 'SUM', distinct: false, arg: COUNT }
    },
  })
  if (!countsOnly || !(isGrouped(select) || select.modifier === 'DISTINCT')) return undefined
  const used = mentioned([{ type: 'select', select: { ...summed, where: [] } }])
  const byObject = isVariable(o) && used.has(o)
  if (used.has(s) || (byObject && p !== rdf('type')) || (!isVariable(o) && (isVariable(p) || !isKey(o))))
    return undefined

  const key = (node: Node): Set<Node> | undefined => (isVariable(node) ? undefined : new Set([node]))
  const parts = reader.tally(
    { p: key(p), o: key(o), g: g ? graphsNamed(g, graphs.named) : graphs.default },
    { object: byObject, graph: g !== undefined },
  )
  const columns = (['p', 'o', 'g'] as const).filter((position) => used.has(found[position] ?? ''))
  const counts = new Map<string, number>()
  for (const part of parts) {
    const group = JSON.stringify(columns.map((position) => part[position]))
    counts.set(group, (counts.get(group) ?? 0) + part.count)
  }
  if (counts.size > MAX_GROUPS) return undefined
  const rows = [...counts]
    .filter(([, count]) => count > 0)
    .map(([group, count]) => [...JSON.parse(group), `"${count}"^^${xsd('integer')}`])
  if (rows.length === 0) return undefined
  return {
    ...summed,
    where: [{ type: 'values', variables: [...columns.map((position) => found[position]!), COUNT], rows }],
  }
}

function solePattern({ where }: Select): (Omit<TriplePattern, 'p'> & { p: Node; g?: Node }) | undefined {
  const [only] = where
  const [inner, ...others] = only?.type === 'graph' ? only.group : where
  if (where.length !== 1 || others.length > 0 || inner?.type !== 'triple' || typeof inner.p !== 'string')
    return undefined
  return { ...inner, p: inner.p, ...(only?.type === 'graph' && { g: only.name }) }
}
