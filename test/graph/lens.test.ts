import { formatEther, parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { holdersOf, labelOf, positions, stakedOn, triples } from '../support/sample-facts.js'

const graph = await openGraph()
beforeAll(async () => {
  await graph.sync({ network: 'sample' })
  await graph.addMapping('intuition')
})
afterAll(() => graph.close())

const follows = triples.filter((triple) => labelOf(triple.predicateId) === 'follow')
const tags = triples.filter((triple) => labelOf(triple.predicateId) === 'has tag')
const trusted = [...new Set(positions.map(({ account }) => account))].sort().slice(0, 3)
const median = tags.map(({ id }) => stakedOn(id)).sort((a, b) => (a < b ? -1 : 1))[tags.length >> 1]
const pairs = (list) => [...new Set(list.map((triple) => `${triple.subjectId} ${triple.objectId}`))].sort()

describe.each([
  ['supported', { supported: true }, ({ id, counterId }) => stakedOn(id) > stakedOn(counterId)],
  ['least support, to the wei', { minSupport: formatEther(median) }, ({ id }) => stakedOn(id) >= median],
  ['a wei more', { minSupport: formatEther(median + 1n) }, ({ id }) => stakedOn(id) > median],
  [
    'trust',
    { trust: trusted.join(',').replaceAll('ethereum:', '') },
    ({ id }) => trusted.some((account) => holdersOf(id).has(account)),
  ],
  [
    'two at once',
    { supported: true, minSupport: 5 },
    ({ id, counterId }) => stakedOn(id) > stakedOn(counterId) && stakedOn(id) >= parseEther('5'),
  ],
])('the lens "%s"', (_name, lens, passes) => {
  const found = async (path, options = {}) =>
    (await graph.rows(`SELECT * { ?x ${path} ?y . ?x sg:termId ?s . ?y sg:termId ?o }`, { ...lens, ...options }))
      .map(({ s, o }) => `${s} ${o}`)
      .sort()

  test('lets through exactly the edges of the claims that pass, mapped ones too', async () => {
    expect(tags.filter(passes).length).toBeLessThan(tags.length)
    expect(await found('schema:keywords')).toEqual(pairs(tags.filter(passes)))
    expect(await found('schema:keywords', { load: 'all' })).toEqual(pairs(tags.filter(passes)))
    expect(await graph.rows('SELECT (COUNT(*) AS ?n) { ?t a sg:Triple }', lens)).toEqual([{ n: triples.length }])
    const edges = (await exportedLines(graph, lens)).filter((line) => /^\S+ <urn:stakegraph:\S+:term:\w+> /.test(line))
    expect(edges).toHaveLength(triples.filter(passes).length)
  })

  test('is all that a path sees', async () => {
    const reached = new Set(pairs(follows.filter(passes)))
    for (const pair of reached) {
      for (const next of follows.filter((triple) => passes(triple) && pair.endsWith(triple.subjectId)))
        reached.add(`${pair.split(' ')[0]} ${next.objectId}`)
    }
    expect(await found('schema:follows+')).toEqual([...reached].sort())
  })
})

test('a lens follows new trades, and with --as-of judges by the stakes of that time', async () => {
  const growing = await testGraph()
  const [query, lens] = [
    'SELECT * { ?t rdf:predicate ?p . ?s ?p ?o } ORDER BY ?t ?s ?o',
    { minSupport: 8, supported: true },
  ]
  await growing.sync({ network: 'sample', toBlock: 200 })
  const then = await growing.rows(query, lens)
  expect(await graph.rows(query, { ...lens, asOf: 200 })).toEqual(then)
  await growing.sync({ network: 'sample' })
  expect(await growing.rows(query, lens)).toEqual(await graph.rows(query, lens))
  expect(await growing.rows(query, lens)).not.toEqual(then)
})

test.each([{ minSupport: '1,5' }, { minSupport: -1 }, { trust: "0x1') OR 1=1 --" }])('refuses %j', async (lens) => {
  await expect(graph.query('ASK {}', lens)).rejects.toMatchObject({ code: 'input' })
})
