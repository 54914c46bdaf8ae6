import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { formatEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { shippedQuery } from '../../src/queries/shipped.js'
import { EVERYDAY, everydayAnswer, followPairs, SAMPLE } from '../support/everyday-answers.js'
import { testGraph } from '../support/graphs.js'
import { recording } from '../support/recordings.js'
import { atoms, labelOf, positions, stakedOn, triples } from '../support/sample-facts.js'
import { scratchFiles } from '../support/scratch-files.js'

const ACCOUNT = '0xb502Bfe93ebE86cCb96C0b2D0f096AD9087F830f'
const atom = (label) => atoms.find((candidate) => candidate.label === label)
const claim = (label) => triples.find(({ id }) => labelOf(id) === label)
const examplesOf = (name) => Object.fromEntries(shippedQuery(name).params.map((p) => [p.name, p.example]))
const EXAMPLES = Object.keys(EVERYDAY).map((name) => [name, examplesOf(name)])
const ask = (on, name, params, options = {}) => on.rows(name, { params, amounts: 'string', ...options })
const onTwoCurves = positions.find((a) =>
  positions.some((b) => a.termId === b.termId && a.account === b.account && a.curve !== b.curve),
)

const save = scratchFiles()
const graph = await openGraph()
beforeAll(() => graph.sync({ network: 'sample', ipfs: false }))
afterAll(() => graph.close())

function withoutTimes() {
  const logs = gunzipSync(readFileSync(new URL('../../sample/logs.ndjson.gz', import.meta.url))).toString()
  return { logs: save('untimed.ndjson', logs.replace(/"blockTimestamp":"\w+",/g, '')), chainId: 5, ipfs: false }
}
const untimed = (row) => ({ ...row, ...('time' in row && { time: null }), ...('created' in row && { created: null }) })

test.each([
  ...EXAMPLES,
  ['term', { term: 'Python' }],
  ['term', { term: atom('Zig').id.toUpperCase() }],
  ['term', { term: atom('Zig').text }],
  ['term', { term: 'https://schema.org/keywords' }],
  ['term', { term: 'https://go.dev/' }],
  ['term', { term: 'https://go.dev' }],
  ['term', { term: 'https://github.com/oxigraph/oxigraph/' }],
  ['term', { term: ACCOUNT.toLowerCase() }],
  ['term', { term: 'Rust is better than C++' }],
  ['term', { term: claim('Python is better than R').counterId }],
  ['holders', { term: 'Python' }],
  ['holders', { term: onTwoCurves.termId.toUpperCase() }],
  ['holders', { term: claim('Python is better than R').counterId }],
  ['position', { account: ACCOUNT, term: 'Python is better than R' }],
  ['position', { account: onTwoCurves.account.slice('ethereum:'.length), term: onTwoCurves.termId }],
  ['triple', { subject: 'Python', predicate: 'has tag', object: 'data science' }],
  ['triple', { subject: atom('Rust').id.toUpperCase(), predicate: 'is better than', object: atom('C++').id }],
  ['triples-by-predicate', { predicate: 'has tag' }],
  ['triples-by-predicate', { predicate: atom('is a reason to learn').id }],
  ['term-activity', { term: 'Python' }],
  ['followers', { account: '0x60cBB3Fbe24e4bCD3eEd733B0147a5aacf738A0D' }],
  ['circle-backs', { account: '0x60cBB3Fbe24e4bCD3eEd733B0147a5aacf738A0D' }],
])('%s with %j answers as the contract and its logs do', async (name, params) => {
  const expected = everydayAnswer(name, params)
  expect(expected).not.toEqual([])
  const limit = Number(/LIMIT (\d+)\s*$/.exec(shippedQuery(name).text)[1])
  expect(await ask(graph, name, params)).toEqual(expected.slice(0, limit))
  expect(await ask(graph, name, params, { limit: 10_000 })).toEqual(expected)
})

test('each has the same answer in SQL', async () => {
  const small = await testGraph({ maxQuads: 10 })
  await small.sync({ network: 'sample', ipfs: false })
  for (const [name, params] of EXAMPLES)
    expect(await ask(small, name, params, { limit: 15 }), name).toEqual(everydayAnswer(name, params).slice(0, 15))
})

test.each([
  ['term', { term: 'Rus' }],
  ['term', { term: '' }],
  ['term', { term: 'no IRI: "> <' }],
  ['position', { account: ACCOUNT, term: 'Zig' }],
  ['triple', { subject: 'C++', predicate: 'is better than', object: 'Rust' }],
  ['followers', { account: `0x${'1'.repeat(40)}` }],
  ['circle-backs', { account: `0x${'1'.repeat(40)}` }],
])('%s with %j has no rows', async (name, params) => {
  expect(await ask(graph, name, params)).toEqual([])
})

test('a lens hides the followers whose triples it hides', async () => {
  const sizes = new Set()
  for (const { id } of triples.filter(({ objectId }) => objectId === atom(ACCOUNT).id)) {
    const least = stakedOn(id) + 1n
    const pairs = followPairs((triple) => stakedOn(triple.id) >= least)
    const expected = new Set(pairs.filter(([, to]) => to.endsWith(ACCOUNT.toLowerCase())).map(([from]) => from))
    const rows = await ask(graph, 'followers', { account: ACCOUNT }, { minSupport: formatEther(least) })
    expect(rows.map((row) => row.follower)).toEqual([...expected].sort())
    sizes.add(expected.size)
  }
  expect(sizes.size).toBeGreaterThan(1)
})

test('logs without times give the same rows in the same order', async () => {
  const other = await testGraph()
  await other.sync(withoutTimes())
  for (const name of ['newest-terms', 'created-by', 'activity', 'term-activity', 'account-activity']) {
    const expected = everydayAnswer(name, examplesOf(name)).slice(0, 8).map(untimed)
    expect(await ask(other, name, examplesOf(name), { limit: 8 }), name).toEqual(expected)
  }
})

describe('with a second source, which has the same ids and no times', async () => {
  const both = await openGraph()
  beforeAll(async () => {
    await both.sync({ network: 'sample', ipfs: false })
    await both.sync(withoutTimes())
  })
  afterAll(() => both.close())

  test('a term has a row for each source', async () => {
    const [row] = everydayAnswer('term', { term: 'Zig' })
    const second = { ...untimed(row), source: SAMPLE.replace('31337', '5') }
    expect(await ask(both, 'term', { term: row.id })).toEqual([row, second])
  })

  test('holders do not add up the tokens of two sources', async () => {
    const expected = everydayAnswer('holders', { term: 'Zig' })
    expect(await ask(both, 'holders', { term: 'Zig' })).toEqual(expected.flatMap((row) => [row, row]))
  })

  test.each(['newest-terms', 'activity'])('%s puts what has no time last', async (name) => {
    const expected = everydayAnswer(name)
    expect(await ask(both, name, {}, { limit: 5 })).toEqual(expected.slice(0, 5))
    expect(await ask(both, name, {}, { limit: 10_000 })).toEqual([...expected, ...expected.map(untimed)])
  })
})

test('a term of MultiVault 1.x is found by its decimal id, with the price of its pro-rata vault', async () => {
  const { options, last } = recording('v1-upgraded')
  const old = await testGraph()
  await old.sync(options)
  const vault = last.vaults.find(({ termId, curveId }) => String(termId) === '1' && Number(curveId) === 0)
  const [row, ...others] = await old.rows('term', { params: { term: '1' }, amounts: 'string' })
  expect(others).toEqual([])
  expect(Number(row.price)).toBeCloseTo(Number(vault.currentSharePrice) / 1e18, 12)
})

describe('with what the sample lacks', async () => {
  const other = await openGraph()
  const event = (name, properties) =>
    `<urn:b:${name}> sg:inVault :vault ; sg:atBlock 7 ; sg:sender :payer ; sg:receiver <ethereum:0x${'2'.repeat(40)}> ; ${properties} .`
  const data = `
    PREFIX : <urn:b:> PREFIX sg: <urn:stakegraph:vocab:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
    :term rdfs:label "1" ; sg:termId "1" .
    :vault sg:term :term ; sg:curveId 0 ; sg:totalShares 4.0 ; sg:marketCap 6.0 .
    :position sg:vault :vault ; sg:account :payer ; sg:shares 1.0 .
    ${event('deposit:7:9', 'sg:assetsIn 1.0 ; sg:migrated true')}
    ${event('redemption:7:10', 'sg:assetsOut 2.0')}
    ${event('deposit:7:11', 'sg:assetsIn 3.0')}`.replaceAll(':payer', `<ethereum:${ACCOUNT.toLowerCase()}>`)
  beforeAll(() => other.import(save('other.ttl', data)))
  afterAll(() => other.close())

  test.each([
    ['activity', {}],
    ['term-activity', { term: '1' }],
    ['account-activity', { account: ACCOUNT }],
    ['account-activity', { account: `0x${'2'.repeat(40)}` }],
  ])('%s with %j orders one block by log index, and tells a migration', async (name, params) => {
    expect((await ask(other, name, params)).map(({ action }) => action)).toEqual(['deposit', 'redemption', 'migration'])
  })

  test.each([
    ['holders', {}],
    ['position', { account: ACCOUNT }],
  ])(
    '%s values a vault without assets by its market cap, and counts once a label that is the id',
    async (name, params) => {
      expect((await ask(other, name, { ...params, term: '1' })).map(({ value }) => value)).toEqual([1.5])
    },
  )
})
