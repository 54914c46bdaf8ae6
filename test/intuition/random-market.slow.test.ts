// Redeem values and profits against the real contracts. `RUNS=50 SEED=100` tries other seeds.
import { dirname, join } from 'node:path'
import { formatEther, parseEther } from 'viem'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startAnvil } from '../support/anvil.js'
import { testGraph } from '../support/graphs.js'
import { MultiVault } from '../support/multivault.js'
import { dice } from '../support/random-data.js'
import { FEATS, randomMarket } from '../support/random-market.js'
import { scratchFiles } from '../support/scratch-files.js'
import { explained, inSql } from '../support/sql-path.js'

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 1)
const folder = dirname(scratchFiles()('empty', ''))

const total = (amounts) => amounts.reduce((sum, amount) => sum + amount, 0n)

function holdings({ flows, positions }) {
  return [...flows].map(([key, flow]) => {
    const [account, term] = key.split(' ')
    const value = total(positions.filter((p) => p.account === account && p.term === term).map((p) => p.value))
    return { account, term, value, profit: flow + value }
  })
}

/** Each query, with the rows that the chain's own answers give. */
const QUERIES = {
  'SELECT ?account ?id ?curve ?value { ?p sg:redeemValue ?value ; sg:account ?account ; sg:vault [ sg:curveId ?curve ; sg:term/sg:termId ?id ] }':
    ({ positions }) =>
      positions.filter(({ isDust }) => !isDust).map(({ account, term, curve, value }) => [account, term, curve, value]),
  'SELECT ?account ?id ?value ?profit { ?h sg:holder ?account ; sg:heldTerm/sg:termId ?id ; sg:holdingValue ?value ; sg:profit ?profit }':
    (step) => holdings(step).map(Object.values),
  'SELECT ?account ?value ?profit { ?t sg:profitOf ?account ; sg:totalRedeemValue ?value ; sg:totalProfit ?profit }': (
    step,
  ) =>
    [...new Set(holdings(step).map(({ account }) => account))].map((account) => {
      const own = holdings(step).filter((holding) => holding.account === account)
      return [account, total(own.map(({ value }) => value)), total(own.map(({ profit }) => profit))]
    }),
}

/** `ask` gives a query's result. */
async function expectStep(step, way, ask) {
  for (const [query, rowsOf] of Object.entries(QUERIES)) {
    const { variables, bindings } = (await ask(query)).result
    const found = bindings.map((row) => variables.map((name) => row[name].value.replace('ethereum:', '')).join(' '))
    const expected = rowsOf(step).map((row) =>
      row.map((cell) => (typeof cell === 'bigint' ? formatEther(cell) : cell)).join(' '),
    )
    expect(found.sort(), `${way}, after "${step.what}" in block ${step.block}: ${query}`).toEqual(expected.sort())
  }
}

/** A graph on a new store, and a check of that store by each way of answering. */
async function graphAndCheck(name) {
  const store = join(folder, name)
  const graph = await testGraph({ store })
  // It may load so few quads that SQLite has to answer.
  const small = await testGraph({ store, maxQuads: 1 })
  async function check(step, options = {}) {
    const way = `${name} ${JSON.stringify(options)}`
    await expectStep(step, way, (query) => explained(graph, query, options))
    const ask = step.positions.length > 1 ? inSql : explained
    await expectStep(step, `${way} in SQL`, (query) => ask(small, query, options))
    await expectStep(step, `${way} all loaded`, (query) => explained(graph, query, { ...options, load: 'all' }))
  }
  return { graph, check }
}

test.each(Array.from({ length: RUNS }, (_, i) => SEED + i))(
  'every redeem value is what previewRedeem gives, and every profit what the balance shows (seed %i)',
  async (seed) => {
    const random = dice(seed)
    const anvil = await startAnvil()
    onTestFinished(anvil.stop)
    const vault = await MultiVault.deploy(anvil)
    const source = { rpc: anvil.url, contract: vault.address, ipfs: false }
    const [warm, late] = [await graphAndCheck(`follower-${seed}`), await graphAndCheck(`latecomer-${seed}`)]

    const stop = new AbortController()
    let following: Promise<unknown>
    let rollbacks = 0
    const onChange = ({ rolledBackTo }) => (rollbacks += rolledBackTo === undefined ? 0 : 1)
    const market = await randomMarket(vault, random, async (step) => {
      following ??= warm.graph.sync({ ...source, follow: true, pollInterval: 0.01, signal: stop.signal, onChange })
      const caughtUp = async () => expect((await warm.graph.status()).sources[0].block).toBe(step.block)
      await Promise.race([following, vi.waitFor(caughtUp, { timeout: 30_000, interval: 5 })])
      if (/deposit|redemption/.test(step.what)) await expectStep(step, 'warm', (query) => explained(warm.graph, query))
      else await warm.check(step)
    })

    await market.open()
    await market.play()
    for (const withTrades of [false, true]) await market.reorg({ withTrades })
    expect([...market.feats]).toEqual(expect.arrayContaining(FEATS))
    expect(rollbacks).toBeGreaterThanOrEqual(2)

    // The latecomer never saw the first fees in force, and stops once on its way.
    const steps = market.steps()
    const pause = random.pick(steps)
    await late.graph.sync({ ...source, toBlock: pause.block })
    await late.check(pause)
    await late.graph.sync(source)
    await late.check(steps.at(-1))

    const changed = steps.findIndex(({ what }) => what === 'new fees')
    for (const step of [steps[3], steps[changed - 1], steps[changed], ...random.times(3, 3, () => random.pick(steps))])
      for (const { check } of [warm, late]) await check(step, { asOf: step.block })
    expect(await late.graph.verify({ all: true })).toMatchObject({ ok: true })

    const profits = []
    for (const account of market.accounts) {
      const profit = formatEther(await market.leave(account))
      const terms = await warm.graph.rows('profit-and-loss', { params: { account } })
      expect(formatEther(total(terms.map((term) => parseEther(term.profit))))).toBe(profit)
      for (const term of terms) expect(term).toMatchObject({ accountProfit: profit, redeemValue: '0' })
      profits.push({ account: `ethereum:${account}`, profit })
    }
    profits.sort((a, b) => b.profit - a.profit)
    await late.graph.sync(source)
    expect(await late.graph.rows('leaderboard')).toMatchObject(profits)
    stop.abort()
    await following
  },
  300_000,
)
