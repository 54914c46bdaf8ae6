import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseEther } from 'viem'
import { afterAll, describe, expect, test } from 'vitest'
import { contractState, graphState } from '../support/contract-state.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { GENERATIONS, recording } from '../support/recordings.js'

const folder = mkdtempSync(join(tmpdir(), 'recordings-'))
afterAll(() => rmSync(folder, { recursive: true }))

describe.each(GENERATIONS)('%s', (generation) => {
  const { middle, last, options, lines } = recording(generation)

  test("equals the contract's answers at the middle and the last block, in two steps as in one", async () => {
    const stepped = await testGraph()
    await stepped.sync({ ...options, toBlock: Number(middle.lastBlock) })
    expect(await graphState(stepped)).toEqual(contractState(middle))
    const report = await stepped.sync(options)
    expect(await graphState(stepped)).toEqual(contractState(last))
    expect(report.warnings.filter((warning) => /inexact|not synced/.test(warning))).toEqual([])

    const whole = await testGraph()
    await whole.sync(options)
    const exported = await exportedLines(whole)
    expect(await exportedLines(stepped)).toEqual(exported)
    expect(new Set(exported).size).toBe(exported.length)

    expect((await whole.sync(options)).sources[0].events).toBe(0)
    expect(await exportedLines(whole)).toEqual(exported)
    const detected = { 'v1.0': '1.0', 'v1.5': '1.5', 'v1-upgraded': '1.5' }[generation] ?? 'v2'
    expect((await whole.status()).sources[0].generation).toBe(detected)
  })

  test("as of the middle block, a store synced to the end gives the contract's answers then", async () => {
    const asOf = Number(middle.lastBlock)
    const [graph, stopped] = [await testGraph(), await testGraph()]
    await graph.sync(options)
    await stopped.sync({ ...options, toBlock: asOf })
    expect(await graphState(graph, { asOf })).toEqual(contractState(middle))
    expect(await exportedLines(graph, { asOf })).toEqual(await exportedLines(stopped))
  })

  test('files cut in the middle of transactions give the same state', async () => {
    const graph = await testGraph()
    const all = lines()
    const tripleBonus = last.initialConfig.triple.atomDepositFractionOnTripleCreation
    for (let start = 0; start < all.length; start += 331) {
      const logs = join(folder, `${generation}-${start}.ndjson`)
      writeFileSync(logs, all.slice(start, start + 331).join('\n'))
      await graph.sync({ ...options, logs, tripleBonus })
    }
    expect(await graphState(graph)).toEqual(contractState(last))
  })

  test("each term's and each portfolio's sums equal those of the contract's answers", async () => {
    const graph = await testGraph()
    await graph.sync(options)
    const held = last.positions.filter((position) => !last.ghostShareHolders.includes(position.account))
    const sum = (values) => values.reduce((total, value) => total + BigInt(value), 0n)
    const terms = await graph.rows(
      'SELECT * { ?t sg:termId ?id; sg:staked ?staked; sg:totalMarketCap ?cap; sg:holders ?holders }',
    )
    expect(terms).toHaveLength(last.atoms.length + 2 * last.triples.length)
    for (const { id, staked, cap, holders } of terms) {
      const vaults = last.vaults.filter((vault) => vault.termId === id)
      expect(parseEther(staked)).toBe(sum(vaults.map((vault) => vault.totalAssets)))
      expect(parseEther(cap)).toBe(
        sum(vaults.map((v) => (BigInt(v.totalShares) * BigInt(v.currentSharePrice)) / 10n ** 18n)),
      )
      expect(holders).toBe(new Set(held.filter((p) => p.termId === id).map((p) => p.account)).size)
    }
    const portfolios = await graph.rows(
      'SELECT * { ?p sg:owner ?owner; sg:positionCount ?count; sg:portfolioValue ?value }',
    )
    expect(portfolios).toHaveLength(new Set(held.map((position) => position.account)).size)
    for (const { owner, count, value } of portfolios) {
      const own = held.filter((position) => `ethereum:${position.account}` === owner)
      const worth = own.map((p) => {
        const vault = last.vaults.find((v) => v.termId === p.termId && v.curveId === p.curveId)
        return (BigInt(p.shares) * BigInt(vault.totalAssets)) / BigInt(vault.totalShares)
      })
      expect([count, parseEther(value)]).toEqual([own.length, sum(worth)])
    }
  })
})

test('1.0 without the triple bonus marks every vault whose totals are off, and says so', async () => {
  const { last, options } = recording('v1.0')
  const graph = await testGraph()
  const { warnings } = await graph.sync({ ...options, tripleBonus: undefined })
  expect(warnings.join()).toMatch(/inexact.*`tripleBonus`/)

  const [got, expected] = [await graphState(graph), contractState(last)]
  expect(got.positions).toEqual(expected.positions)
  const wrong = got.vaults.filter((vault) => !expected.vaults.includes(vault)).map((vault) => vault.split(' ')[0])
  const marked = await graph.rows('SELECT ?id { ?v sg:inexact true; sg:term/sg:termId ?id }')
  expect(wrong.length).toBeGreaterThan(100)
  expect(marked.map((row) => row.id).sort()).toEqual(wrong.sort())
})
