import { MultiVaultAbi } from '@0xintuition/protocol'
import { encodeAbiParameters, encodeEventTopics, formatEther, getAbiItem, numberToHex, parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { NETWORKS } from '../../../src/index.js'
import { atomCreated, atomId, logLines } from '../../support/atom-logs.js'
import { testGraph } from '../../support/graphs.js'
import { CONTRACT } from '../../support/node.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const address = (n) => numberToHex(n, { size: 20 })
const [ANN, BOB] = [address(0xa), address(0xb)]
// With these a redemption on curve 1 keeps 99% of the shares' part, or 97% when a whole share stays in the vault.
const FEES = JSON.stringify({ protocolFee: 100, exitFee: 200, slope: `${10n ** 17n}`, offset: `${3n * 10n ** 19n}` })

function event(eventName, atom, curveId, parties, tokens) {
  const amounts = Object.entries(tokens).map(([name, amount]) => [name, parseEther(String(amount))])
  const args = { termId: atomId(atom), curveId, vaultType: 0, ...parties, ...Object.fromEntries(amounts) }
  const inputs = getAbiItem({ abi: MultiVaultAbi, name: eventName }).inputs.filter(({ indexed }) => !indexed)
  const values = inputs.map(({ name }) => args[name])
  return {
    topics: encodeEventTopics({ abi: MultiVaultAbi, eventName, args }),
    data: encodeAbiParameters(inputs, values),
  }
}

const totals = (atom, totalAssets, totalShares, curve = 1) =>
  event(
    'SharePriceChanged',
    atom,
    curve,
    {},
    { sharePrice: curve === 2 ? (totalShares + 30) / 10 : 1, totalAssets, totalShares },
  )
const deposit = (atom, receiver, assets, shares, { balance = shares, sender = receiver, curve = 1 } = {}) =>
  event(
    'Deposited',
    atom,
    curve,
    { sender, receiver },
    { assets, assetsAfterFees: shares, shares, totalShares: balance },
  )
const redeem = (atom, receiver, assets, shares, { balance = 0, sender = receiver } = {}) =>
  event('Redeemed', atom, 1, { sender, receiver }, { assets, fees: 0.5, shares, totalShares: balance })
const migrate = (atom, receiver, assets, shares) =>
  event(
    'Deposited',
    atom,
    1,
    { sender: CONTRACT, receiver },
    { assets, assetsAfterFees: assets, shares, totalShares: shares },
  )
/** An atom whose share is worth 2 tokens. */
const open = (atom) => [atomCreated(atom), totals(atom, 2000, 1000)]

let files = 0
async function synced(blocks, options = {}, contract = CONTRACT) {
  const graph = await testGraph()
  const logs = save(`${files++}.ndjson`, logLines(blocks).join('\n').replaceAll(CONTRACT, contract))
  const sync = (more = {}) => graph.sync({ logs, chainId: 31337, ipfs: false, fees: FEES, ...more })
  await sync(options)
  const warnings: string[] = []
  const ask = async (query, more = {}) => {
    const rows = await graph.rows(query, { amounts: 'string', onWarning: (warning) => warnings.push(warning), ...more })
    return rows.map((row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)))
  }
  const byTerm = async (account, more = {}) =>
    (await ask('profit-and-loss', { params: { account }, ...more })).map(({ id, ...row }) => row)
  return { sync, ask, byTerm, warnings }
}

describe('with the whole history', () => {
  const BLOCKS = [
    [...open('held'), ...open('closed'), ...open('migrated')],
    [migrate('migrated', ANN, 80, 40), migrate('migrated', ANN, 15, 10)],
    [deposit('held', ANN, 11, 10, { sender: BOB }), deposit('closed', ANN, 6, 5)],
    [totals('held', 500, 10, 2), deposit('held', ANN, 40, 10, { curve: 2 })],
    [redeem('closed', ANN, 4, 5, { sender: BOB }), redeem('migrated', ANN, 9, 5, { balance: 5 })],
  ]
  // "held" redeems for 97% of 10 × 2 on curve 1, and of (40² − 30²) × 0.05 on curve 2.
  const NOW = [
    { label: 'migrated', profit: '3.7', redeemValue: '9.7', received: '9', paid: '15', migrated: true },
    { label: 'held', profit: '2.35', redeemValue: '53.35', received: '0', paid: '51' },
    { label: 'closed', profit: '-2', redeemValue: '0', received: '4', paid: '6' },
  ].map((row) => ({ ...row, accountProfit: '4.05' }))
  const AT_BLOCK_3 = [
    { label: 'held', profit: '8.4', redeemValue: '19.4', received: '0', paid: '11' },
    { label: 'migrated', profit: '4.4', redeemValue: '19.4', received: '0', paid: '15', migrated: true },
    { label: 'closed', profit: '3.7', redeemValue: '9.7', received: '0', paid: '6' },
  ].map((row) => ({ ...row, accountProfit: '16.5' }))

  test('the holder is charged whoever sent the trade, and only the last migration counts', async () => {
    const { ask, byTerm, sync, warnings } = await synced(BLOCKS, { toBlock: 3 })
    expect(await byTerm(ANN)).toEqual(AT_BLOCK_3)
    await sync()
    expect(await byTerm(ANN)).toEqual(NOW)
    expect(await byTerm(ANN, { load: 'all' })).toEqual(NOW)
    expect(await byTerm(ANN, { asOf: 3 })).toEqual(AT_BLOCK_3)
    expect(await byTerm(BOB)).toEqual([])
    expect(await ask('leaderboard')).toEqual([
      {
        account: `ethereum:${ANN}`,
        profit: '4.05',
        redeemValue: '63.05',
        received: '13',
        paid: '72',
        migratedHoldings: 1,
      },
    ])
    const held = await ask('portfolio', { params: { account: ANN } })
    expect(held.map((row) => [row.label, row.curve, row.redeemValue, row.termProfit, row.migrated])).toEqual([
      ['held', 2, '33.95', '2.35', undefined],
      ['held', 1, '19.4', '2.35', undefined],
      ['migrated', 1, '9.7', '3.7', true],
    ])
    expect(warnings.filter((warning) => /profit/.test(warning))).toEqual([])

    const sums = 'SELECT (SUM(?p) AS ?sum) (COUNT(*) AS ?n) { ?h sg:heldTerm/rdfs:label ?l ; sg:profit ?p }'
    expect(await ask(sums)).toEqual([{ sum: '4.05', n: 3 }])
    expect(await ask(sums, { asOf: 2 })).toEqual([{ sum: '4.4', n: 1 }])
    expect(await ask('SELECT * { ?x sg:migrated true }')).toHaveLength(2)
  })
})

describe('a holding and its account have no profit', () => {
  const KNOWN = { label: 'known', profit: '8.4', redeemValue: '19.4', received: '0', paid: '11' }
  const known = [...open('known'), deposit('known', ANN, 11, 10), deposit('known', BOB, 12, 10)]

  test.each([
    [
      'on an unknown curve',
      [known, [...open('other'), totals('other', 5, 5, 7), deposit('other', ANN, 6, 5, { curve: 7 })]],
      {},
      { label: 'other', received: '0', paid: '6' },
      /curve/,
      ['7.4'],
    ],
    [
      'when a trade is missing from the logs',
      [known, [...open('other'), deposit('other', ANN, 6, 5, { balance: 10 })]],
      {},
      { label: 'other', redeemValue: '19.4' },
      /Some trades of .* are missing/,
      ['7.4'],
    ],
    [
      'when the sync began after the term was created',
      [open('other'), known, [totals('other', 2000, 1000), deposit('other', ANN, 6, 5)]],
      { fromBlock: 2 },
      { label: atomId('other') },
      /first trades of .* were not synced/,
      [],
    ],
  ])('%s', async (_, blocks, options, unknown, warning, ranked) => {
    const { ask, byTerm, warnings } = await synced(blocks, options)
    expect(await byTerm(ANN)).toEqual([KNOWN, unknown])
    expect(warnings.join()).toMatch(warning)
    expect((await ask('leaderboard')).map(({ profit }) => profit)).toEqual(ranked)
  })
})

test('dust has no redeem value, with a warning, and counts as nothing in a profit', async () => {
  // One wei of proceeds owes two fees, each rounded up to a wei, so the contract's subtraction underflows.
  const wei = formatEther(1n)
  const { ask, byTerm, warnings } = await synced([
    [atomCreated('a'), totals('a', 1000, 1000), deposit('a', ANN, 11, 10)],
    [redeem('a', ANN, 9, '9.999999999999999999', { balance: wei })],
    [deposit('a', ANN, 2, 1, { balance: '1.000000000000000001' })],
  ])
  const values = 'SELECT ?shares ?value { ?p sg:shares ?shares OPTIONAL { ?p sg:redeemValue ?value } }'
  expect(await byTerm(ANN, { asOf: 2 })).toMatchObject([{ profit: '-2', redeemValue: '0' }])
  expect(await ask(values)).toEqual([{ shares: '1.000000000000000001', value: '0.969999999999999999' }])
  expect(warnings.join()).not.toMatch(/reverts/)
  for (const load of ['demand', 'all']) {
    warnings.length = 0
    expect(await ask(values, { asOf: 2, load })).toEqual([{ shares: wei }])
    expect(warnings.join()).toMatch(/no redeem value.*reverts/)
  }
})

test('a total says so when nothing tells whether the skipped blocks had trades', async () => {
  const { byTerm, warnings } = await synced([[], [...open('a'), deposit('a', ANN, 11, 10)]], { fromBlock: 2 })
  expect(await byTerm(ANN)).toMatchObject([{ accountProfit: '8.4' }])
  expect(warnings.join()).toMatch(/counts trades from block 2/)
})

test("there is no total when the sync began after a preset's first block", async () => {
  const { chainId, contract, fromBlock } = NETWORKS.intuition
  const blocks = [...Array(fromBlock).fill([]), [...open('a'), deposit('a', ANN, 11, 10)]]
  const { byTerm, warnings } = await synced(blocks, { chainId, fromBlock: fromBlock + 1 }, contract)
  expect(await byTerm(ANN)).toEqual([{ label: 'a', profit: '8.4', redeemValue: '19.4', received: '0', paid: '11' }])
  expect(warnings.join()).toMatch(/first trades of .* were not synced/)
})

test('the leaderboard finds the largest profits among more accounts than it works out exactly', async () => {
  const accounts = Array.from({ length: 120 }, (_, i) => ({ account: address(i + 1), n: (i * 37) % 120 }))
  const trades = accounts.map(({ account, n }) =>
    [
      [deposit('a', account, 10 + n / 8, 10)],
      // Counted twice, these migrations would rank last.
      [migrate('a', account, 900, 450), migrate('a', account, 10 + n / 8, 10)],
      [deposit('a', account, 30 + n / 8, 20), redeem('a', account, 20, 10, { balance: 10 })],
      [deposit('a', account, 24.55 + n / 8, 10, { curve: 2 })],
    ].at(n % 4),
  )
  const { ask } = await synced([[...open('a'), totals('a', 500, 10, 2)], trades.flat(), [totals('a', 4000, 1000)]])
  const explained: unknown[] = []
  const rows = await ask('leaderboard', { asOf: 2, limit: 8, onExplain: (explanation) => explained.push(explanation) })
  expect(rows.map(({ account, profit }) => [account, profit])).toEqual(
    accounts
      .toSorted((a, b) => a.n - b.n)
      .slice(0, 8)
      .map(({ account, n }) => [`ethereum:${account}`, formatEther(parseEther('9.4') - parseEther(String(n / 8)))]),
  )
  expect(JSON.stringify(explained)).toContain('The store ranked')
  expect(await ask('leaderboard', { limit: 8 })).toEqual(await ask('leaderboard', { limit: 8, load: 'all' }))
})

test('a 1.x source keeps its portfolio, and has no profit but a warning', async () => {
  const { options, middle } = recording('v1-upgraded')
  const graph = await testGraph()
  await graph.sync({ ...options, toBlock: Number(middle.lastBlock) })
  const { account } = middle.positions.find((position) => !middle.ghostShareHolders.includes(position.account))
  const warnings: string[] = []
  const given = { params: { account }, limit: 1000, onWarning: (warning) => warnings.push(warning) }
  const rows = await graph.rows('portfolio', given)
  expect(rows).toHaveLength(middle.positions.filter((position) => position.account === account).length)
  expect(rows.filter((row) => row.termProfit !== null)).toEqual([])
  expect(warnings).toEqual([expect.stringMatching(/no redeem value or profit/)])
  expect(await graph.rows('profit-and-loss', given)).toEqual([])
})
