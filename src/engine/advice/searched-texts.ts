import { sg } from '../../rdf/vocabulary.js'
import { isVariable, type Query } from '../../sparql/ast.js'
import { visit } from '../../sparql/rewrite.js'
import { MATCHES } from '../../sparql/search-patterns.js'
import { NAMES } from '../../store/search/entry.js'
import { type Doubt, holds } from './doubt.js'

const SCORE = sg('score')
const NO_SCORE = 'sg:score is from a ranking of accounts, and the store has none. Write sg:relevance.'

/** Habits from Virtuoso and Stardog, whose searches take the literal and give a score. */
export function searchedTexts(query: Query): Doubt[] {
  const doubts: Doubt[] = []
  visit(query, {
    group(group) {
      const triples = group.filter((element) => element.type === 'triple')
      for (const { s: name, o: words } of triples.filter(({ s, p }) => p === MATCHES && isVariable(s))) {
        const named = triples.find(({ p, o }) => o === name && typeof p === 'string' && NAMES.includes(p))
        if (named)
          doubts.push(
            () => `${name} is a text, and sg:matches takes what has it. Write ${named.s} sg:matches ${words}.`,
          )
        if (triples.some(({ s, p }) => s === name && p === SCORE))
          doubts.push((store) => (holds(store, { p: SCORE }) ? undefined : NO_SCORE))
      }
    },
  })
  return doubts
}
