import { expect, test } from 'vitest'
import { momentOf } from '../../src/graph/as-of.js'
import { contractState, graphState } from '../support/contract-state.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { recording } from '../support/recordings.js'

test.each([
  [120, { block: 120 }],
  ['0x78', { block: 120 }],
  ['2026-03-01', { time: Date.UTC(2026, 2, 1, 23, 59, 59) / 1000 }],
  ['2026-03-01 12:00', { time: Date.UTC(2026, 2, 1, 12) / 1000 }],
  ['2026-03-01T12:00:00+02:00', { time: Date.UTC(2026, 2, 1, 10) / 1000 }],
  [new Date(5500), { time: 5 }],
])('reads %j', (given, moment) => expect(momentOf(given)).toEqual(moment))

test.each(['01/02/2026', '2026-02-30', '2026-13-01', -1, 1.5, 'latest', new Date(Number.NaN)])(
  'refuses %j',
  (given) => {
    expect(() => momentOf(given)).toThrow(/`asOf` takes/)
  },
)

test("the time of the middle block gives the contract's answers then", async () => {
  const { options, middle } = recording('v1-upgraded')
  const graph = await testGraph()
  await graph.sync(options)
  const asOf = new Date(Number(middle.lastBlockTimestamp) * 1000)
  expect(await graphState(graph, { asOf })).toEqual(contractState(middle))
  expect(await exportedLines(graph, { asOf: '1999-12-31' })).toEqual([])
})

test('the shipped queries answer as on a store that stopped there', async () => {
  const [graph, stopped] = [await testGraph(), await testGraph()]
  await graph.sync({ network: 'sample' })
  await stopped.sync({ network: 'sample', toBlock: 200 })
  for (const name of ['top-claims', 'largest-stakers', 'daily-activity', 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }']) {
    const then = await graph.rows(name, { asOf: 200 })
    expect(then, name).toEqual(await stopped.rows(name))
    expect(then, name).not.toEqual(await graph.rows(name))
  }
  const warnings = []
  await stopped.query('ASK {}', { asOf: 250, onWarning: (text) => warnings.push(text) })
  expect(warnings).toEqual(['sample is synced only to block 200, and is shown as of that.'])
})

test('a block number is refused when the store holds several chains', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample' })
  await graph.sync({ ...recording('v1-upgraded').options, chainId: 8453, toBlock: 90 })
  await expect(graph.query('ASK {}', { asOf: 80 })).rejects.toThrow(/several chains, so give a date/)
})
