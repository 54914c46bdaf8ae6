import { literalParts } from '../../rdf/terms.js'
import { sg } from '../../rdf/vocabulary.js'
import { noRanking } from '../../store/rankings.js'
import type { Comparison } from './comparisons.js'
import type { Doubt } from './doubt.js'

const NAME = sg('rankingName')

/** A ranking that is asked for by name, and was never saved. */
export function missingRankings(comparisons: readonly Comparison[]): Doubt[] {
  return comparisons
    .filter(({ operator }) => operator === 'SAMETERM' || operator === '=')
    .filter(({ left }) => left.origins.some((origin) => origin.is === 'object' && origin.predicate === NAME))
    .flatMap(({ right }) => right.origins)
    .flatMap((origin) => (origin.is === 'constant' && origin.term[0] === '"' ? literalParts(origin.term).value : []))
    .map((name) => (store) => {
      const names = Array.from(store.scan({ p: new Set([NAME]) }), (quad) => literalParts(quad[2]).value)
      return names.includes(name) ? undefined : noRanking(name, names)
    })
}
