// Draws the most contested claims as an SVG chart: node examples/chart.mjs [STORE] > claims.svg
// Without a store it uses the packaged sample.
import { openGraph } from 'stakegraph'

const [store] = process.argv.slice(2)
const graph = await openGraph({ store, create: false })
if (!store) await graph.sync({ network: 'sample', ipfs: false })
// Amounts arrive as exact strings. They become numbers only to be drawn, and each bar's tooltip keeps every digit.
const claims = await graph.rows('contested-claims', { limit: 12 })
await graph.close()

const [WIDTH, TOP, ROW, LABELS, MARGIN, LONGEST] = [900, 84, 30, 290, 60, 38]
const SIDES = { opposition: '#c2571a', support: '#2563a8' }

// Anyone can write a label. This makes markup text, and replaces what XML cannot hold or what reorders a line.
const xml = (text) =>
  text
    .replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}\uFFFE\uFFFF]/gu, '\uFFFD')
    .replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`)
const shortened = (text) => ([...text].length > LONGEST ? `${[...text].slice(0, LONGEST - 1).join('')}…` : text)
const rounded = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 })

const largest = (side) => Math.max(0, ...claims.map((row) => Number(row[side])))
const scale = (WIDTH - LABELS - 2 * MARGIN) / (largest('opposition') + largest('support') || 1)
const axis = LABELS + MARGIN + largest('opposition') * scale
const height = TOP + Math.max(claims.length, 1) * ROW + 16

function bar(row, side, y) {
  const width = Number(row[side]) * scale
  const [x, end, anchor] =
    side === 'support' ? [axis, axis + width + 6, 'start'] : [axis - width, axis - width - 6, 'end']
  return `<rect class="${side}" x="${x}" y="${y}" width="${width}" height="20" fill="${SIDES[side]}"><title>${xml(String(row[side]))}</title></rect>
    <text x="${end}" y="${y + 15}" text-anchor="${anchor}" fill="#555">${rounded.format(Number(row[side]))}</text>`
}

const rows = claims.map((row, i) => {
  const y = TOP + i * ROW
  return `<g>
    <text class="claim" x="${LABELS}" y="${y + 15}" text-anchor="end">${xml(shortened(row.claim))}</text>
    ${bar(row, 'opposition', y)}
    ${bar(row, 'support', y)}
  </g>`
})

console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" role="img">
  <title>The most contested claims</title>
  <rect width="100%" height="100%" fill="white"/>
  <text x="24" y="36" font-size="19" font-weight="bold">The most contested claims</text>
  <text x="${axis - 8}" y="${TOP - 14}" text-anchor="end" fill="${SIDES.opposition}">tokens against</text>
  <text x="${axis + 8}" y="${TOP - 14}" fill="${SIDES.support}">tokens for</text>
  ${rows.join('\n  ') || `<text x="24" y="${TOP + 15}">No claim has stake on both sides.</text>`}
  <line x1="${axis}" x2="${axis}" y1="${TOP - 28}" y2="${height - 16}" stroke="#222"/>
</svg>`)
