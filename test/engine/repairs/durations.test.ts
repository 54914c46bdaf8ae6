import { Store } from 'oxigraph'
import { expect, test } from 'vitest'
import { testGraph } from '../../support/graphs.js'

const PREFIX = 'PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>'
const SUMS = `${PREFIX} SELECT (STR(?t + ?d) AS ?a) (STR(?d + ?t) AS ?b) (STR(?t + "P1Y"^^xsd:duration) AS ?c) {
  VALUES (?t ?d) { ("2000-01-01T00:00:00Z"^^xsd:dateTime "P1D"^^xsd:duration) } }`

test('plain Oxigraph still leaves a time plus a duration unbound', () => {
  expect(new Store().query(SUMS)[0].size).toBeLessThan(3)
})

test.each(['all', 'demand'])(
  'a time plus a duration is the later time, and durations sort by length (%s)',
  async (load) => {
    const graph = await testGraph()
    expect(await graph.rows(SUMS, { load })).toEqual([
      { a: '2000-01-02T00:00:00Z', b: '2000-01-02T00:00:00Z', c: '2001-01-01T00:00:00Z' },
    ])
    const sorted = 'SELECT ?i { VALUES (?i ?d) { (0 "P1Y"^^xsd:duration) (1 "P32D"^^xsd:duration) } } ORDER BY ?d'
    expect(await graph.rows(sorted, { load })).toEqual([{ i: 1 }, { i: 0 }])
  },
)
