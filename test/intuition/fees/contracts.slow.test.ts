import * as protocol from '@0xintuition/protocol'
import { encodeDeployData, encodeFunctionData, pad, parseAbi, toFunctionSelector, toHex } from 'viem'
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest'
import { type Anvil, startAnvil } from '../../support/anvil.js'
import { scratchFolder, stakegraph } from '../../support/cli.js'
import { transact } from '../../support/deploy-v2.js'
import { expectExact, nodeBefore, valuesIn } from '../../support/fees.js'
import { testGraph } from '../../support/graphs.js'
import { MultiVault, TOKEN } from '../../support/multivault.js'
import { rpcError } from '../../support/node.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { inStore } from '../../support/store-file.js'

const published = { ...protocol }
const folder = scratchFolder()
const save = scratchFiles()
const PROXY_ADMIN = parseAbi(['function upgradeAndCall(address, address, bytes) payable'])
const ADMIN_SLOT = '0xb53127684a568b3173ae13b9f8a6016e243e63b6e8ee1178d6a717850b5d6103'
const OWN = '{"protocolFee": 125, "exitFee": 75, "slope": 1e17, "offset": 3e19}'

let anvil: Anvil
let vault: MultiVault
let holder: string
let registry: string
let atoms: string[]
/** The last block that every test starts from. */
let opened: number
let snapshot: string

const head = async () => Number(await anvil.request('eth_blockNumber'))
const setFees = (exit, protocol) => vault.send(vault.admin, 'setVaultFees', [[50, exit, protocol]])
const trade = (curve = 2) => vault.deposit(holder, atoms[0], curve, 3n * TOKEN + 7n)
const onRegistry = (functionName, args) =>
  encodeFunctionData({ abi: published.BondingCurveRegistryAbi, functionName, args })
const curveAt = async (id) =>
  `0x${(await anvil.request('eth_call', { to: registry, data: onRegistry('curveAddresses', [id]) }, 'latest')).slice(-40)}`

async function deploy(name, args = []) {
  const data = encodeDeployData({ abi: published[`${name}Abi`], bytecode: published[`${name}Bytecode`], args })
  return (await transact(anvil, vault.admin, undefined, data)).contractAddress
}

async function addCurve(name, ...args) {
  const init = encodeFunctionData({ abi: published[`${name}Abi`], functionName: 'initialize', args })
  const curve = await deploy('TransparentUpgradeableProxy', [await deploy(name), vault.admin, init])
  await transact(anvil, vault.admin, registry, onRegistry('addBondingCurve', [curve]))
  return curve
}

async function upgradeToLinear(id) {
  const curve = await curveAt(id)
  const admin = `0x${(await anvil.request('eth_getStorageAt', curve, ADMIN_SLOT, 'latest')).slice(-40)}`
  const data = encodeFunctionData({ abi: PROXY_ADMIN, args: [curve, await deploy('LinearCurve'), '0x'] })
  await transact(anvil, vault.admin, admin, data)
}

async function synced(options = {}, store = folder()) {
  const graph = await testGraph({ store })
  const from = options.logs ? { chainId: 31337 } : { rpc: anvil.url, contract: vault.address }
  const { warnings } = await graph.sync({ ...from, ipfs: false, ...options })
  return { store, graph, warnings }
}

const logFile = async (keep = (_log) => true) =>
  save(
    'logs.ndjson',
    (await vault.logs())
      .filter(keep)
      .map((log) => JSON.stringify(log))
      .join('\n'),
  )

/** A node that has the state of no block before `oldest`. */
const prunedBefore = (oldest) =>
  nodeBefore(anvil, ({ method, params }) =>
    method === 'eth_call' && Number(params[1]) < oldest ? rpcError('missing trie node') : undefined,
  )

beforeAll(async () => {
  anvil = await startAnvil()
  vault = await MultiVault.deploy(anvil)
  holder = await vault.account('holder')
  ;[registry] = await vault.read('bondingCurveConfig')
  // The first is above the fee threshold, and the second below it.
  atoms = [
    ...(await vault.createAtoms(await vault.account('creator'), ['above'], 5n * TOKEN)),
    ...(await vault.createAtoms(holder, ['below'], TOKEN / 2n)),
  ]
  await trade(1)
  await trade(2)
  await vault.deposit(holder, atoms[1], 2, 1000n * TOKEN)
  opened = await head()
  snapshot = await anvil.request('evm_snapshot')
})
afterEach(async () => {
  vi.restoreAllMocks()
  await anvil.request('evm_revert', snapshot)
  snapshot = await anvil.request('evm_snapshot')
})
afterAll(() => anvil.stop())

describe('from a node', () => {
  it('gives exact values at every block, through each kind of change', async () => {
    await setFees(300, 10)
    const general = await vault.read('getGeneralConfig')
    await vault.send(vault.admin, 'setGeneralConfig', [{ ...general, feeDenominator: 7777n, feeThreshold: 6n * TOKEN }])
    await trade()
    await vault.send(vault.admin, 'setBondingCurveConfig', [[registry, 2]])
    const { store, graph, warnings } = await synced()
    expect(warnings).toEqual([])
    for (let block = opened - 4; block <= (await head()); block++)
      expect(await expectExact(vault, store, block)).toMatchObject({ origin: 'contract', warnings: [] })
    expect((await graph.status()).sources[0].fees).toBe(
      'from the contract: protocol 10 and exit 300 in 7777; curve 1 linear; curve 2 progressive, rounds up',
    )
    expect(await graph.verify({ all: true })).toMatchObject({ ok: true, sources: [{ notes: [] }] })
    await graph.remove(`31337:${vault.address.toLowerCase()}`)
    expect(inStore(store, 'SELECT * FROM fee_change')).toEqual([])
  })

  it('undoes a change that a reorg took away', async () => {
    const fork = await anvil.request('evm_snapshot')
    await setFees(999, 999)
    const { store, graph } = await synced()
    await expectExact(vault, store)
    await anvil.request('evm_revert', fork)
    await trade()
    await trade()
    await graph.sync({ ipfs: false })
    expect((await expectExact(vault, store, opened + 1)).parameters.fees.exitFee).toBe(75n)
  })

  it('knows the fees back to their last change without old state, and the rest once a node has it', async () => {
    await setFees(300, 10)
    await trade()
    const { store, warnings } = await synced({ rpc: (await prunedBefore(await head())).url })
    expect(warnings).toEqual([])
    expect((await expectExact(vault, store)).warnings).toEqual([])
    expect((await expectExact(vault, store, opened + 1)).warnings).toEqual([expect.stringMatching(/rounds .* assumed/)])
    expect(await valuesIn(store, opened)).toMatchObject({
      parameters: undefined,
      warnings: [expect.stringMatching(/not known at block \d+.*archive node/)],
    })
    await synced({}, store)
    expect((await expectExact(vault, store, opened)).warnings).toEqual([])
  })

  it('carries back from the head what has not changed, when the state of the cursor is gone', async () => {
    await trade()
    const unchanged = await synced({ rpc: (await prunedBefore(await head())).url, toBlock: opened })
    expect((await expectExact(vault, unchanged.store, opened)).warnings).toEqual([])

    await upgradeToLinear(2)
    const upgraded = await synced({ rpc: (await prunedBefore(await head())).url, toBlock: opened })
    expect([...(await valuesIn(upgraded.store)).parameters.curves.keys()]).toEqual([1])

    await setFees(300, 10)
    const changed = await synced({ rpc: (await prunedBefore(await head())).url, toBlock: opened })
    expect((await valuesIn(changed.store)).parameters).toBeUndefined()
  })

  it.each([
    ['refuses calls', rpcError('the method eth_call does not exist')],
    ['reverts', rpcError('execution reverted')],
    ['gives nothing', { result: '0x' }],
  ])('syncs all the same when it %s, and the next sync reads them', async (_, reply) => {
    const node = await nodeBefore(anvil, ({ method }) => (method === 'eth_call' ? reply : undefined))
    const { store, graph, warnings } = await synced({ rpc: node.url })
    expect(warnings).toEqual([expect.stringContaining('Fees and curves could not be read')])
    expect((await graph.status()).sources[0]).toMatchObject({ block: opened, fees: expect.stringMatching(/^unknown/) })
    await synced({}, store)
    await expectExact(vault, store)
  })

  it('does not wait long for a node that keeps failing its calls', async () => {
    const timeout = AbortSignal.timeout.bind(AbortSignal)
    vi.spyOn(AbortSignal, 'timeout').mockImplementation(() => timeout(50))
    const node = await nodeBefore(anvil, ({ method }) => (method === 'eth_call' ? rpcError('try again') : undefined))
    const { graph, warnings } = await synced({ rpc: node.url })
    expect(warnings).toEqual([expect.stringMatching(/could not be read.*no answer within/)])
    expect((await graph.status()).sources[0].block).toBe(opened)
  })

  it('follows trades and changes of fees with no call, and notices a new curve and an upgraded one', async () => {
    const node = await nodeBefore(anvil)
    const [store, stop] = [folder(), new AbortController()]
    const graph = await testGraph({ store })
    const options = { rpc: node.url, contract: vault.address, ipfs: false, pollInterval: 0.02, signal: stop.signal }
    const following = graph.sync({ ...options, follow: true })
    const caughtUp = async () =>
      expect.poll(async () => (await graph.status()).sources[0]?.block, { timeout: 30_000 }).toBe(await head())
    await caughtUp()
    const calls = node.count('eth_call')
    for (const step of [trade, () => setFees(1, 2), trade]) {
      await step()
      await caughtUp()
      await expectExact(vault, store)
    }
    expect(node.count('eth_call')).toBe(calls)

    await addCurve('OffsetProgressiveCurve', 'Steep', 2n * TOKEN, 0n)
    await trade(3)
    await caughtUp()
    expect((await expectExact(vault, store)).warnings).toEqual([])

    await upgradeToLinear(2)
    await caughtUp()
    const now = performance.now.bind(performance)
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 10 * 60_000)
    const kind = async () => (await valuesIn(store)).parameters.curves.get(2).kind
    await expect.poll(kind, { timeout: 30_000 }).toBe('linear')
    await expectExact(vault, store)
    stop.abort()
    await following
  })

  it('keeps two readings of a stretch in which nothing changed', async () => {
    const { store, graph } = await synced()
    for (let i = 0; i < 2; i++) await trade().then(() => graph.sync({ ipfs: false }))
    expect(inStore(store, 'SELECT * FROM fee_change')).toHaveLength(2)
  })

  it('goes back for the changes that an older format never asked for', async () => {
    await setFees(300, 10)
    await setFees(75, 125)
    const { store } = await synced()
    inStore(store, 'DELETE FROM fee_change')
    inStore(store, `UPDATE source SET state = json_remove(state, '$.feesUnreadTo')`)
    expect((await valuesIn(store)).parameters).toBeUndefined()
    await synced({}, store)
    for (const block of [opened, opened + 1, opened + 2])
      expect((await expectExact(vault, store, block)).warnings).toEqual([])
  })
})

describe('a curve', () => {
  it('is known by its answers, not by its id, and the block of its upgrade is found', async () => {
    await upgradeToLinear(2)
    const upgrade = await head()
    await trade()
    const { store } = await synced()
    for (const [block, kind] of [
      [upgrade - 1, 'progressive'],
      [upgrade, 'linear'],
    ]) {
      const { parameters, warnings } = await expectExact(vault, store, block)
      expect([parameters.curves.get(2).kind, warnings]).toEqual([kind, []])
    }
  })

  it('has no value between two readings that differ, when no node has the state between them', async () => {
    const { store } = await synced()
    await upgradeToLinear(2)
    await trade()
    await synced({ rpc: (await prunedBefore(await head())).url }, store)
    await expectExact(vault, store)
    const between = await valuesIn(store, opened + 1)
    expect(between.positions.map(({ curve, value }) => value === undefined || curve)).not.toContain(2)
    expect(between.warnings).toEqual([expect.stringMatching(/on curve 2 have no redeem value/)])
  })

  it.each([
    ['follows neither formula', 'previewRedeem(uint256,uint256,uint256,uint256)'],
    ['takes a fee of its own', 'hasRedeemFeeHook()'],
  ])('that %s gives no value', async (_, signature) => {
    const curve = await addCurve('LinearCurve', 'Third')
    await trade(3)
    const isAsked = ({ to, data }) =>
      data.startsWith(toFunctionSelector(signature)) && (to === curve || data.endsWith('03'))
    const node = await nodeBefore(anvil, ({ method, params }) =>
      method === 'eth_call' && isAsked(params[0]) ? { result: pad('0x01') } : undefined,
    )
    const { positions, warnings } = await valuesIn((await synced({ rpc: node.url })).store)
    expect(positions.filter(({ value }) => value === undefined).map(({ curve }) => curve)).toEqual([3])
    expect(warnings).toEqual([expect.stringMatching(/on curve 3 have no redeem value.*neither linear nor progressive/)])
  })

  it('changes its rounding at the block of the upgrade', async () => {
    for (let i = 0; i < 3; i++) await trade()
    // No bytecode with the newer rounding is published, so this answers as its source does.
    const node = await nodeBefore(anvil, ({ method, params: [call, tag] }) => {
      const selector = toFunctionSelector('previewRedeem(uint256,uint256,uint256,uint256)')
      if (method !== 'eth_call' || Number(tag) < opened + 2 || !call.data.startsWith(selector)) return undefined
      const [shares, total, , id] = call.data
        .slice(10)
        .match(/.{64}/g)
        .map((word) => BigInt(`0x${word}`))
      const square = (supply) => (supply + 30n * TOKEN) ** 2n / TOKEN
      return id === 2n ? { result: pad(toHex((square(total) - square(total - shares)) / 20n)) } : undefined
    })
    const { store } = await synced({ rpc: node.url })
    for (const [block, rounding] of [
      [opened + 1, 'up'],
      [opened + 2, 'down'],
    ]) {
      const { parameters, warnings } = await valuesIn(store, block)
      expect([parameters.curves.get(2).rounding, warnings]).toEqual([rounding, []])
    }
  })
})

describe('from a file', () => {
  it("applies the file's changes to the user's figures, and verify settles the rounding", async () => {
    await setFees(300, 10)
    const { store, graph } = await synced({ logs: await logFile(), fees: OWN })
    expect(await valuesIn(store, opened)).toMatchObject({ origin: 'user', parameters: { fees: { exitFee: 75n } } })
    expect((await valuesIn(store)).warnings).toEqual([
      expect.stringContaining('given with `fees`, and the changes in its logs'),
      expect.stringMatching(/assumed.*`stakegraph verify` settles it/),
    ])
    expect(await graph.verify({ all: true, rpc: anvil.url })).toMatchObject({
      ok: true,
      sources: [{ notes: ['Curve 2 rounds up.', expect.stringContaining('is saved')] }],
    })
    await graph.sync({ ipfs: false })
    const settled = await expectExact(vault, store)
    expect([settled.parameters.curves.get(2).rounding, settled.unsettled]).toEqual(['up', []])
  })

  it('verify names wrong figures, and the redeem values that they spoil', async () => {
    const { store } = await synced({ logs: await logFile(), fees: OWN.replace('1e17', '2e18').replace('75', '100') })
    const { code, stdout } = await stakegraph(['verify', '--all', '--rpc', anvil.url, '--store', store])
    expect(code).toBe(2)
    expect(stdout).toContain('exitFee: 100 in the store, 75 in the contract')
    expect(stdout).toContain('curve 2: slope 2000000000000000000,')
    expect(stdout).toMatch(/:position:\S+\n +redeemValue: [\d.]+ in the store, [\d.]+ in the contract/)
  })

  it('a node then gives the changes that the file left out', async () => {
    await setFees(300, 10)
    await setFees(75, 125)
    await trade()
    const logs = await logFile(({ blockNumber }) => ![opened + 1, opened + 2].includes(Number(blockNumber)))
    const { store } = await synced({ logs, fees: OWN })
    await synced({}, store)
    expect(await expectExact(vault, store, opened + 1)).toMatchObject({ origin: 'contract', warnings: [] })
  })

  it('after a node, says that the fees last read may have changed', async () => {
    const { store } = await synced()
    await trade()
    await synced({ logs: await logFile() }, store)
    expect((await expectExact(vault, store)).warnings).toEqual([expect.stringContaining('last read from its contract')])
  })

  it('reads the changes that an older format passed over', async () => {
    await setFees(300, 10)
    await trade()
    const logs = await logFile()
    const { store } = await synced({ logs, fees: OWN })
    inStore(store, 'DELETE FROM fee_change')
    inStore(store, `UPDATE source SET state = '{"generation":"v2"}'`)
    expect((await valuesIn(store)).warnings[0]).toContain('an older Stakegraph did not record')
    await synced({ logs }, store)
    const { parameters, warnings } = await valuesIn(store)
    expect([parameters.fees.exitFee, warnings[0]]).toEqual([300n, expect.stringContaining('the changes in its logs')])
  })
})
