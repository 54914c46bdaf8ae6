import { afterAll, beforeAll, expect, test } from 'vitest'
import { toTokens } from '../../../src/rdf/amount.js'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { MultiVault, TOKEN } from '../../support/multivault.js'
import { oxigraphEndpoint, respelled } from '../../support/oxigraph-endpoint.js'

const VALUES = `SELECT ?account ?id ?curve ?value {
  ?p a sg:Position ; sg:account ?account ; sg:vault [ sg:term/sg:termId ?id ; sg:curveId ?curve ]
  OPTIONAL { ?p sg:redeemValue ?value } } ORDER BY ?account ?id ?curve`
const LARGEST = 'SELECT ?value { ?p sg:redeemValue ?value } ORDER BY DESC(?value) LIMIT 1'
const SUM = 'SELECT (SUM(?value) AS ?value) { ?p sg:redeemValue ?value }'

let anvil: Anvil
beforeAll(async () => {
  anvil = await startAnvil()
})
afterAll(() => anvil.stop())

/** A lone deposit of 1,000 on the rising curve of a new atom, which has `stake` on the linear one. */
async function market(stake = 0n) {
  const vault = await MultiVault.deploy(anvil)
  const [first, second] = [await vault.account('first'), await vault.account('second')]
  const [atom] = await vault.createAtoms(first, ['a thing'], stake)
  await vault.deposit(first, atom, 2, 1000n * TOKEN)
  const graph = await testGraph()
  const sync = () => graph.sync({ rpc: anvil.url, contract: vault.address, ipfs: false })
  await sync()
  return { vault, first, second, atom, graph, sync }
}

/** Each position's `previewRedeem`, or undefined where it reverts. */
async function previews(vault, rows) {
  const values = []
  for (const { account, id, curve } of rows) {
    const shares = await vault.shares(account.slice(-42), id, curve)
    values.push(
      await vault.read('previewRedeem', id, curve, shares).then(
        ([assets]) => assets,
        () => undefined,
      ),
    )
  }
  return values
}

test('a lone deposit of 1,000 redeems for 957.95, and a late one of 10 for 9.58', async () => {
  const { vault, second, atom, graph, sync } = await market(2n * TOKEN)
  const rounded = async () =>
    (await graph.rows(VALUES)).filter(({ curve }) => curve === 2).map(({ value }) => Number(value).toFixed(2))
  expect(await rounded()).toEqual(['957.95'])
  await vault.deposit(second, atom, 2, 10n * TOKEN)
  await sync()
  expect(await rounded()).toContain('9.58')
})

test('a warm engine and a mirror equal the contract after each trade and change of fees, and so does the past', async () => {
  const { vault, first, second, atom, graph, sync } = await market()
  const remote = await oxigraphEndpoint()
  const steps = [
    () => vault.deposit(second, atom, 2, 10n * TOKEN),
    // Past the threshold on curve 1, the holders on curve 2 pay an exit fee.
    () => vault.deposit(second, atom, 1, 5n * TOKEN),
    () => vault.send(vault.admin, 'setVaultFees', [[50, 300, 200]]),
    // What stays is one wei, which is less than its two fees.
    async () => vault.redeem(second, atom, 1, (await vault.shares(second, atom, 1)) - 1n),
    () => vault.deposit(first, atom, 1, 3n * TOKEN),
    () => vault.redeem(first, atom, 2),
  ]
  const past = new Map()
  for (const step of steps) {
    await step()
    await sync()
    const rows = await graph.rows(VALUES)
    const expected = await previews(vault, rows)
    expect(rows.map(({ value }) => value ?? undefined)).toEqual(
      expected.map((wei) => (wei === undefined ? wei : toTokens(wei))),
    )
    const known = expected.filter((wei) => wei !== undefined)
    expect(await graph.rows(LARGEST)).toEqual([{ value: toTokens(known.toSorted((a, b) => Number(b - a))[0]) }])
    expect(await graph.rows(SUM)).toEqual([{ value: toTokens(known.reduce((a, b) => a + b)) }])
    expect(await graph.rows(VALUES, { load: 'all' })).toEqual(rows)
    await graph.push(remote.sparql, { derived: true })
    expect(remote.lines()).toEqual(respelled((await exportedLines(graph, { derived: true })).join('\n')))
    past.set(Number(await anvil.request('eth_blockNumber')), rows)
  }
  expect([...past.values()].flat().some(({ value }) => value == null)).toBe(true)
  for (const [asOf, rows] of past) {
    const warnings = []
    expect(await graph.rows(VALUES, { asOf, onWarning: (text) => warnings.push(text) })).toEqual(rows)
    expect(warnings).toEqual(rows.some(({ value }) => value == null) ? [expect.stringMatching(/reverts/)] : [])
  }
})
