import type { Term } from '../../rdf/terms.js'
import { accountTerm } from '../../rdf/vocabulary.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import type { Comparison, Origin } from './comparisons.js'
import { type Doubt, holds } from './doubt.js'
import { ownTerm } from './own-terms.js'

const ADDRESS = /^"<?(?:ethereum:)?(0x[0-9a-f]{40})>?"/i

/** An address written as a string, where the graph has the account's IRI. */
export function addressesAsStrings(comparisons: readonly Comparison[]): Doubt[] {
  return comparisons.flatMap(({ left, right }) =>
    right.origins.flatMap((origin): Doubt[] => {
      const address = origin.is === 'constant' && ADDRESS.exec(origin.term)?.[1]
      if (!address) return []
      const [string, account] = [origin.term, accountTerm(address)]
      const text = `"${account.slice(1, -1)}"`
      if (left.origins.every(({ is }) => is === 'text of an iri'))
        return string === text ? [] : [() => `${string} is not the text of an account's IRI. Write ${text}.`]
      return [
        (store) =>
          // One branch of a UNION or a path that takes a string makes the query right.
          left.origins.every((other) => takesIri(store, other, string, account))
            ? `${string} is a string, and an account is an IRI. Write ${account}.`
            : undefined,
      ]
    }),
  )
}

export function takesIri(store: QuadReader, origin: Origin, string: Term, meant: Term): boolean {
  if (origin.is !== 'object') return origin.is === 'iri'
  const p = origin.predicate
  const own = ownTerm(p)
  if (own) return own.type === 'owl:ObjectProperty'
  return holds(store, { p, o: meant }) && !holds(store, { p, o: string })
}
