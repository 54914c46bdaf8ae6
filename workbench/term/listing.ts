import type { Row } from '../data/answer.js'
import { select } from '../data/endpoint.js'
import { h } from '../ui/dom.js'
import { eventually, notice } from '../ui/states.js'

/** How many matches of a pattern are read unasked. A popular term has hundreds of thousands. */
export const MAX_READ = 5000

/** A query around one pattern that may have very many matches. */
export interface Listing {
  pattern: string
  query(pattern: string): string
}

// The engine answers a subquery with a LIMIT first, and loads the rest only for its rows.
const bounded = (pattern: string): string => `{ SELECT * { ${pattern} } LIMIT ${MAX_READ} }`

/** The number of matches, up to `MAX_READ`. */
export async function countMatches(pattern: string): Promise<number> {
  const [row] = await select(`SELECT (COUNT(*) AS ?count) { ${bounded(pattern)} }`)
  return Number(row?.count?.value ?? 0)
}

/** Draws the answers over the first matches. If those were not all, it says so and offers to read the rest. */
export async function drawListings(
  listings: readonly Listing[],
  things: string,
  draw: (answers: Row[][]) => Node | Promise<Node>,
): Promise<Node> {
  const read = async (limit: (pattern: string) => string): Promise<Node> =>
    draw(await Promise.all(listings.map(({ pattern, query }) => select(query(limit(pattern))))))
  const [content, ...counts] = await Promise.all([
    read(bounded),
    ...listings.map(({ pattern }) => countMatches(pattern)),
  ])
  if (counts.every((count) => count < MAX_READ)) return content
  const onclick = (): void => element.replaceChildren(eventually(read((pattern) => `${pattern} .`)))
  const warning = `Only ${MAX_READ.toLocaleString('en-US')} ${things} were read, so larger ones may be missing.`
  const element = h('div', {}, notice(warning, h('button', { onclick }, 'Read them all')), content)
  return element
}
