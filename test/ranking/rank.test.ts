import { afterAll, expect, test } from 'vitest'
import { openGraph, shippedQueries } from '../../src/index.js'
import { EdgeList } from '../../src/ranking/edges.js'
import { followPattern } from '../../src/ranking/follows.js'
import { account, address, edgesQuery } from '../support/follows.js'

const graph = await openGraph()
afterAll(() => graph.close())

const rank = (edges, options = {}, seeds = [1]) =>
  graph.rank(seeds.map(address), { edges: typeof edges === 'string' ? edges : edgesQuery(edges), ...options })
const scores = (...pairs) =>
  pairs.map(([n, score]) => ({ account: account(n), score: score === 0 ? 0 : expect.closeTo(score, 11) }))

// biome-ignore format: a table
test.each([
  // Each step of a chain or a cycle keeps `damping` of the one before.
  ['a cycle', [[1, 2], [2, 3], [3, 1]], [[1, 4 / 7], [2, 2 / 7], [3, 1 / 7]]],
  ['a dead end goes back to the seeds', [[1, 2], [2, 3]], [[1, 4 / 7], [2, 2 / 7], [3, 1 / 7]]],
  ['what no seed reaches is exactly zero', [[1, 2], [3, 4], [4, 3], [4, 2, 1e9]], [[1, 2 / 3], [2, 1 / 3], [3, 0], [4, 0]]],
  ['repeated edges add, in any numeric type', [[1, 2], [1, 3, '1.5'], [1, 3, '15e-1']], [[1, 2 / 3], [3, 1 / 4], [2, 1 / 12]]],
  ['a self-loop is an edge', [[1, 2], [2, 2]], [[1, 1 / 2], [2, 1 / 2]]],
  ['a weight of zero carries nothing', [[1, 2], [2, 3, 0]], [[1, 2 / 3], [2, 1 / 3], [3, 0]]],
  ['weights whose sum is past a double', [[1, 2, '1e308'], [1, 3, '1e308']], [[1, 2 / 3], [2, 1 / 6], [3, 1 / 6]]],
])('%s', async (_name, edges, expected) => {
  expect((await rank(edges, { damping: 0.5 })).scores).toEqual(scores(...expected))
})

const SWING = [
  [1, 2],
  [2, 1],
]

test.each([undefined, 0, 0.999])('a walk that swings for ever still converges, with damping %s', async (damping) => {
  const d = damping ?? 0.85
  expect((await rank(SWING, { damping })).scores).toEqual(scores([1, 1 / (1 + d)], [2, d / (1 + d)]))
})

test('seeds are a set of addresses in any case, and a limit cuts only the list', async () => {
  const seeds = [`${address(1).toUpperCase()}, ${account(1)}`, address(2)]
  expect(await graph.rank(seeds, { edges: edgesQuery(SWING), limit: 1 })).toEqual({
    scores: scores([1, 0.5]),
    edges: 2,
    nodes: 2,
    reached: 2,
    warnings: [],
  })
})

test('parameters bind, and columns may come in any order', async () => {
  const edges = `SELECT ?weight ?other ?to ?from { VALUES (?from ?to ?other) { (<${account(1)}> <urn:x> 0) } BIND ($w AS ?weight) }`
  expect((await rank(edges, { params: { w: 2 } })).reached).toBe(2)
  expect((await rank(edges, { params: { w: 0 } })).reached).toBe(1)
})

test('a seed in no edge, and no edges at all, give scores and a warning', async () => {
  expect(await rank([[1, 2]], { damping: 0.5 }, [1, 3])).toMatchObject({
    scores: scores([1, 0.4], [3, 0.4], [2, 0.2]),
    warnings: [expect.stringContaining(`${account(3)} is in no edge`)],
  })
  expect(await rank([], {}, [1, 2])).toMatchObject({
    scores: scores([1, 0.5], [2, 0.5]),
    warnings: [expect.stringContaining('no edges')],
  })
})

test.each([
  ...['-1', '"1"', 'true', '<urn:x>', '"INF"^^xsd:double', '"NaN"^^xsd:double', '""^^xsd:integer', 'UNDEF'].map(
    (weight) => [[[1, 2, weight]], /row 1 of the edges, \?weight is .* finite number/],
  ),
  [[[1, `"${address(2)}"`]], /\?to is "0x.* must be an IRI/],
  [[['UNDEF', 2]], /\?from is unbound/],
  ['SELECT ?from ?to { ?from ?p ?to }', /gives no \?weight.*\(1 AS \?weight\)/],
  ['ASK {}', /must be a SELECT/],
  ['CONSTRUCT WHERE { ?from ?weight ?to }', /must be a SELECT/],
  ['folows', /no shipped query/],
])('refuses the edges %j', async (edges, message) => {
  await expect(rank(edges)).rejects.toMatchObject({ code: 'input', message: expect.stringMatching(message) })
})

test.each([
  [[], {}, /needs a seed/],
  ['alice.eth', {}, /A seed is an address/],
  [undefined, {}, /rank takes an address/],
  [Array.from({ length: 10_001 }, (_, n) => `0x${String(n).padStart(40, '0')}`), {}, /up to 10000 seeds/],
  ...[1, -0.1, Number.NaN, 'high'].map((damping) => [address(1), { damping }, /`damping` takes .* 0 to 0.999/]),
])('refuses bad seeds and options (%#)', async (seeds, options, message) => {
  await expect(graph.rank(seeds, options)).rejects.toThrow(message)
})

test('refuses more edges or nodes than its limits', () => {
  const add = (...ends) =>
    new EdgeList({ edges: 2, nodes: 2 }).add(
      ['from', 'to', 'weight'],
      ends.map((to) => ['<urn:a>', `<urn:${to}>`, '"1"^^<http://www.w3.org/2001/XMLSchema#integer>']),
    )
  expect(() => add('b', 'b')).not.toThrow()
  expect(() => add('b', 'b', 'b')).toThrow('up to 2 edges')
  expect(() => add('b', 'c')).toThrow('up to 2 nodes')
})

test('stops when aborted after the edges are read, and saves nothing', async () => {
  const stop = new AbortController()
  const options = { save: 'stopped', signal: stop.signal, onProgress: () => stop.abort(new Error('enough')) }
  await expect(rank(SWING, options)).rejects.toThrow('enough')
  expect((await graph.status()).datasets).toEqual([])
})

test('the shipped query and the workbench mean the same by following', () => {
  expect(shippedQueries().find(({ name }) => name === 'follows').text).toContain(`WHERE {${followPattern()}}`)
})
