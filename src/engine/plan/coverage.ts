import { isIri } from '../../rdf/terms.js'
import { rdf } from '../../rdf/vocabulary.js'
import { isVariable, type TriplePattern } from '../../sparql/ast.js'
import { partitionOf } from './needs.js'
import { isNullable, predicatesOf } from './paths.js'

const TYPE = rdf('type')

/**
 * The partitions that hold all that a pattern can match, whatever the data. Those that were loaded for it may be fewer,
 * since narrowing goes by the data of one revision.
 */
export function coveringPartitions({ p, o }: TriplePattern, named: boolean): string[] {
  const predicates = isVariable(p) || isNullable(p) ? undefined : predicatesOf(p)
  if (!predicates) return [partitionOf(named)]
  if (p === TYPE && isIri(o)) return [partitionOf(named, p, o)]
  return [...predicates].map((predicate) => partitionOf(named, predicate))
}
