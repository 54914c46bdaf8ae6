import { formatEther } from 'viem'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { lockWriter } from '../../src/store/open.js'
import { scratchFolder } from '../support/cli.js'
import { account, address, edgesQuery, SEED, sampleFollows } from '../support/follows.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { events, labelOf, positions, sum, triples } from '../support/sample-facts.js'
import { sampleGraph } from '../support/served.js'

const folder = scratchFolder()
const graph = await sampleGraph()
const EDGES = 'SELECT * { ?s schema:keywords ?o } ORDER BY ?s ?o'
const SCORES = `SELECT ?account ?score { ?s sg:ranking/sg:rankingName $name ; sg:ranked ?account ; sg:score ?score }
  ORDER BY DESC(?score) ?account`
let report: Awaited<ReturnType<typeof graph.rank>>
beforeAll(async () => {
  report = await graph.rank(SEED, { save: 'trusted' })
})

async function warningsOf(query, options) {
  const warnings = []
  await graph.rows(query, { ...options, onWarning: (text) => warnings.push(text) })
  return warnings
}

test("the default edges are the sample's follows", async () => {
  expect(sampleFollows().length).toBeGreaterThan(5)
  expect(await graph.rows('follows')).toEqual(sampleFollows().map(([from, to]) => ({ from, to, weight: 1 })))
})

test('SPARQL, status and exports show the scores, the seeds and the block', async () => {
  const { sources, rankings, datasets } = await graph.status()
  const [{ iri: source, block }] = sources
  const named = 'urn:stakegraph:ranking:trusted'
  expect(rankings).toEqual([report.saved])
  expect(report.saved).toMatchObject({ seeds: 1, damping: 0.85, blocks: [{ source, block }] })
  expect(datasets).toContainEqual({ name: 'trusted', kind: 'ranking', graphs: [named] })
  for (const load of ['demand', 'all'])
    expect(await graph.rows(SCORES, { params: { name: 'trusted' }, load })).toEqual(report.scores)
  const about = `SELECT * { <${named}> a sg:Ranking ; sg:seed ?seed ; sg:computedAt [ sg:ofSource ?source ; sg:throughBlock ?block ] }`
  expect(await graph.rows(about)).toEqual([{ seed: `ethereum:${SEED}`, source, block }])
  expect(await exportedLines(graph, { graph: named })).toHaveLength(3 * report.nodes + 7)
})

test('trusted-claims weighs what each position cost by its score', async () => {
  const scoreOf = (holder) => report.scores.find(({ account }) => account === holder)?.score ?? 0
  const cost = ({ account, termId, curve, shares }) => {
    const deposits = events.filter(
      (e) => e.name === 'Deposited' && `ethereum:${e.receiver.toLowerCase()}` === account && e.termId === termId,
    )
    const total = (field) => sum(deposits.filter((e) => Number(e.curveId) === curve).map((e) => e[field]))
    return Number(formatEther((shares * total('assetsAfterFees')) / total('shares')))
  }
  const held = (...ids) => positions.filter(({ termId, account }) => ids.includes(termId) && scoreOf(account) > 0)
  const weighed = (id) => held(id).reduce((total, position) => total + scoreOf(position.account) * cost(position), 0)
  const expected = triples
    .filter(({ id, counterId }) => held(id, counterId).length > 0)
    .map(({ id, counterId }) => ({
      claim: labelOf(id),
      support: expect.closeTo(weighed(id), 9),
      opposition: expect.closeTo(weighed(counterId), 9),
      trustedHolders: new Set(held(id, counterId).map(({ account }) => account)).size,
      id,
    }))
  const byId = (a, b) => a.id.localeCompare(b.id)
  for (const load of ['demand', 'all']) {
    const rows = await graph.rows('trusted-claims', { limit: 1000, load })
    expect(rows.toSorted(byId)).toEqual(expected.toSorted(byId))
    expect(rows.some(({ opposition }) => opposition > 0)).toBe(true)
    expect(rows).toEqual(rows.toSorted((a, b) => b.support - a.support))
  }
})

test('a name that no ranking has gives the nearest, or how to save one', async () => {
  await expect(graph.rows(EDGES, { trust: 'trustd' })).rejects.toThrow('no ranking "trustd". Did you mean "trusted"?')
  await expect(exportedLines(graph, { trust: 'trustd' })).rejects.toMatchObject({ code: 'input' })
  expect(await warningsOf('trusted-claims', { params: { ranking: 'mine' } })).toEqual([
    'The store has no ranking "mine". It has: trusted. Save one with `stakegraph rank ADDRESS --save mine`.',
  ])
})

test('trust takes a ranking for the accounts that score, and follows its saving again and its removal', async () => {
  const holders = [...new Set(positions.map(({ account }) => account))].sort()
  const seen = []
  for (const [seed, followed, unreached] of [holders.slice(0, 3), holders.slice(3, 6)]) {
    const edges = edgesQuery([followed, unreached].map((to, i) => [`<${seed}>`, `<${to}>`, 1 - i]))
    const { scores } = await graph.rank(seed, { edges, save: 'mine' })
    expect(await graph.rows(SCORES, { params: { name: 'mine' } })).toEqual(scores)
    seen.push(await graph.rows(EDGES, { trust: 'mine' }))
    expect(seen.at(-1)).toEqual(await graph.rows(EDGES, { trust: [seed, followed] }))
    const all = await graph.rows(EDGES, { trust: [seed, followed, unreached] })
    expect(await graph.rows(EDGES, { trust: ['mine', unreached] })).toEqual(all)
    expect(seen.at(-1)).not.toEqual(all)
  }
  expect(seen[0]).not.toEqual(seen[1])
  await graph.remove('mine')
  expect(await graph.rows(SCORES, { params: { name: 'mine' } })).toEqual([])
  await expect(graph.rows(EDGES, { trust: 'mine' })).rejects.toThrow('no ranking "mine"')
})

test('a ranking of the past records that block, and a later one warns in a view of the past', async () => {
  const then = await testGraph()
  await then.sync({ network: 'sample', toBlock: 200, ipfs: false })
  const past = await graph.rank(SEED, { asOf: 200, save: 'past' })
  expect(past.scores).toEqual((await then.rank(SEED)).scores)
  expect(past.scores).not.toEqual(report.scores)
  expect(past.saved.blocks).toMatchObject([{ block: 200 }])
  expect(await warningsOf(EDGES, { asOf: 200, trust: 'past' })).toEqual([])
  expect(await warningsOf(EDGES, { asOf: 199, trust: 'past' })).toEqual([expect.stringContaining('hindsight')])
})

test.each([
  ['sample', /source "sample" has that name/],
  ...['', 'a b', 'a:1', '0xab', '-a', 'a'.repeat(65)].map((name) => [name, /`save` takes a name/]),
])('refuses to save as %j', async (save, message) => {
  await expect(graph.rank(SEED, { save })).rejects.toThrow(message)
})

test('a failed ranking leaves the saved one, which a backup holds', async () => {
  await expect(graph.rank(SEED, { edges: edgesQuery([[1, 2, -1]]), save: 'trusted' })).rejects.toThrow('?weight')
  const store = folder()
  await graph.backup(store)
  const copy = await testGraph({ store })
  expect(await copy.rows(SCORES, { params: { name: 'trusted' } })).toEqual(report.scores)

  // Another writer is reported before the query is even read, and does not stop a ranking that is not saved.
  onTestFinished(lockWriter(store))
  await expect(copy.rank(SEED, { edges: 'SELECT {', save: 'new' })).rejects.toMatchObject({ code: 'locked' })
  expect((await copy.rank(address(1), { edges: edgesQuery([]) })).scores).toEqual([{ account: account(1), score: 1 }])
})
