import { cpSync } from 'node:fs'
import { formatEther } from 'viem'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { openGraph } from '../../src/index.js'
import { type Anvil, startAnvil } from '../support/anvil.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { GHOST_HOLDER, MultiVault, TOKEN } from '../support/multivault.js'
import { rpcError } from '../support/node.js'
import { serveChain } from '../support/recorded-node.js'
import { chainWithViews } from '../support/recorded-views.js'
import { recording } from '../support/recordings.js'
import { inStore } from '../support/store-file.js'

const folder = scratchFolder()

async function synced(options) {
  const store = folder()
  const graph = await openGraph({ store })
  await graph.sync({ ...options, ipfs: false })
  await graph.close()
  return store
}

function altered(original, ...statements) {
  const store = folder()
  cpSync(original, store, { recursive: true })
  for (const sql of statements) inStore(store, sql)
  return store
}

const verify = async (store, options) => (await testGraph({ store })).verify(options)
const differences = async (store, options) => (await verify(store, options)).sources[0].differences

describe('verify against the real v2 contracts', () => {
  let anvil: Anvil
  let vault: MultiVault
  let expected: Awaited<ReturnType<MultiVault['expected']>>
  let store: string
  let iri: string
  let holder: string
  let atom: string
  let claim: string
  const theVault = () => `(SELECT id FROM vault WHERE key = '${claim}:2')`
  const thePosition = () => `vault = ${theVault()} AND account = (SELECT id FROM account WHERE address = '${holder}')`

  beforeAll(async () => {
    anvil = await startAnvil()
    vault = await MultiVault.deploy(anvil)
    const creator = await vault.account('creator')
    holder = (await vault.account('holder')).toLowerCase()
    const parts = await vault.createAtoms(creator, ['Rust', 'is', Uint8Array.of(0xff, 0)], 2n * TOKEN)
    atom = parts[0]
    ;[claim] = await vault.createTriples(creator, [parts], 3n * TOKEN)
    await vault.createTriples(creator, [[await vault.counterOf(claim), parts[1], claim]])
    await vault.deposit(holder, claim, 2, 12_345n * TOKEN + 1n)
    await vault.deposit(holder, await vault.counterOf(claim), 1, 7n * TOKEN)
    await vault.redeem(creator, parts[2], 1)
    expected = await vault.expected()
    // The holder of the ghost shares gets some of its own.
    await anvil.request('anvil_setBalance', GHOST_HOLDER, '0xffffffffffffffffff')
    await vault.deposit(GHOST_HOLDER, atom, 1, TOKEN)
    store = await synced({ rpc: anvil.url, contract: vault.address })
    iri = `urn:stakegraph:31337:${vault.address.toLowerCase()}`
  })
  afterAll(() => anvil.stop())

  it('passes on a synced store, through the saved node, and counts what it checked', async () => {
    const progress = []
    const report = await verify(store, { all: true, onProgress: (step) => progress.push(step) })
    const positions = expected.positions.filter(({ account }) => account !== GHOST_HOLDER).length + 1
    expect(report).toMatchObject({ ok: true, skipped: [], sources: [{ iri, differences: [], notes: [] }] })
    expect(report.sources[0].checked).toEqual({ terms: 7, vaults: expected.vaults.length, positions })
    expect(progress.at(-1)).toMatchObject({ done: 7 + positions, total: 7 + positions })
    expect((await verify(store, { sample: 2 })).sources[0].checked).toMatchObject({ terms: 2, positions: 2 })
  })

  it('exits with 0, and with 2 and the position when a stored balance is altered', async () => {
    const passed = await stakegraph(['verify', '--all', '--store', store])
    expect(passed).toMatchObject({ code: 0, stdout: expect.stringContaining('no differences') })
    const wrong = altered(store, `UPDATE position SET shares = '1.5' WHERE ${thePosition()}`)
    const failed = await stakegraph(['verify', '--all', '--store', wrong])
    const actual = formatEther(await vault.shares(holder, claim, 2))
    expect(failed.code).toBe(2)
    expect(failed.stdout).toContain(`${iri}:position:${claim}:2:${holder}\n    shares: 1.5 in the store, ${actual} in`)
  })

  it.each([{ all: true }, {}])('names a position that was deleted (%o)', async (options) => {
    expect(await differences(altered(store, `DELETE FROM position WHERE ${thePosition()}`), options)).toMatchObject([
      { subject: `${iri}:vault:${claim}:2`, field: 'sum of positions and ghost shares' },
      { subject: `${iri}:position:${claim}:2:${holder}`, field: 'shares', stored: '0' },
    ])
  })

  it.each([
    ['totalAssets', () => `UPDATE vault SET assets = '1' WHERE id = ${theVault()}`],
    ['totalShares', () => `UPDATE vault SET shares = '1' WHERE id = ${theVault()}`],
    ['sharePrice', () => `UPDATE vault SET price = '1' WHERE id = ${theVault()}`],
    ['ghostShares', () => `UPDATE vault SET ghost = '1' WHERE id = ${theVault()}`],
    ['totalShares', () => `DELETE FROM vault WHERE id = ${theVault()}`],
    ['data', () => `UPDATE atom SET data = x'00'`],
    ['object', () => 'UPDATE triple SET object = subject'],
    ['number of terms', () => `DELETE FROM term WHERE key = '${atom}'`],
  ])('finds a wrong or missing %s', async (field, sql) => {
    expect(await differences(altered(store, sql()), { all: true })).toContainEqual(expect.objectContaining({ field }))
  })

  it('compares what an API gives, and still misses no position', async () => {
    const ownGhosts = `DELETE FROM position WHERE account = (SELECT id FROM account WHERE address = '${GHOST_HOLDER}')`
    const thin = altered(store, 'UPDATE vault SET assets = NULL, ghost = NULL, ghost_holder = NULL', ownGhosts)
    const [source] = (await verify(thin, { all: true })).sources
    expect(source.differences.map(({ subject }) => subject)).toEqual([
      `${iri}:vault:${atom}:1`,
      `${iri}:position:${atom}:1:${GHOST_HOLDER}`,
    ])
    expect(source.notes).toEqual([expect.stringContaining('no assets to compare')])
  })

  it('asks at the synced block when the chain has moved on, and says when that block was reorganised away', async () => {
    const snapshot = await anvil.request('evm_snapshot')
    await vault.deposit(holder, claim, 2, TOKEN)
    expect((await verify(store, { all: true })).ok).toBe(true)

    const ahead = await synced({ rpc: anvil.url, contract: vault.address })
    await anvil.request('evm_revert', snapshot)
    await expect(verify(ahead)).rejects.toThrow(/The node is at block \d+, and .* is synced to block/)
    await vault.deposit(holder, claim, 2, 2n * TOKEN)
    await expect(verify(ahead)).rejects.toThrow(/no longer on the node's chain.*Run `stakegraph sync`/)
  })
})

describe("verify against a 1.x contract's recorded answers", () => {
  const upgraded = recording('v1-upgraded')
  let store: string
  beforeAll(async () => {
    store = await synced(upgraded.options)
  })

  async function serve(chain = chainWithViews(upgraded)) {
    const node = await serveChain(chain)
    onTestFinished(node.stop)
    return { rpc: node.url, all: true }
  }

  it('passes before and after the upgrade, with ghost shares at two admins', async () => {
    const [source] = (await verify(store, await serve())).sources
    const { atoms, triples } = upgraded.last
    expect(source).toMatchObject({ differences: [], checked: { terms: atoms.length + 2 * triples.length } })
    const earlier = await synced({ ...upgraded.options, toBlock: Number(upgraded.middle.lastBlock) })
    expect(await differences(earlier, await serve(chainWithViews(upgraded, upgraded.middle)))).toEqual([])
  })

  it('names an altered position on a curve', async () => {
    const { termId, account } = upgraded.last.positions.find(({ curveId }) => curveId === '2')
    const wrong = altered(
      store,
      `UPDATE position SET shares = '9' WHERE vault = (SELECT id FROM vault WHERE key = '${termId}:2')`,
    )
    const subject = expect.stringContaining(`:position:${termId}:2:${account}`)
    expect(await differences(wrong, await serve())).toContainEqual(expect.objectContaining({ subject, stored: '9' }))
  })

  it('lets the assets of an inexact vault be too low, but not too high', async () => {
    const inexact = (assets) => altered(store, `UPDATE vault SET inexact = 1, assets = '${assets}' WHERE key = '1:0'`)
    const options = await serve()
    expect((await verify(inexact('0'), options)).sources[0]).toMatchObject({
      differences: [],
      notes: [expect.stringContaining('sg:inexact')],
    })
    expect(await differences(inexact('1000000'), options)).toMatchObject([{ field: 'totalAssets' }])
  })

  it('stops after a thousand differences', async () => {
    const wrong = altered(store, `UPDATE vault SET price = '7', assets = '7', shares = '7'`)
    const [source] = (await verify(wrong, await serve())).sources
    expect(source.differences).toHaveLength(1000)
    expect(source.notes[0]).toContain('stopped after')
  })

  it('says that a node has pruned the state, and lists no differences', async () => {
    const chain = chainWithViews(upgraded)
    const isOld = ({ method, params }) => method === 'eth_call' && params[1] !== 'latest'
    const options = await serve({ reply: (call) => (isOld(call) ? rpcError('missing trie node') : chain.reply(call)) })
    await expect(verify(store, options)).rejects.toThrow(/no longer has the state of block \d+.*archive node/)
  })

  it('never passes for want of a node, or with a node of another chain', async () => {
    await expect(verify(store)).rejects.toThrow(/Nothing was verified.*Give `rpc`/)
    await expect(verify(store, await serve({ reply: () => ({ result: '0x1' }) }))).rejects.toThrow('serves chain 1.')
    await expect(verify(store, { sample: 0 })).rejects.toThrow('`sample` takes')
  })
})
