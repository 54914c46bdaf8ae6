import type { Query } from '../../sparql/ast.js'
import { repairAggregates } from './aggregates.js'
import { repairArithmetic } from './arithmetic.js'
import { relabelCopies, repairBnode } from './blank-nodes.js'
import { repairBooleanOrder, repairTimeZones } from './comparisons.js'
import { repairDurations } from './durations.js'
import { repairEmptyGroup, repairGrouping } from './grouping.js'
import { inferKinds, type KindsOf } from './infer-kinds.js'
import type { HeldKinds } from './kinds.js'
import { pinNondeterministic } from './nondeterministic.js'
import { repairOrdering } from './ordering.js'
import { PATTERN_REPAIRS } from './patterns.js'

// Tests on plain Oxigraph, in test/engine, show when each can go.
const REPAIRS: ((query: Query, kindsOf: KindsOf) => Query)[] = [
  repairTimeZones,
  repairBooleanOrder,
  repairArithmetic,
  repairDurations,
  repairOrdering,
  repairAggregates,
  repairBnode,
  repairGrouping,
  ...PATTERN_REPAIRS,
  repairEmptyGroup,
  relabelCopies,
  pinNondeterministic,
]

/**
 * A query to which Oxigraph gives the standard's answer to `query`. With `held` it leaves out the repairs that the
 * loaded data does not need, and is right only while `held.version` stays the same.
 */
export function repair(query: Query, held?: HeldKinds): Query {
  const kindsOf = inferKinds(query, held)
  return REPAIRS.reduce((repaired, next) => next(repaired, kindsOf), query)
}
