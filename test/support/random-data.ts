import { groupBy } from './judge/paths.js'

export const EX = 'http://example.org/'
export const LABEL = '<http://www.w3.org/2000/01/rdf-schema#label>'
export const typed = (value, type) => `"${value}"^^<http://www.w3.org/2001/XMLSchema#${type}>`
export const ex = (name) => `<${EX}${name}>`

/** Seeded choices (mulberry32). */
export function dice(seed) {
  let state = seed
  const next = () => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
  const int = (low, high) => low + Math.floor(next() * (high - low + 1))
  return {
    int,
    chance: (share) => next() < share,
    pick: (items) => items[int(0, items.length - 1)],
    times: (low, high, make) => Array.from({ length: int(low, high) }, (_, i) => make(i)),
  }
}

// The floats add up exactly in any order.
const NUMBERS = Object.entries({
  integer: ['0', '1', '01', '+2', '-3', '9', '10', '100'],
  int: ['2', '7'],
  decimal: ['0.0', '1.0', '1.50', '2.25', '-0.5', '10.0'],
  double: ['1e0', '1.5E0', '2.5e1'],
  float: ['0.25'],
}).flatMap(([type, values]) => values.map((value) => typed(value, type)))
const TIMES = [
  '06T10:00:00Z',
  '06T10:00:00.000Z',
  '06T12:00:00+02:00',
  '06T11:00:00+05:00',
  '20T00:00:00.5Z',
  '06T09:00:00',
  '06T10:00:00',
]
const LABELS = ['"Rust"', '"rust"', '"Rust"@en', '"Rost"@de', '"colour"@en-GB', '"Émile"', '""', '"a \\"b\\" 5%_"']

/** A small N-Quads file that overlaps itself, the other files and the quads already `stored`. */
export function randomFile({ int, chance, pick, times }, stored) {
  const terms = stored.filter(([s, p]) => p === LABEL && s.includes(':term:')).map(([s]) => s)
  const node = () => (terms.length > 0 && chance(0.2) ? pick(terms) : ex(`n${int(0, 9)}`))
  const ring = times(1, 4, node)
  const triples = [
    ...ring.map((from, i) => [from, ex('knows'), ring[(i + 1) % ring.length]]),
    ...times(3, 9, () => [node(), ex(pick(['knows', 'partOf'])), node()]),
    ...times(3, 8, () => [node(), LABEL, pick(LABELS)]),
    ...times(4, 9, () => [node(), ex('score'), pick(NUMBERS)]),
    ...times(0, 1, () => [node(), ex('score'), pick(['"n/a"', '"5x"', typed(true, 'boolean')])]),
    ...times(1, 4, () => [node(), ex('when'), typed(`2025-01-${pick(TIMES)}`, 'dateTime')]),
    ...times(1, 3, () => [node(), ex('day'), typed(`2025-0${int(1, 3)}-15`, 'date')]),
    ...times(3, 6, () => pick(stored)),
    // A synced property gains a second value, or a subject that no table holds.
    ...times(2, 5, () => pick(stored)).flatMap(([s, p, o]) => [
      [chance(0.5) ? s : node(), p, o],
      [pick(stored.filter((quad) => quad[1] === p))[0], p, o],
    ]),
  ]
  const graph = () => pick(['', ex('g1'), ex('g2'), ex('g3')])
  return triples.flatMap(([s, p, o]) => times(1, 2, () => `${s} ${p} ${o} ${graph()} .\n`)).join('')
}

/** Exported N-Quads lines, arranged for walking from term to term. */
export function indexQuads(lines) {
  const quads = lines.map((line) => /^(\S+) (\S+) (.*) (\S+) \.$/.exec(line).slice(1))
  const byPredicate = groupBy(quads, ([, p]) => p)
  const known = new Map()
  return {
    quads,
    byPredicate,
    predicates: [...byPredicate.keys()],
    graphs: [...new Set(quads.map((quad) => quad[3]))],
    bySubject: groupBy(quads, ([s]) => s),
    byObject: groupBy(quads, ([, , o]) => o),
    /** The most quads of a predicate that share one term at a position. */
    fanOut(predicate, position) {
      const key = predicate + position
      if (!known.has(key)) {
        const groups = groupBy(byPredicate.get(predicate), (quad) => quad[position])
        known.set(key, Math.max(...[...groups.values()].map(({ length }) => length)))
      }
      return known.get(key)
    },
  }
}
