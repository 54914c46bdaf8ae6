import type { Term } from '../../rdf/terms.js'
import type { Pattern } from '../../store/quads/pattern.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'

/** A likely mistake in a query. It gives its warning, or nothing when the store shows that the query is right. */
export type Doubt = (store: QuadReader) => string | undefined

/** Whether the store has a quad with these terms. */
export function holds(store: QuadReader, terms: Partial<Record<'s' | 'p' | 'o', Term | undefined>>): boolean {
  const keys = (term: Term | undefined): Pattern['s'] => (term === undefined ? undefined : new Set([term]))
  const [first] = store.scan({ s: keys(terms.s), p: keys(terms.p), o: keys(terms.o) })
  return first !== undefined
}
