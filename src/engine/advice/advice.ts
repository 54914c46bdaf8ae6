import type { View } from '../../graph/snapshot.js'
import { abbreviate } from '../../rdf/vocabulary.js'
import type { Query } from '../../sparql/ast.js'
import type { QuadReader } from '../../store/quads/quad-reader.js'
import { addressesAsStrings } from './addresses.js'
import { comparisonsIn } from './comparisons.js'
import { datesAgainstTimes } from './dates.js'
import type { Doubt } from './doubt.js'
import { missingRankings } from './rankings.js'
import { readsData } from './reads-data.js'
import { searchedTexts } from './searched-texts.js'
import { valuesAsStrings } from './strings.js'
import { missingTerms } from './term-names.js'
import { unboundVariables } from './unbound.js'
import { unknownTerms } from './unknown-terms.js'
import { vocabularyAmongData } from './vocabulary-rows.js'

// Warnings travel in HTTP headers, of which Node's clients read 16 KB.
const MAX_WARNINGS = 10
const MAX_LENGTH = 600
/** Of each kind. Settling one may read the store. */
const MAX_DOUBTS = 100

/** Says why a valid query finds less than its author meant. It takes the query as written, before any repair. */
export class Advice {
  /** False for a query of constants or of the vocabulary, which an empty store answers as well as any. */
  readonly readsData: boolean
  readonly #doubts: Doubt[]
  readonly #settled = new WeakMap<QuadReader, string[]>()

  constructor(query: Query, view: View) {
    this.readsData = readsData(query)
    const comparisons = comparisonsIn(query)
    this.#doubts = [
      unknownTerms(query),
      unboundVariables(query),
      addressesAsStrings(comparisons),
      valuesAsStrings(comparisons),
      searchedTexts(query),
      missingTerms(query),
      datesAgainstTimes(comparisons),
      missingRankings(comparisons),
      view.vocabulary === undefined ? vocabularyAmongData(query) : [],
    ].flatMap((doubts) => doubts.slice(0, MAX_DOUBTS))
  }

  /** A reader is valid for one revision, so the store is asked again only when it has changed. */
  warnings(store: QuadReader): string[] {
    let warnings = this.#settled.get(store)
    if (!warnings) {
      const found = new Set<string>()
      for (const doubt of this.#doubts) {
        const text = found.size < MAX_WARNINGS && doubt(store)
        if (text) found.add(shorten(abbreviate(text).replace(/\s*\n\s*/g, ' ')))
      }
      warnings = [...found]
      this.#settled.set(store, warnings)
    }
    return warnings
  }
}

function shorten(text: string): string {
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}...` : text
}
