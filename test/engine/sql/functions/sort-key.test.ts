import { expect, test } from 'vitest'
import { sortKey } from '../../../../src/engine/sql/functions/sort-key.js'
import { testGraph } from '../../../support/graphs.js'
import { dice, ex, typed } from '../../../support/random-data.js'

const { int, pick, times } = dice(Number(process.env.SEED ?? 1))
const LITERALS = Object.entries({
  integer: '0 1 -1 9 10 -9 -10 100 9007199254740993 9007199254740992 9223372036854775807 -9223372036854775808 5x',
  decimal: '0.5 -0.5 -0.55 -0.05 9.9 10.01 -1.000000000000000001 0.000000000000000001 99999999999999999999.5',
  double: '0.25 -0.25 1e30 -1e30 1e-30 1e300 INF -INF NaN',
  float: '0.125 -2.5',
  boolean: 'true false',
  dateTime: `2025-01-06T10:00:00Z 2025-01-06T10:00:00.5Z 2025-01-06T10:00:00.25Z 2025-01-06T11:00:00+05:00
    2025-01-06T09:00:00 1969-12-31T23:59:59.5Z 1969-12-31T23:59:59Z -0044-03-15T12:00:00Z 12025-01-01T00:00:00Z`,
  date: '2025-01-06 2025-01-07Z 2025-01-07+14:00 0001-01-01',
  time: '10:00:00 09:00:00-03:00',
  gYear: '2025 1999',
  gYearMonth: '2025-02',
  hexBinary: '0A',
}).flatMap(([type, values]) => values.split(/\s+/).map((value) => typed(value, type)))
const TEXTS = ['', ' ', 'a', 'a b', 'a"', 'a\n', 'A', 'é', '\uFFFD', '😀', '10', '9'].map((text) =>
  JSON.stringify(text),
)
const TERMS = [
  ...LITERALS,
  ...TEXTS,
  ...['"a"@en', '"a"@de', `"a"^^${ex('type')}`, ex('a'), ex('a/b'), ex('a!'), ex('B'), '<urn:x>'],
  ...times(150, 150, () => typed(`${pick(['', '-'])}${int(0, 10 ** int(0, 6))}.${int(0, 999)}${int(1, 9)}`, 'decimal')),
]

test('terms sort by their keys as Oxigraph sorts them', async () => {
  const table = TERMS.map((term, i) => `(${i} ${term})`).join('\n')
  const query = `SELECT ?i ?term { VALUES (?i ?term) { ${table} } } ORDER BY ?term ?i`
  const { bindings } = await (await testGraph()).query(query, { load: 'all' })
  // Keys are made of terms as the store has them, which is as Oxigraph prints them.
  const rows = bindings.map(({ i, term }) => {
    const written = TERMS[Number(i.value)]
    return { i: Number(i.value), term: /#double/.test(written) ? typed(term.value, 'double') : written }
  })
  const sorted = rows.toSorted(
    (a, b) => Buffer.from(sortKey(a.term)).compare(Buffer.from(sortKey(b.term))) || a.i - b.i,
  )
  expect(rows).toHaveLength(TERMS.length)
  expect(sorted.map(({ term }) => term)).toEqual(rows.map(({ term }) => term))
})

test('durations sort by their length, after times and before text', () => {
  const durations = ['-P1D', 'PT1.5S', 'PT1H', 'P1M', 'P32D', 'P1Y'].map((value) => typed(value, 'duration'))
  const terms = [typed('2025-01-06', 'date'), ...durations, '""']
  expect(terms.toReversed().sort((a, b) => Buffer.from(sortKey(a)).compare(Buffer.from(sortKey(b))))).toEqual(terms)
})
