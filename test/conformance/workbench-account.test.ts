// Drives an account's page in Chromium. Expected figures come from the sample's logs and the contract's view results.
import type { Browser } from 'playwright-core'
import { formatEther, getAddress, parseEther, toHex } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { launchBrowser } from '../support/browser.js'
import { testGraph } from '../support/graphs.js'
import { atoms, events, labelOf, positions, sum, triples } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { button, column, eventually, id, logsWith, openTab, region } from '../support/workbench.js'

const CONTRACT = '0x41faf84994e8f04cac0b7cb102098c936536b698'
const TRADER = '0xcac6db049540bc92add1a20ce99b2bb09bd3856c'
const [MIGRANT, GIVER, WHALE, EXPLORER, STRANGER] = ['a', 'b', 'c', 'd', 'e'].map((digit) => `0x${digit.repeat(40)}`)
const MARKUP = '<img src=x onerror="window.broken=1">'
const TOKEN = 10n ** 18n
const MANY = 205
const FEES = '{"protocolFee": 125, "exitFee": 75, "slope": 1e17, "offset": 3e19, "rounding": "up"}'

const save = scratchFiles()
let browser: Browser
let graph: Graph
let server: Awaited<ReturnType<Graph['serve']>>

/** A new atom whose vault has only this deposit, of `shares` that are worth `assets`. */
function soleDeposit(n, name, { sender, receiver, paid, assets = paid, shares = assets, curveId = 1n }) {
  const vault = { termId: id(n), curveId, vaultType: 0, totalShares: shares }
  return [
    ['AtomCreated', { termId: id(n), atomData: toHex(name) }],
    ['SharePriceChanged', { ...vault, sharePrice: TOKEN, totalAssets: assets }],
    ['Deposited', { ...vault, sender, receiver, assets: paid, assetsAfterFees: paid, shares }],
  ]
}

beforeAll(async () => {
  const logs = logsWith([
    ...soleDeposit(1, MARKUP, { sender: CONTRACT, receiver: MIGRANT, paid: 10n * TOKEN, assets: 20n * TOKEN }),
    ...soleDeposit(2, 'gift', { sender: GIVER, receiver: MIGRANT, paid: 80_000n }),
    ...soleDeposit(3, 'new curve', { sender: EXPLORER, receiver: EXPLORER, paid: TOKEN, curveId: 9n }),
    ...Array.from({ length: MANY }, (_, i) =>
      soleDeposit(100 + i, `term ${i}`, { sender: WHALE, receiver: WHALE, paid: BigInt(i + 1) * TOKEN }),
    ).flat(),
  ])
  graph = await openGraph()
  await graph.sync({ logs: save('logs.ndjson', logs), chainId: 31337, ipfs: false, fees: FEES })
  server = await graph.serve({ port: 0 })
  browser = await launchBrowser()
})

afterAll(async () => {
  await browser?.close()
  await server?.close()
  await graph?.close()
})

const open = (route, options = {}) =>
  openTab(browser, route, { url: server.url, warned: /fees and curves|curve 9/, ...options })

const tradesOf = (account) => events.filter(({ receiver }) => receiver?.toLowerCase() === account)
const heldBy = (account) => positions.filter((position) => position.account === `ethereum:${account}`)
const cash = (trades, name) => sum(trades.filter((trade) => trade.name === name).map(({ assets }) => assets))

/** `previewRedeem`, as MultiVault and its curves compute it with the sample's settings. */
function redeemValue({ termId, curve, shares, value }) {
  const supply = (curveId) =>
    events.findLast((e) => e.name === 'SharePriceChanged' && e.termId === termId && e.curveId === curveId).totalShares
  let gross = value
  if (curve === 2) {
    const top = supply(2n) + 30n * TOKEN
    gross = (top ** 2n / TOKEN - ((top - shares) ** 2n + TOKEN - 1n) / TOKEN) / 20n
  }
  const fee = (rate) => (gross * rate + 9999n) / 10_000n
  return gross - fee(125n) - (supply(1n) - (curve === 1 ? shares : 0n) >= TOKEN ? fee(75n) : 0n)
}

function figuresOf(trades, held) {
  const [value, received, paid] = [sum(held.map(redeemValue)), cash(trades, 'Redeemed'), cash(trades, 'Deposited')]
  return [value + received - paid, value, received, paid]
}

/** Each cell's exact figure if it is a number, or else its text. */
const exactly = (cells) =>
  cells.evaluateAll((all) =>
    all.map((cell) => {
      const title = cell.querySelector('[title]')?.title
      return /^-?[\d.]+$/.test(title) ? title : cell.textContent
    }),
  )
const totals = (page) => eventually(() => exactly(region(page, 'Totals').locator('dd')))

/** The rows of a card, from all its pages. */
async function rowsOf(page, name) {
  const card = region(page, name)
  const rows = []
  for (;;) {
    await card.getByText(new RegExp(`^${rows.length + 1}–\\d+ of`)).waitFor()
    for (const row of await card.locator('tbody tr').all()) rows.push(await exactly(row.locator('td')))
    const next = card.locator('button:enabled', { hasText: 'Next' })
    if ((await next.count()) === 0) return rows
    await next.click()
  }
}

const shown = (termId) => labelOf(termId).replace(/0x(\w{4})\w{32}(\w{4})/g, '0x$1…$2')
const descending = (a, b) => Number(parseEther(b[1]) - parseEther(a[1]))

test('an account has its totals, positions, profit on open and closed terms, and trades, to the wei', async () => {
  const [trades, held] = [tradesOf(TRADER), heldBy(TRADER)]
  const page = await open({ account: TRADER })
  await totals(page).toEqual([...figuresOf(trades, held).map((wei) => formatEther(wei)), String(held.length)])

  const listed = await rowsOf(page, 'Positions')
  expect(listed.toSorted()).toEqual(
    held.map((p) => [shown(p.termId), formatEther(redeemValue(p)), formatEther(p.shares), `${p.curve}`]).sort(),
  )
  expect(listed).toEqual(listed.toSorted(descending))

  const byTerm = [...new Set(trades.map(({ termId }) => termId))].map((term) => {
    const [own, left] = [trades, held].map((all) => all.filter(({ termId }) => termId === term))
    return [shown(term) + (left.length > 0 ? '' : 'closed'), ...figuresOf(own, left).map((wei) => formatEther(wei))]
  })
  const best = await rowsOf(page, 'Profit by term')
  expect(best.toSorted()).toEqual(byTerm.toSorted())
  expect(best).toEqual(best.toSorted(descending))
  await button(page, 'Worst first').click()
  expect((await rowsOf(page, 'Profit by term')).map((row) => row[1])).toEqual(best.map((row) => row[1]).reverse())
  expect(await region(page, 'Profit by term').locator('.loss, .gain').last().textContent()).toMatch(/^\+\d/)

  expect((await rowsOf(page, 'Recent activity')).map((row) => row.slice(0, 3))).toEqual(
    trades
      .toReversed()
      .map(({ name, termId, assets, assetsAfterFees }) => [
        shown(termId),
        name === 'Deposited' ? 'Deposit' : 'Redemption',
        formatEther(assetsAfterFees ?? assets),
      ]),
  )
})

/** The holders of each "I, follow, X", paired with X. */
const follows = triples
  .filter(({ subjectId, predicateId }) => labelOf(subjectId) === 'I' && labelOf(predicateId) === 'follow')
  .flatMap(({ id, objectId }) =>
    positions
      .filter(({ termId }) => termId === id)
      .map(({ account }) => [account, `ethereum:${labelOf(objectId).toLowerCase()}`]),
  )
const accountsIn = (page, name) =>
  eventually(() =>
    region(page, name)
      .getByRole('link')
      .evaluateAll((all) => all.map(({ title }) => title)),
  )
const [, POPULAR] = follows.find(([, to]) => follows.filter((edge) => edge[1] === to).length === 3)
const popular = POPULAR.replace('ethereum:', '')

test('follows and followers are listed, and the keyboard leads from one account to the next', async () => {
  const followers = follows.flatMap(([from, to]) => (to === POPULAR ? from : [])).sort()
  const page = await open({ account: popular })
  await accountsIn(page, 'Follows').toEqual(follows.flatMap(([from, to]) => (from === POPULAR ? to : [])))
  await accountsIn(page, 'Followers').toEqual(followers)
  await region(page, 'Followers').getByRole('button', { name: 'account' }).focus()
  await page.keyboard.press('Tab')
  await page.keyboard.press('Enter')
  await page.getByRole('heading', { name: followers[0].replace('ethereum:', '') }).waitFor()
  await accountsIn(page, 'Follows').toContain(POPULAR)

  await accountsIn(await open({ account: popular, supported: 'true' }), 'Followers').toEqual(followers)
  await (await open({ account: popular, 'min-support': '1000' })).getByText('Nobody follows it').waitFor()
})

test('an address leads to its page from a cell, a term, its atom and the search box, however it is written', async () => {
  const page = await open({})
  const go = (route) => page.evaluate((hash) => location.assign(hash), `#${new URLSearchParams(route)}`)
  const arrive = async (address) => {
    await page.getByRole('heading', { name: address, exact: true }).waitFor()
    expect(new URL(page.url()).hash).toBe(`#account=${address}`)
  }
  for (const typed of [getAddress(popular), ` ${popular.toUpperCase()} `, POPULAR, `caip10:eip155:1:${popular}`]) {
    await go({ status: '' })
    await page.getByLabel('Search', { exact: true }).fill(typed)
    await page.keyboard.press('Enter')
    await arrive(popular)
  }
  await region(page, 'About').getByRole('link').click()
  await region(page, 'On chain')
    .getByText(atoms.find(({ text }) => text === getAddress(popular)).id)
    .waitFor()
  await page.getByRole('link', { name: 'Open the account' }).click()
  await arrive(popular)

  for (const value of [`<${POPULAR}>`, `"${getAddress(popular)}"`]) {
    await go({ query: `SELECT (${value} AS ?who) {}` })
    await region(page, 'Results').locator('tbody a').click()
    await arrive(popular)
  }
  await go({ term: id(100) })
  await region(page, 'Largest holders').getByRole('link').click()
  await arrive(WHALE)

  await go({ name: 'portfolio', $account: WHALE })
  await column(page).toContain(`term ${MANY - 1}`)
})

test('a migrated holding is marked, the smallest loss has a sign, and a gift names both sides', async () => {
  const page = await open({ account: MIGRANT })
  // A sole holder pays no exit fee, and 1.25% to the protocol.
  expect(await rowsOf(page, 'Profit by term')).toEqual([
    [`${MARKUP}migrated`, '9.75', '19.75', '0', '10'],
    ['gift', '-0.000000000000001', '0.000000000000079', '0', '0.00000000000008'],
  ])
  expect(await page.locator('td .loss').textContent()).toBe('−<0.001')
  expect(await region(page, 'Totals').locator('.notice').textContent()).toContain('1 term was migrated')
  expect((await rowsOf(page, 'Recent activity')).map((row) => row[1])).toEqual(['Deposit by 0xbbbb…bbbb', 'Migration'])
  expect(await page.locator('main img').count()).toBe(0)

  await region(page, 'Recent activity').getByRole('link', { name: '0xbbbb…bbbb' }).click()
  await page.getByText('No stake').waitFor()
  expect((await rowsOf(page, 'Recent activity')).map((row) => row[1])).toEqual(['Deposit for 0xaaaa…aaaa'])
})

test('a value that cannot be known says so, and each warning is shown once', async () => {
  const page = await open({ account: EXPLORER })
  await totals(page).toEqual(['unknown', 'unknown', '0', '1', '1'])
  expect(await rowsOf(page, 'Positions')).toEqual([['new curve', 'unknown', '1', '9']])
  expect(await rowsOf(page, 'Profit by term')).toEqual([['new curve', 'unknown', 'unknown', '0', '1']])
  const warnings = await page.locator('.warnings .notice').allTextContents()
  expect(warnings).toEqual([expect.stringContaining('fees and curves given with'), expect.stringContaining('curve 9')])
})

test('long lists are cut, say so and open as a query, and the page fits a phone', async () => {
  const page = await open({ account: WHALE }, { viewport: { width: 375, height: 700 } })
  await eventually(() => page.locator('.list .notice').allTextContents()).toEqual(
    ['largest', 'best', 'latest'].map((kept) => `Only the ${kept} 200 of ${MANY} are listed.Open as a query`),
  )
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375)
  await region(page, 'Positions').getByRole('link', { name: 'Open as a query' }).click()
  await page.getByText(`1–50 of ${MANY}`).waitFor()
})

test('the page shows an earlier block, and says when there is nothing to show or the request is wrong', async () => {
  const early = tradesOf(TRADER).filter(({ block }) => block <= 200)
  const page = await open({ account: TRADER, 'as-of': '200' })
  await eventually(async () => (await exactly(region(page, 'Totals').locator('dd'))).slice(2, 4)).toEqual(
    ['Redeemed', 'Deposited'].map((name) => formatEther(cash(early, name))),
  )
  expect(await rowsOf(page, 'Recent activity')).toHaveLength(early.length)

  const stranger = await open({ account: STRANGER })
  await eventually(() => stranger.locator('.state strong').allTextContents()).toEqual([
    'No stake',
    'No activity',
    'It follows nobody',
    'Nobody follows it',
    'No atom or ranking names it',
  ])
  await (await open({ account: `${TRADER}> }` })).getByText('Not an address').waitFor()
  const wrong = await open({ account: TRADER, 'as-of': 'soon' })
  expect(await wrong.getByRole('alert').textContent()).toContain('soon')
})

test('sources are shown one at a time, since their tokens may differ', async () => {
  const both = await testGraph()
  const gift = soleDeposit(1, 'only here', { sender: TRADER, receiver: TRADER, paid: TOKEN })
  await both.sync({ logs: save('first.ndjson', logsWith([])), chainId: 31337, ipfs: false })
  await both.sync({ logs: save('second.ndjson', logsWith(gift)), chainId: 77777, ipfs: false })
  const page = await open({ account: TRADER }, await both.serve({ port: 0 }).then(({ url }) => ({ url })))
  expect(await rowsOf(page, 'Positions')).toHaveLength(heldBy(TRADER).length)

  await page.getByRole('navigation', { name: 'Sources' }).getByRole('link', { name: '77777' }).click()
  const [, , received, paid] = figuresOf(tradesOf(TRADER), [])
  const count = heldBy(TRADER).length + 1
  await totals(page).toEqual(['unknown', 'unknown', formatEther(received), formatEther(paid + TOKEN), `${count}`])
  expect(await rowsOf(page, 'Positions')).toHaveLength(count)
  expect(await page.locator('.warnings').textContent()).toContain('77777')
})

test('a saved ranking is on the status page and an account page, and the lens takes its name', async () => {
  const [seed] = follows.find(([, to]) => to === POPULAR)
  await graph.rank([seed.replace('ethereum:', '')], { save: 'friends' })
  const page = await open({ status: '' })
  await eventually(async () => {
    await page.reload()
    return region(page, 'Datasets').textContent()
  }).toContain('friendsranking')
  await region(page, 'Ranking friends').getByRole('link', { name: 'Highest scores' }).click()
  await page.locator(`a[title="${seed}"]`).click()
  await region(page, 'About').getByText('score in friends').waitFor()

  const asked = await open({ query: 'SELECT (COUNT(*) AS ?n) { ?thing schema:keywords ?tag }' })
  const count = () => asked.locator('tbody td').textContent().then(Number)
  const all = await count()
  await asked.getByText('Lens', { exact: true }).click()
  await eventually(() => asked.locator('datalist option').getAttribute('value')).toBe('friends')
  await asked.getByLabel('Held by one of').fill('friends')
  await button(asked, 'Apply').click()
  await eventually(count).toBeLessThan(all)
  expect(await count()).toBeGreaterThan(0)
})
