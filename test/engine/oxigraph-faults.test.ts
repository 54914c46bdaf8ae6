// Each test pins a fault of plain Oxigraph. When one fails after an upgrade, the workaround above it may go.
import { Store } from 'oxigraph'
import { expect, test } from 'vitest'

const XSD = 'http://www.w3.org/2001/XMLSchema#'

function storeOf(...documents) {
  const store = new Store()
  for (const document of documents) store.load(document, { format: 'application/trig' })
  return store
}

const column = (store, query, options = {}) => store.query(query, options).map((row) => row.get('x')?.value)
const evaluate = (expression) => column(new Store(), `SELECT (${expression} AS ?x) {}`)[0]

// Workaround: amounts are decimals in whole tokens, never integers in wei.
test('an integer past 64 bits is stored, but does not compare, sort or add up as a number', () => {
  const store = storeOf('<urn:s> <urn:p> 20000000000000000000, 5 .')
  expect(column(store, 'SELECT ?x { ?s ?p ?x } ORDER BY ?x')).toEqual(['20000000000000000000', '5'])
  expect(column(store, 'SELECT ?x { ?s ?p ?x FILTER(?x > 1) }')).toEqual(['5'])
  const sum = 'SELECT (SUM(?n) AS ?x) { VALUES ?n { 9000000000000000000 9000000000000000000 } }'
  expect(column(store, sum)).toEqual([undefined])
})

// Workaround: a number that may be larger needs a double beside its exact text.
test('a decimal is exact to 18 places and up to about 1.7e20, and no number beyond either', () => {
  expect(evaluate('170000000000000000000.0 + 0.000000000000000001')).toBe('170000000000000000000.000000000000000001')
  expect(evaluate('1.000000000000000001 > 1.0')).toBe('true')
  expect(evaluate('171000000000000000000.0 > 1')).toBeUndefined()
  expect(evaluate('0.0000000000000000001 > 0')).toBeUndefined()
})

// Workaround: products and ratios are rewritten to fall back on doubles.
test.each([
  ['12.000000000000000001', '*', '0.5', 6],
  ['1000.123456789012345678', '/', '2000.123456789012345671', 0.50003],
  ['0', '*', '1.5', 0],
  ['0', '/', '1.5', 0],
])('%s %s %s is unbound, unless it is done in doubles', (left, operator, right, result) => {
  expect(evaluate(`${left} ${operator} ${right}`)).toBeUndefined()
  expect(Number(evaluate(`<${XSD}double>(${left}) ${operator} ${right}`))).toBeCloseTo(result, 4)
})

// Workaround: the engine builds each query's dataset itself.
test('the union default graph matches a triple once for each graph that holds it, and ignores FROM', () => {
  const store = storeOf('<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 1, 2 }')
  const union = { use_default_graph_as_union: true }
  expect(column(store, 'SELECT ?x { ?s ?p ?x } ORDER BY ?x', union)).toEqual(['1', '1', '2'])
  expect(column(store, 'SELECT ?x FROM <urn:a> { ?s ?p ?x } ORDER BY ?x', union)).toEqual(['1', '1', '2'])
})

// Workaround: the store keeps canonical forms, so that an export and a query agree.
test('a literal comes back in another spelling than it was loaded in', () => {
  const store = storeOf(`<urn:s> <urn:p> 1.50; <urn:q> "2025-01-06T10:00:00.000Z"^^<${XSD}dateTime> .`)
  expect(column(store, 'SELECT ?x { ?s ?p ?x } ORDER BY ?p')).toEqual(['1.5', '2025-01-06T10:00:00Z'])
})

// Workaround: blank nodes get stable IRIs before they are stored.
test('one blank node label is two nodes in two loads', () => {
  const halves = ['_:a <urn:p> 1 .', '_:a <urn:q> 2 .']
  const joined = 'ASK { ?s <urn:p> 1; <urn:q> 2 }'
  expect(storeOf(halves.join('\n')).query(joined)).toBe(true)
  expect(storeOf(...halves).query(joined)).toBe(false)
})

// Workaround: a query is printed with parentheses around each arithmetic step.
test('a chain of subtractions is read from the right', () => {
  expect(evaluate('10 - 2 - 3')).toBe('11')
  expect(evaluate('(10 - 2) - 3')).toBe('5')
})
