// Account names, from a server that executes the indexer's real schemas, to the terminal and to Chromium.
import { getAddress, toHex } from 'viem'
import { expect, onTestFinished, test, vi } from 'vitest'
import { launchBrowser } from '../support/browser.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { indexerTables, startIndexer } from '../support/hasura-rows.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { scratchFiles } from '../support/scratch-files.js'
import { eventually, id, logsWith, openTab, region } from '../support/workbench.js'

const TRADER = '0xcac6db049540bc92add1a20ce99b2bb09bd3856c'
const SOURCE = '31337:0x41faf84994e8f04cac0b7cb102098c936536b698'
const save = scratchFiles()
const folder = scratchFolder()

const address = (n) => toHex(n + 1, { size: 20 })
/** A row as the indexer writes it: with no name, its label is its shortened address. */
function account(at, name = undefined) {
  const id = getAddress(at)
  return { id, label: name ?? `${id.slice(0, 6)}...${id.slice(-4)}` }
}
const numbered = (count) => Array.from({ length: count }, (_, n) => account(address(n), `n${n}.eth`))

async function namesIn(graph) {
  const rows = await graph.rows('SELECT * { ?account sg:accountName ?name }')
  return Object.fromEntries(rows.map(({ account, name }) => [account.replace('ethereum:', ''), name]))
}

/** The sample's logs as a file, with an API beside them. */
async function setUp(accounts, { version = '2.x', added = [] } = {}) {
  const hasura = await startIndexer(version, { accounts })
  const graph = await testGraph()
  const options = { logs: save('logs.ndjson', logsWith(added)), chainId: 31337, contract: SOURCE.slice(6), ipfs: false }
  const sync = (more = {}) => graph.sync({ ...options, graphql: hasura.url, names: true, ...more })
  return { hasura, graph, sync }
}

test.each([
  ['1.0', 'v1.0'],
  ['1.5', 'v1.5'],
  ['2.x', 'v2-migrated'],
])('a source from the %s API gets names only on request, and nothing else changes', async (version, generation) => {
  const { last } = recording(generation)
  const accounts = [account(TRADER, 'trader.eth'), account(address(1)), account(address(-1), 'Unknown')]
  const hasura = await startIndexer(version, { ...indexerTables(version, generation, last), accounts })
  const graph = await testGraph()
  const options = { chainId: 31337, contract: last.address, graphql: hasura.url, ipfs: false }
  expect(await graph.sync(options)).not.toHaveProperty('names')
  expect(hasura.queries.join()).not.toContain('accounts')
  const before = await exportedLines(graph)
  await graph.sync({ names: true, ipfs: false })
  const home = `urn:stakegraph:names:31337:${last.address.toLowerCase()}`
  const quad = `<ethereum:${TRADER}> <urn:stakegraph:vocab:accountName> "trader.eth" <${home}> .`
  expect(await exportedLines(graph)).toEqual([...before, quad].sort())
})

test('a source from a node gets names, also when it is followed to a last block', async () => {
  const { last } = recording('v2-migrated')
  const node = await serveChain(recordedChain(recording('v2-migrated')))
  onTestFinished(node.stop)
  const hasura = await startIndexer('2.x', { accounts: numbered(1) })
  const graph = await testGraph()
  const options = { rpc: node.url, chainId: 31337, contract: last.address, confirmations: 0, ipfs: false }
  await graph.sync({ ...options, graphql: hasura.url, names: true, follow: true, toBlock: Number(last.lastBlock) })
  expect(await namesIn(graph)).toEqual({ [address(0)]: 'n0.eth' })
})

test('the server leaves out unnamed accounts, so 2,000 names among 10,000 take one request', async () => {
  const unnamed = Array.from({ length: 8000 }, (_, n) => account(address(5000 + n)))
  const { hasura, sync } = await setUp([...unnamed, ...numbered(2000)])
  expect((await sync()).names).toEqual([{ source: SOURCE, count: 2000, added: 2000, changed: 0, dropped: 0 }])
  expect(hasura.queries).toHaveLength(1)
  expect(hasura.rowsServed).toBeLessThan(2100)
})

test('a later request adds, changes and drops names, under any row cap', async () => {
  const { hasura, graph, sync } = await setUp(numbered(30))
  hasura.caps.accounts = 7
  await sync()
  hasura.tables.accounts = [account(address(0)), account(address(1), 'new.eth'), account(address(2), 'n2.eth')]
  hasura.tables.accounts.push(account(TRADER, 'trader.eth'))
  expect((await sync()).names).toMatchObject([{ count: 3, added: 1, changed: 1, dropped: 28 }])
  expect(await namesIn(graph)).toEqual({ [address(1)]: 'new.eth', [address(2)]: 'n2.eth', [TRADER]: 'trader.eth' })
  hasura.tables.accounts = [account(TRADER)]
  await sync()
  expect(await namesIn(graph)).toEqual({})
})

test('a list that breaks off, or an indexer with no accounts, drops nothing and fails no sync', async () => {
  const { hasura, graph, sync } = await setUp(numbered(30))
  await sync()
  const before = await namesIn(graph)
  hasura.tables.accounts[0].label = 'new.eth'
  hasura.caps.accounts = 7
  hasura.intercept = ({ variables }, response) => variables.where._and && response.writeHead(403).end('no')
  expect((await sync()).warnings.join()).toMatch(/were not all read, so none was dropped.*HTTP 403/)
  expect(await namesIn(graph)).toEqual({ ...before, [address(0)]: 'new.eth' })

  hasura.intercept = undefined
  hasura.tables.accounts = []
  const { warnings, names } = await sync()
  expect(warnings.join()).toContain('lists no account at all')
  expect(names).toMatchObject([{ count: 30, dropped: 0 }])
})

test('an unfit name is left out with a warning, and takes the earlier one with it', async () => {
  const { hasura, graph, sync } = await setUp(numbered(3))
  await sync()
  hasura.tables.accounts[0].label = 'n0\u202e.eth'
  hasura.tables.accounts[1].label = `${TRADER}.eth`
  hasura.tables.accounts.push({ id: 'not> an address', label: 'x.eth' })
  expect((await sync()).warnings).toContain(
    `2 of the account names of ${SOURCE} were left out. That of ${address(0)} has hidden or control characters.`,
  )
  expect(await namesIn(graph)).toEqual({ [address(2)]: 'n2.eth' })
})

test('says so when it knows no API to ask', async () => {
  const graph = await testGraph()
  const { warnings } = await graph.sync({ network: 'sample', names: true })
  expect(warnings.join()).toContain('sample gets no account names: no API is known for it')
})

test('names are removed alone, or with their source', async () => {
  const { graph, sync } = await setUp(numbered(3))
  await sync({ names: false })
  const without = await exportedLines(graph)
  await sync()
  expect((await graph.status()).datasets).toContainEqual({
    name: `${SOURCE}-names`,
    kind: 'names',
    graphs: [`urn:stakegraph:names:${SOURCE}`],
  })
  await graph.remove(`${SOURCE}-names`)
  expect(await exportedLines(graph)).toEqual(without)
  await sync()
  await graph.remove(SOURCE)
  expect((await graph.status()).datasets).toEqual([])
  expect(await exportedLines(graph)).toEqual([])
})

test('a follower goes on while the list hangs, and reads it again after an hour', async () => {
  const { last } = recording('v2-migrated')
  const hasura = await startIndexer('2.x', { ...indexerTables('2.x', 'v2-migrated', last), accounts: numbered(1) })
  let release = (_) => {}
  const held = new Promise((resolve) => {
    release = resolve
  })
  hasura.intercept = ({ query }) => query.includes('accounts') && held
  const asked = () => hasura.queries.filter((query) => query.includes('accounts')).length
  const stepped = async () => {
    const before = hasura.queries.length
    await eventually(() => hasura.queries.length).toBeGreaterThan(before + 1)
  }
  const graph = await testGraph()
  const stop = new AbortController()
  const options = { chainId: 31337, contract: last.address, graphql: hasura.url, ipfs: false, names: true }
  const following = graph.sync({ ...options, follow: true, pollInterval: 0.3, signal: stop.signal })
  await eventually(asked).toBe(1)
  await stepped()
  release(false)
  await eventually(() => namesIn(graph)).toEqual({ [address(0)]: 'n0.eth' })
  hasura.tables.accounts[0].label = 'later.eth'
  await stepped()
  expect(asked()).toBe(1)

  const now = performance.now.bind(performance)
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 3_600_000)
  onTestFinished(() => clock.mockRestore())
  await eventually(() => namesIn(graph)).toEqual({ [address(0)]: 'later.eth' })
  stop.abort()
  expect((await following).names).toMatchObject([{ count: 1, added: 1, changed: 1 }])
})

test('a table shows the name after the address, and gives it up first; other formats have none', async () => {
  const { graph, sync } = await setUp([account(TRADER, 'the-busiest-trader.eth')])
  const query = `SELECT ?account { ?portfolio sg:owner ?account FILTER (?account = <ethereum:${TRADER}>) }`
  const others = () =>
    Promise.all(['csv', 'tsv', 'json', 'xml', 'spreadsheet'].map((format) => graph.query(query, { format })))
  await sync({ names: false })
  const before = await others()
  await sync()
  expect(await others()).toEqual(before)
  const row = async (options, text = query) => (await graph.query(text, { format: 'table', ...options })).split('\n')[2]
  expect(await row({})).toBe(`ethereum:${TRADER} (the-busiest-trader.eth)`)
  expect(await row({ load: 'all' })).toBe(`ethereum:${TRADER} (the-busiest-trader.eth)`)
  expect(await row({ width: 50 })).toBe('ethereum:0xcac6db…856c (the-busiest-trader.eth)')
  expect(await row({ width: 35 })).toBe('ethereum:0xcac6db…856c (the-busie…)')
  expect(await row({ width: 25 })).toBe('ethereum:0xcac6db…856c')
  expect(await row({}, 'SELECT ?a ?n { ?a sg:accountName ?n }')).toBe(`ethereum:${TRADER}  the-busiest-trader.eth`)
})

test("an atom cannot name an account, and an import's name is not shown as the indexer's", async () => {
  const document = { '@id': `ethereum:${TRADER}`, 'urn:stakegraph:vocab:accountName': 'forged.eth' }
  const added = [['AtomCreated', { termId: id(1), atomData: toHex(JSON.stringify(document)) }]]
  const { graph, sync } = await setUp([account(TRADER)], { added })
  await sync()
  expect(await namesIn(graph)).toEqual({})
  await graph.import(save('mine.nt', `<ethereum:${TRADER}> <urn:stakegraph:vocab:accountName> "mine" .`))
  expect(await graph.query('SELECT ?a { ?a sg:accountName [] }', { format: 'table' })).not.toContain('mine')
})

test('the command reports names, and rank shows them', async () => {
  const hasura = await startIndexer('2.x', { accounts: [account(TRADER, 'trader.eth')] })
  const store = ['--store', folder()]
  await stakegraph(['sync', 'sample', ...store])
  const { stdout } = await stakegraph(['sync', '--names', '--no-ipfs', '--graphql', hasura.url, ...store])
  expect(stdout).toContain('sample: 1 account name (1 new, 0 changed, 0 dropped)')
  expect((await stakegraph(['rank', TRADER, ...store])).stdout).toContain(`${TRADER} (trader.eth)`)
  expect((await stakegraph(['remove', 'sample-names', '--yes', ...store])).code).toBe(0)
})

test("the workbench shows a name as text, beside the address, in cells and on a term's and an account's page", async () => {
  const name = '<img src=x onerror=alert(1)>.eth'
  const vault = { termId: id(1), curveId: 1n, vaultType: 0, totalShares: 5n }
  const added = [
    ['AtomCreated', { termId: id(1), atomData: toHex('mine'), creator: TRADER }],
    ['SharePriceChanged', { ...vault, sharePrice: 1n, totalAssets: 5n }],
    ['Deposited', { ...vault, sender: TRADER, receiver: TRADER, assets: 5n, assetsAfterFees: 5n, shares: 5n }],
  ]
  const { graph, sync } = await setUp([account(TRADER, name)], { added })
  await sync()
  const server = await graph.serve({ port: 0 })
  const browser = await launchBrowser()
  onTestFinished(() => browser.close().then(() => server.close()))
  const open = (route) => openTab(browser, route, { url: server.url, warned: /fees and curves/ })
  const links = (within) => eventually(() => within.locator('a[href*="account="]').allTextContents())
  const beside = `0xcac6…856c ${name}`

  const results = await open({ query: `SELECT * { VALUES ?a { <ethereum:${TRADER}> <ethereum:${address(0)}> } }` })
  await links(results.locator('tbody')).toEqual([beside, '0x0000…0001'])
  await results.getByLabel('Raw values').check()
  await eventually(() => results.locator('tbody td').first().textContent()).toBe(`ethereum:${TRADER}`)

  const term = await open({ term: id(1) })
  await links(region(term, 'Largest holders')).toEqual([beside])
  await links(region(term, 'On chain')).toEqual([beside])

  const page = await open({ account: TRADER })
  await eventually(() => page.locator('h1').textContent()).toBe(`${TRADER} ${name}`)
  expect(await page.locator('h1 img').count()).toBe(0)
})
