// Drives the workbench in Chromium, over the sample and some atoms and triples made to cause trouble.
import { text } from 'node:stream/consumers'
import type { Browser } from 'playwright-core'
import { formatEther, toHex } from 'viem'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { type Graph, openGraph } from '../../src/index.js'
import { launchBrowser } from '../support/browser.js'
import { testGraph } from '../support/graphs.js'
import { encoded, entity, NAME, relation, SPACE } from '../support/grc20.js'
import { type Loopback, startLoopback } from '../support/loopback.js'
import { atoms, events, holdersOf, labelOf, positions, stakedOn, triples } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'
import { button, column, eventually, id, logsWith, openTab, region } from '../support/workbench.js'

const MARKUP = '<img src=x onerror="window.broken=1">'
const SCRIPT_URL = 'javascript:window.broken=1'
const GIF = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64')
const CROWD = 5001

const [HOSTILE, SCRIPT, CROWDED] = [id(1), id(2), id(3)]
const idOf = (label) => [...atoms, ...triples].find((term) => labelOf(term.id) === label).id
const ranked = triples.toSorted((a, b) => Number(stakedOn(b.id) - stakedOn(a.id)))

const save = scratchFiles()
const pictures = []
let browser: Browser
let graph: Graph
let server: Awaited<ReturnType<Graph['serve']>>
let imageHost: Loopback

beforeAll(async () => {
  imageHost = await startLoopback((request, response) => {
    pictures.push({ url: request.url, referer: request.headers.referer })
    response.writeHead(200, { 'content-type': 'image/gif' }).end(GIF)
  })
  const document = {
    '@context': 'https://schema.org',
    '@type': 'Thing',
    name: MARKUP,
    description: '<script>window.broken=1</script>',
    url: SCRIPT_URL,
    logo: SCRIPT_URL,
    image: `${imageHost.url}/seen.gif`,
    subjectOf: { '@type': 'Book', name: 'Nested <b>book</b>' },
  }
  const atom = (termId, data) => ['AtomCreated', { termId, atomData: toHex(data) }]
  const triple = (n, subjectId, predicateId, objectId) => [
    'TripleCreated',
    { termId: id(n), subjectId, predicateId, objectId },
  ]
  const logs = logsWith([
    atom(HOSTILE, JSON.stringify(document)),
    atom(SCRIPT, 'javascript://%0Awindow.broken=1'),
    atom(CROWDED, 'crowded'),
    triple(10, HOSTILE, HOSTILE, SCRIPT),
    ...Array.from({ length: CROWD }, (_, i) => triple(100 + i, CROWDED, CROWDED, CROWDED)),
    ...Array.from({ length: CROWD }, (_, i) => [
      'SharePriceChanged',
      {
        termId: CROWDED,
        curveId: 1n,
        sharePrice: BigInt(i + 1) * 10n ** 15n,
        totalAssets: 0n,
        totalShares: 0n,
        vaultType: 0,
      },
    ]),
  ])
  graph = await openGraph()
  await graph.sync({ logs: save('logs.ndjson', logs), chainId: 31337, ipfs: false })
  server = await graph.serve({ port: 0 })
  browser = await launchBrowser()
})

afterAll(async () => {
  await browser?.close()
  await server?.close()
  await graph?.close()
  await imageHost?.stop()
})

const open = (route = {}, options = {}) => openTab(browser, route, { url: server.url, ...options })

async function type(page, query) {
  await page.getByLabel('SPARQL query').fill(query)
  await page.keyboard.press('Control+Enter')
}

test('a gallery query runs, charts and links to the page of a claim', async () => {
  const page = await open()
  await page.getByRole('link', { name: 'Claims with the most support' }).click()
  const top = ranked.slice(0, 5).map((triple) => labelOf(triple.id))
  await column(page).toEqual(expect.arrayContaining(top))
  const support = page.locator('tbody td:nth-child(2) span').first()
  expect(await support.getAttribute('title')).toBe(formatEther(stakedOn(ranked[0].id)))
  expect(await support.textContent()).toBe(Number(formatEther(stakedOn(ranked[0].id))).toFixed(2))

  await button(page, 'Chart').click()
  await eventually(() => page.locator('.bars .fill').count()).toBe(40)
  await button(page, 'Graph').click()
  await eventually(() => page.locator('.network .edge').count()).toBe(20)
  expect(await page.locator('.node title').allTextContents()).toContain(labelOf(ranked[0].subjectId))

  await button(page, 'Table').click()
  await page.getByRole('link', { name: top[0], exact: true }).click()
  const amounts = region(page, 'Support against opposition').locator('.balance .value')
  await eventually(() => amounts.evaluateAll((all) => all.map(({ title }) => title))).toEqual(
    [ranked[0].id, ranked[0].counterId].map((side) => formatEther(stakedOn(side))),
  )
})

test('each warning about a query is shown above its answer, until the query is put right', async () => {
  const page = await open({ query: 'SELECT ?nme { ?t sg:stake ?s ; rdfs:label ?name }' }, { warned: true })
  await eventually(() => page.locator('.notice').allTextContents()).toEqual([
    'sg:stake is no property of Stakegraph, and no data uses it. Did you mean sg:staked?',
    '?nme is never bound in SELECT. Did you mean ?name?',
  ])
  await type(page, 'SELECT ?name { ?t sg:staked ?s ; rdfs:label ?name FILTER (?name = "Rust") }')
  await column(page).toContain('Rust')
  expect(await page.locator('.notice').count()).toBe(0)
})

test("a search leads to a term's document, claims, holders and price chart", async () => {
  const rust = idOf('Rust')
  const page = await open()
  await page.keyboard.press('/')
  await page.keyboard.type('rUsT\n')
  await page.getByRole('link', { name: 'Rust', exact: true }).click()
  await region(page, 'Document')
    .getByText(JSON.parse(atoms.find((atom) => atom.id === rust).text).description)
    .waitFor()

  const changes = events.filter(({ name, termId }) => name === 'SharePriceChanged' && termId === rust)
  await eventually(() => region(page, 'Share price').locator('circle').count()).toBe(changes.length)
  await eventually(() => page.locator('.claims li > a').allTextContents()).toEqual(
    ranked.filter(({ subjectId }) => subjectId === rust).map((triple) => labelOf(triple.id)),
  )
  const largest = positions.filter(({ termId }) => termId === rust).toSorted((a, b) => Number(b.value - a.value))[0]
  expect(await region(page, 'Largest holders').getByRole('link').first().getAttribute('title')).toBe(largest.account)
  expect(await page.locator('.tiles div', { hasText: 'holders' }).locator('dd').textContent()).toBe(
    `${holdersOf(rust).size}`,
  )
})

test("an atom's markup and URLs stay text, and its image is fetched only when asked for", async () => {
  const page = await open({ term: HOSTILE }, { outside: [`${imageHost.url}/seen.gif`] })
  const isInert = async () => {
    expect(await page.locator('main :is(img, script, b), a[href^="javascript" i]').count()).toBe(0)
    expect(await page.evaluate(() => window.broken)).toBeUndefined()
  }
  expect(await page.locator('h1').textContent()).toBe(MARKUP)
  expect(await region(page, 'Document').getByText(SCRIPT_URL, { exact: true }).count()).toBe(2)
  await page.getByText('Node 1').click()
  await page.getByText('Nested <b>book</b>', { exact: true }).waitFor()
  await page.locator('.claims li').waitFor()
  await isInert()

  const query = `SELECT ?term ?p ?o (1 AS ?n) { VALUES ?id { "${HOSTILE}" "${SCRIPT}" } ?term sg:termId ?id ; ?p ?o }`
  await page.evaluate((hash) => location.assign(hash), `#${new URLSearchParams({ query })}`)
  for (const [view, place] of [
    ['Table', 'tbody'],
    ['Chart', '.bars'],
    ['Graph', '.network'],
  ]) {
    await button(page, view).click()
    expect(await page.locator(place).textContent()).toContain(MARKUP)
    await isInert()
  }
  await page.goBack()
  await page.waitForLoadState('networkidle')
  expect(pictures).toEqual([])
  await page.getByRole('button', { name: 'Load image from 127.0.0.1' }).click()
  await eventually(() => page.locator('.picture img').evaluate((image) => image.naturalWidth)).toBe(1)
  expect(pictures).toEqual([{ url: '/seen.gif', referer: undefined }])
})

test('the editor completes both vocabularies, marks the line of an error, and cancels a long query', async () => {
  const page = await open({ query: '' })
  const editor = page.getByLabel('SPARQL query')
  for (const [typed, offered] of [
    ['sg:oppos', 'sg:opposition'],
    ['schema:birthD', 'schema:birthDate'],
  ]) {
    await editor.fill('')
    await page.keyboard.type(typed)
    await page.getByRole('option', { name: offered }).first().click()
    expect(await editor.textContent()).toBe(offered)
  }
  await type(page, 'SELECT ?s {\n  ?s ?p ?o .\n  oops\n}')
  expect(await page.getByRole('alert').textContent()).toContain('line 3')
  expect(await page.locator('.error-line').textContent()).toContain('oops')

  await type(page, 'SELECT (COUNT(*) AS ?n) { ?a sg:termId ?b . ?c sg:termId ?d . ?e sg:termId ?f }')
  await button(page, 'Cancel').click()
  await page.getByText('Cancelled').waitFor()
  await type(page, 'ASK { ?s a sg:Atom }')
  await column(page).toEqual(['true'])
  await type(page, 'CONSTRUCT { ?s rdfs:comment "a \\"b\\"" } { ?s rdfs:label "crowded" }')
  await eventually(() => page.locator('tbody td').allTextContents()).toEqual(['crowded', 'rdfs:comment', 'a "b"'])
})

test('a parameter, the lens and the view survive in a link, and a download has the exact amounts', async () => {
  // Vim's atom is younger than the view.
  const page = await open({ name: 'claims-about' }, { warned: /^No term has the label or id "Vim"/ })
  await page.locator('.params').getByLabel('term').fill('Vim')
  await button(page, 'Run').click()
  await column(page).toContain('Vim is better than Emacs')
  await page.getByText('Lens', { exact: true }).click()
  await page.getByLabel('As of').fill('2024-12-31')
  await button(page, 'Apply').click()
  await page.getByText('No rows').waitFor()
  await button(page, 'Chart').click()
  await button(page, 'Copy link').click()
  const link = new URL(await page.evaluate(() => navigator.clipboard.readText()))
  expect(Object.fromEntries(new URLSearchParams(link.hash.slice(1)))).toEqual({
    name: 'claims-about',
    $term: 'Vim',
    tab: 'chart',
    'as-of': '2024-12-31',
  })

  const other = await open({ name: 'top-claims' })
  await other.getByText('Download').click()
  const [download] = await Promise.all([other.waitForEvent('download'), button(other, 'CSV for a spreadsheet').click()])
  expect(download.suggestedFilename()).toBe('top-claims.csv')
  expect(await text(await download.createReadStream())).toContain(formatEther(stakedOn(ranked[0].id)))
})

test('a lens hides the edges of claims that are opposed', async () => {
  const opposed = triples.find((triple) => stakedOn(triple.counterId) > stakedOn(triple.id))
  const query = `ASK { ?t sg:termId "${opposed.id}" ; rdf:subject ?s ; rdf:predicate ?p ; rdf:object ?o . ?s ?p ?o }`
  const page = await open({ query })
  await column(page).toEqual(['true'])
  await page.getByText('Lens', { exact: true }).click()
  await page.getByLabel('More support than opposition').check()
  await button(page, 'Apply').click()
  await column(page).toEqual(['false'])
})

test('large answers are capped and paged, and a crowded term is read in part until more is asked for', async () => {
  const page = await open({ query: 'SELECT ?id { ?term sg:termId ?id }' })
  await button(page, 'Next').click()
  await page.getByText('51–100 of 10,000').waitFor()
  expect(await page.locator('.notice').textContent()).toContain('no LIMIT')

  const term = await open({ term: CROWDED })
  await button(term, 'As subject 5000+').waitFor()
  await button(term, 'Read them all').click()
  await term.locator('.claims li').first().waitFor()
  expect(await term.locator('.notice').count()).toBe(0)
  await button(term, 'Draw the price history').click()
  await term.locator('.plot svg').hover()
  expect(await term.locator('.tip strong').textContent()).toBe(String(CROWD / 1000))
})

test('the status page counts what was synced, and no page is wider than a phone', async () => {
  const page = await open(
    { status: '' },
    { viewport: { width: 375, height: 700 }, warned: /^The fees and curves .* not known/ },
  )
  expect(await page.locator('.tiles dd').first().textContent()).toBe(String(atoms.length + 3))
  for (const [hash, ready] of [
    ['#', '.gallery'],
    ['#name=portfolio', 'tbody'],
    [`#term=${idOf('Rust')}`, '.plot svg'],
  ]) {
    await page.evaluate((next) => location.assign(next), hash)
    await page.locator(ready).first().waitFor()
    expect(await page.evaluate(() => document.documentElement.scrollWidth), hash).toBe(375)
  }
})

test('a token comes from the fragment or a dialog, and never stays in the address', async () => {
  const guarded = await graph.serve({ port: 0, token: 'open-sesame' })
  onTestFinished(() => guarded.close())
  const given = await open({ token: 'open-sesame', name: 'top-claims' }, { url: guarded.url })
  await column(given).toContain(labelOf(ranked[0].id))
  expect(new URL(given.url()).hash).toBe('#name=top-claims')

  const asked = await open({ name: 'top-claims' }, { url: guarded.url })
  await asked.getByLabel('Token').fill('wrong')
  await button(asked, 'Continue').click()
  await asked.getByText('It refused the last one.').waitFor()
  await asked.getByLabel('Token').fill('open-sesame')
  await button(asked, 'Continue').click()
  await column(asked).toContain(labelOf(ranked[0].id))
})

test('a store with only a GRC-20 space shows its counts, and its entities by name', async () => {
  const spaces = await testGraph()
  const ops = [entity(1, [NAME, MARKUP]), entity(2, [NAME, 'Second']), relation(3, 1, 4, 2)]
  await spaces.import(save('edit.grc2', encoded(ops)), { space: SPACE })
  const { url } = await spaces.serve({ port: 0 })
  const status = await open({ status: '' }, { url, viewport: { width: 375, height: 700 } })
  expect(await region(status, `Space ${SPACE}`).textContent()).toContain('1 edit')
  expect(await status.locator('.tiles dd').allTextContents()).toEqual(['1', '2', '2', '1'])
  expect(await status.evaluate(() => document.documentElement.scrollWidth)).toBe(375)
  const answer = await open({ query: 'SELECT ?from { ?relation sg:from ?from }' }, { url })
  await column(answer).toEqual([MARKUP])
})
