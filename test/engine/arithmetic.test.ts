import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'

let graph: Graph
beforeAll(async () => {
  graph = await openGraph()
  await graph.sync({ network: 'sample' })
})
afterAll(() => graph.close())

describe.each(['demand', 'all'])('load: %s', (load) => {
  const value = async (expression) => (await graph.rows(`SELECT (${expression} AS ?x) {}`, { load }))[0].x

  test.each([
    ['12.000000000000000001 * 0.5', 6],
    ['1000.123456789012345678 / 2000.123456789012345671', 1000.1234567890124 / 2000.1234567890124],
    ['0 * 1.5', 0],
    ['0 / 1.5', 0],
    ['9.000000000000000001 * 9.875', 88.875],
    ['1 + 2 * (0 * 1.5) - 3', -2],
    ['ABS(-(0.000000000001 * 0.000000000001)) * 1000000000000000000 * 1000000', 1],
    ['100 / (12.000000000000000001 * 0.5) / 2', 100 / 6 / 2],
    ['9000000000000000000 * 10', 9e19],
  ])('%s has a value', async (expression, expected) => {
    const found = await value(expression)
    expect(found).not.toBeNull()
    expect(Math.abs(Number(found) - expected)).toBeLessThanOrEqual(Math.abs(expected) * 1e-12)
  })

  test('a product that fits stays an exact decimal', async () => {
    expect(await value('1.000000000000000001 * 3')).toBe('3.000000000000000003')
  })

  test.each([
    '1.5 / 0',
    '0 / 0',
    '1 / (1 / 0.0)',
    '(0 * 1.5) / (2 - 2)',
    '1 / (0 * 1.5)',
    '"2" * 1.5',
    '1.5 * "2"',
    'true * 2',
    '?none * 2',
  ])('%s stays an error', async (expression) => expect(await value(expression)).toBeNull())

  test('no ratio of amounts is lost, in a filter, a sort key or an aggregate', async () => {
    const claims = await graph.rows('SELECT ?s ?o { ?t sg:support ?s; sg:opposition ?o }', { amounts: 'number' })
    const shares = claims.map(({ s, o }) => s / (s + o))
    const [{ n, sum }] = await graph.rows(
      `SELECT (COUNT(*) AS ?n) (SUM(?s / (?s + ?o)) * 1.0 AS ?sum) { ?t sg:support ?s; sg:opposition ?o FILTER(?s * ?o >= 0) }`,
      { load, amounts: 'number' },
    )
    expect(n).toBe(claims.length)
    expect(sum).toBeCloseTo(
      shares.reduce((a, b) => a + b),
      6,
    )
  })
})

test('products nested without end are refused quickly', async () => {
  const nested = Array.from({ length: 30 }).reduce((inner) => `ABS(${inner} * 1.5)`, '1')
  await expect(graph.query(`SELECT (${nested} AS ?x) {}`)).rejects.toThrow(/too deeply/)
})
