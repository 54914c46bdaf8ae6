import { type Line, lineChart } from '../charts/lines.js'
import { select } from '../data/endpoint.js'
import { formatCount } from '../data/figures.js'
import { magnitude } from '../data/values.js'
import { h } from '../ui/dom.js'
import { empty, eventually, notice } from '../ui/states.js'
import { countMatches, MAX_READ } from './listing.js'
import { stanceOf, type Vault } from './stake.js'

const MAX_POINTS = 2000

const eventsOf = ({ iri }: Vault): string => `?change sg:inVault <${iri}>`

// The IRI ends in the log index, so within a block a longer IRI is a later change.
const pricesQuery = (vault: Vault): string => `SELECT ?time ?block ?price {
  ${eventsOf(vault)} ; sg:newPrice ?price ; sg:atBlock ?block OPTIONAL { ?change sg:at ?time }
} ORDER BY DESC(?block) DESC(STRLEN(STR(?change))) DESC(?change) LIMIT ${MAX_POINTS}`

/** A busy vault's history waits for a click: some of its events, in no order, would draw a false line. */
export async function priceChart(vaults: readonly Vault[]): Promise<Node> {
  const counts = await Promise.all(vaults.map((vault) => countMatches(eventsOf(vault))))
  if (counts.every((count) => count < MAX_READ)) return draw(vaults)
  const onclick = (): void => offer.replaceWith(eventually(draw(vaults)))
  const offer = empty(
    `A vault has ${formatCount(MAX_READ, 'event')} or more, which take a while to read`,
    h('button', { onclick }, 'Draw the price history'),
  )
  return offer
}

async function draw(vaults: readonly Vault[]): Promise<Node> {
  const answers = await Promise.all(vaults.map((vault) => select(pricesQuery(vault))))
  // Logs from a file may carry no times.
  const isTime = answers.flat().every(({ time }) => time)
  const lines = vaults
    .map(
      (vault, i): Line => ({
        name: [stanceOf(vault), `curve ${vault.curve}`].filter(Boolean).join(', '),
        points: answers[i]!.map((row) => ({
          x: magnitude(isTime ? row.time : row.block),
          y: magnitude(row.price),
        })).reverse(),
      }),
    )
    .filter(({ points }) => points.length > 0)
  if (lines.length === 0) return empty('No price changes', 'The store has no history for this term.')
  const isCut = answers.some((rows) => rows.length === MAX_POINTS)
  const note = isCut && notice(`A line shows at most the latest ${formatCount(MAX_POINTS, 'change')}.`)
  return h('div', {}, note, lineChart(lines, { isTime, stepped: true }))
}
