import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import { describe, expect, it } from 'vitest'
import { NETWORKS } from '../../../src/intuition/networks.js'
import { storeFile } from '../../../src/store/open.js'
import { ROOT, scratchFolder } from '../../support/cli.js'
import { valuesIn } from '../../support/fees.js'
import { testGraph } from '../../support/graphs.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { inStore } from '../../support/store-file.js'

const folder = scratchFolder()
const save = scratchFiles()
const lines = gunzipSync(readFileSync(join(ROOT, 'sample/logs.ndjson.gz')))
  .toString()
  .split('\n')
  .slice(0, 12)
const logs = save('logs.ndjson', lines.join('\n'))

/** What the contracts' deploy script sets. */
const DEPLOYED = {
  protocolFee: 125n,
  exitFee: 75n,
  feeDenominator: 10_000n,
  feeThreshold: 10n ** 18n,
  defaultCurveId: 1,
}

async function synced(options) {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync({ chainId: 31337, logs, ipfs: false, ...options })
  return { store, graph, status: (await graph.status()).sources[0].fees, ...(await valuesIn(store)) }
}

it('the sample has its own figures and no warning, also in a store of the first release', async () => {
  const store = folder()
  writeFileSync(
    storeFile(store),
    brotliDecompressSync(readFileSync(join(ROOT, 'test/fixtures/format-1/graph.sqlite.br'))),
  )
  // What `sync sample` saved. The fixture has the same logs, from a file.
  inStore(store, `UPDATE source SET settings = '{"network":"sample"}' WHERE chain_id = 31337`)
  const [sample] = (await (await testGraph({ store })).status()).sources
  expect(sample).toMatchObject({ name: 'sample', fees: expect.stringMatching(/^from the preset: .* rounds up$/) })
  expect(await valuesIn(store)).toMatchObject({ parameters: { fees: DEPLOYED }, warnings: [] })
})

it("mainnet's logs get the preset, and a warning that says so", async () => {
  const { chainId, contract } = NETWORKS.intuition
  const moved = lines.map((line) => JSON.stringify({ ...JSON.parse(line), address: contract }))
  expect(await synced({ chainId, logs: save('mainnet.ndjson', moved.join('\n')) })).toMatchObject({
    parameters: { fees: DEPLOYED },
    status: expect.stringMatching(/^from the preset: .* assumed to round down$/),
    warnings: [expect.stringContaining('that mainnet was deployed with'), expect.stringContaining('is assumed')],
  })
})

it('another deployment has none until they are given, and keeps them until they are taken back', async () => {
  const { store, graph, ...unknown } = await synced()
  expect(unknown).toMatchObject({
    parameters: undefined,
    warnings: [expect.stringMatching(/not known.*`rpc`.*`fees`/)],
  })
  await graph.sync({ fees: 'intuition', ipfs: false })
  await graph.sync({ ipfs: false })
  expect(await valuesIn(store)).toMatchObject({ origin: 'user', parameters: { fees: DEPLOYED } })
  await expect(graph.sync({ fees: '{}', ipfs: false })).rejects.toThrow('lacks protocolFee')
  expect((await valuesIn(store)).origin).toBe('user')
  await graph.sync({ fees: 'none', ipfs: false })
  expect((await valuesIn(store)).parameters).toBeUndefined()
})

it('a 1.x contract has none, whatever is given', async () => {
  const { options, last } = recording('v1-upgraded')
  expect(await synced({ ...options, toBlock: Number(last.deployBlock) + 60, fees: 'intuition' })).toMatchObject({
    parameters: undefined,
    status: undefined,
    warnings: [expect.stringMatching(/EthMultiVault 1\.0.*`sg:portfolioValue`/)],
  })
})

describe("the user's figures", () => {
  it('keep every digit, in a file as Windows saves it', async () => {
    const text =
      '\ufeff{"protocol_fee": "100", "exitFee": 0, "entryFee": 5,\r\n"SLOPE": 2000000000000000002, "OFFSET": 0.5e18}'
    const { parameters } = await synced({ fees: save('fees.json', Buffer.from(text, 'utf16le')) })
    expect(parameters.fees).toEqual({ ...DEPLOYED, protocolFee: 100n, exitFee: 0n })
    expect(parameters.curves.get(2)).toMatchObject({ slope: 2_000_000_000_000_000_002n, offset: 5n * 10n ** 17n })
  })

  it.each([
    ['"slope": 1e17, "offset": 3e19', []],
    ['"slope": 3e19, "offset": 1e17', [expect.stringMatching(/on curve 2 .* The two are swapped/)]],
    ['"slope": 2e18, "offset": 5e17', [expect.stringMatching(/on curve 2 .* Check both/)]],
  ])('are held against the logged prices: %s', async (curve, expected) => {
    const fees = `{"protocolFee": 125, "exitFee": 75, ${curve}}`
    const { warnings } = await synced({ logs: join(ROOT, 'sample/logs.ndjson.gz'), fees })
    expect(warnings.filter((warning) => warning.includes('likely wrong'))).toEqual(expected)
  })

  it.each([
    ['{"protocolFee": 1.25, "exitFee": 75}', /protocolFee as a whole number .*125 for 1.25%/],
    ['{"protocolFee": -1, "exitFee": 75}', /protocolFee as a whole number/],
    ['{"protocolFee": 9000, "exitFee": 1000}', /take everything/],
    ['{"protocolFee": 1, "exitFee": 1, "slope": 0.1, "offset": 30}', /slope as a whole number/],
    ['{"protocolFee": 1, "exitFee": 1, "slope": 2}', /lacks offset/],
    ['{"protocolFee": 1, "exitFee": 1, "slope": 2, "offset": 0, "rounding": "half"}', /"up" or "down"/],
    ['{"protocolFee": 1, "exitFees": 1}', /unknown key "exitFees"/],
    ['{"protocolFee": 1, "exitFee": 75, "exitFee": 0}', /gives exitFee twice/],
    ['{protocolFee: 1}', /line 1 is not JSON/],
    ['no-such-file.json', /no-such-file\.json/],
  ])('are refused as %s, and nothing is stored', async (fees, message) => {
    const graph = await testGraph()
    await expect(graph.sync({ chainId: 31337, logs, ipfs: false, fees })).rejects.toThrow(message)
    expect((await graph.status()).sources).toEqual([])
  })
})
