import type { Element, Query } from '../../sparql/ast.js'
import { someElement } from '../../sparql/rewrite.js'
import { modifierExpressions, projected } from '../../sparql/variables.js'
import { fenceCorrelatedSubqueries } from './correlated-subqueries.js'
import { keepDisjointRows } from './disjoint-minus.js'
import { countsDistinctRows, explicitColumns } from './explicit-columns.js'
import { matchInEachGraph } from './graph-scope.js'
import { renameHiddenVariables } from './hidden-variables.js'
import { keepNestedFilters } from './optional-filters.js'
import { fenceOptionals } from './optional-scope.js'
import { expandPaths } from './path-counts.js'
import { allowLiteralStarts } from './path-literals.js'
import { matchZeroLength } from './zero-length-paths.js'

type Repair = (query: Query) => Query

const isPath = (element: Element): boolean => element.type === 'triple' && typeof element.p !== 'string'
const isA =
  (type: Element['type']) =>
  (element: Element): boolean =>
    element.type === type

/** The repairs that add variables, each with what a query must have to need it. Each may rely on those before it. */
const SCOPED: readonly [needs: (element: Element) => boolean, repair: Repair][] = [
  [isA('select'), renameHiddenVariables],
  [isPath, expandPaths],
  [isPath, matchZeroLength],
  [isPath, allowLiteralStarts],
  [isA('minus'), keepDisjointRows],
  [isA('graph'), matchInEachGraph],
  [isA('select'), fenceCorrelatedSubqueries],
]

function repairScopesAndPaths(query: Query): Query {
  const due = SCOPED.filter(([needs]) => someElement(query, needs))
  if (due.length === 0 && !modifierExpressions(query).some(countsDistinctRows)) return query
  const repaired = due.reduce((current, [, repair]) => repair(current), explicitColumns(query))
  // SPARQL cannot project nothing, so a `SELECT *` without variables has no way to hide new ones.
  const leaks = repaired.form === 'SELECT' && projected(repaired).length > projected(query).length
  return leaks ? query : repaired
}

/** The repairs of Oxigraph's faults in graph patterns and property paths. */
export const PATTERN_REPAIRS: readonly Repair[] = [keepNestedFilters, repairScopesAndPaths, fenceOptionals]
