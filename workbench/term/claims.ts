import type { Row } from '../data/answer.js'
import { decimalsFor, formatInteger } from '../data/figures.js'
import { lookUpLabels } from '../data/labels.js'
import { href } from '../data/route.js'
import { magnitude } from '../data/values.js'
import { card } from '../ui/cards.js'
import { cell } from '../ui/cell.js'
import { segments } from '../ui/controls.js'
import { type Child, h } from '../ui/dom.js'
import { empty, eventually } from '../ui/states.js'
import { balance } from './balance.js'
import { countMatches, drawListings, MAX_READ } from './listing.js'

export const ROLES = ['subject', 'predicate', 'object'] as const
type Role = (typeof ROLES)[number]

const MAX_SHOWN = 12

const claimsQuery = (pattern: string, limit: number): string => `SELECT ?claim ?support ?opposition
WHERE {
  ${pattern}
  ?claim sg:support ?support ;
         sg:opposition ?opposition .
}
ORDER BY DESC(?support) ?claim
LIMIT ${limit}`

/** The best supported claims that use a term, for each of the three places that it can have in one. */
export async function claimsCard(term: string): Promise<Node> {
  const patternOf = (role: Role): string => `?claim rdf:${role} <${term}>`
  const counts = await Promise.all(ROLES.map((role) => countMatches(patternOf(role))))
  const first = ROLES.find((_, i) => counts[i]! > 0)
  if (!first) return card('Claims', false, empty('No claim uses this term'))

  const body = h('div')
  const show = (role: Role): void => {
    const listing = { pattern: patternOf(role), query: (pattern: string) => claimsQuery(pattern, MAX_SHOWN) }
    const more = h('a', { href: href({ query: claimsQuery(`${listing.pattern} .`, 1000) }) }, 'Open as a query')
    body.replaceChildren(
      eventually(drawListings([listing], 'claims', ([rows]) => claimList(rows!))),
      h(
        'div',
        { class: 'bar foot' },
        h('span', { class: 'muted' }, 'Tokens for and against, most support first'),
        more,
      ),
    )
  }
  show(first)
  const choices = ROLES.map((role, i): [Role, ...Child[]] => {
    const count = formatInteger(counts[i]!) + (counts[i] === MAX_READ ? '+' : '')
    return [role, `As ${role}`, h('span', { class: 'muted' }, count)]
  })
  return card('Claims', segments(choices, first, show), body)
}

async function claimList(rows: Row[]): Promise<Node> {
  if (rows.length === 0) return empty('No claim has the term in this place')
  const labels = await lookUpLabels(rows)
  const decimals = decimalsFor(magnitude(rows[0]!.support))
  const items = rows.map(({ claim, support, opposition }) =>
    h('li', {}, cell(claim!, labels(claim!, 'claim')), balance(support!, opposition!, decimals)),
  )
  return h('ul', { class: 'claims' }, ...items)
}
