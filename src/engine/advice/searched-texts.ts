import { isVariable, type Query } from '../../sparql/ast.js'
import { visit } from '../../sparql/rewrite.js'
import { MATCHES } from '../../sparql/search-patterns.js'
import { NAMES } from '../../store/search/entry.js'
import type { Doubt } from './doubt.js'

/** `?label sg:matches "…"`, as in Virtuoso and Stardog, whose searches take the literal. */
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
      }
    },
  })
  return doubts
}
