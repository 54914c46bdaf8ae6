import { json } from 'node:stream/consumers'
import type { Address } from 'viem'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { type Anvil, startAnvil } from '../support/anvil.js'
import { contractState, graphState } from '../support/contract-state.js'
import { startGateway } from '../support/gateway.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { startLoopback } from '../support/loopback.js'
import { MultiVault, TOKEN } from '../support/multivault.js'
import { type Call, rpcError, sendJson, spanOf } from '../support/node.js'

const thing = (name: string) => JSON.stringify({ '@context': 'https://schema.org', '@type': 'Thing', name })

let anvil: Anvil
let first: Address
let second: Address

beforeAll(async () => {
  anvil = await startAnvil()
})
afterAll(() => anvil.stop())

async function deploy() {
  const vault = await MultiVault.deploy(anvil)
  first = await vault.account('first')
  second = await vault.account('second')
  const graph = await testGraph()
  return { vault, graph, source: { rpc: anvil.url, contract: vault.address, ipfs: false } }
}

/** Trades on both curves and both sides, with a nested triple, a binary atom and trades for another account. */
async function trade(vault: MultiVault, round: number) {
  const data = [thing(`Rust ${round}`), `is ${round}`, Uint8Array.of(0xff, round)]
  const [subject, predicate, object] = await vault.createAtoms(first, data, 2n * TOKEN)
  const [claim] = await vault.createTriples(first, [[subject!, predicate!, object!]], 3n * TOKEN)
  const counter = await vault.counterOf(claim!)
  await vault.createTriples(second, [[counter, predicate!, claim!]])
  await vault.deposit(first, claim!, 2, 12_345n * TOKEN + 1n)
  await vault.deposit(second, counter, 1, 9_875_000_000_000_000_001n)
  await vault.deposit(second, counter, 2, 7n * TOKEN)
  await vault.approve(first, second)
  await vault.deposit(second, subject!, 2, 5n * TOKEN, first)
  await vault.redeem(second, claim!, 2, TOKEN / 3n, first)
  await vault.redeem(first, object!, 1)
}

describe('a sync over RPC from the real v2 contracts', () => {
  it('equals the view functions, and a second sync continues from the cursor', async () => {
    const { vault, graph, source } = await deploy()
    await trade(vault, 1)
    const before = await vault.expected()
    const [initial] = (await graph.sync(source)).sources
    expect(initial!.block).toBe(Number(before.lastBlock))
    expect(await graphState(graph)).toEqual(contractState(before))

    await trade(vault, 2)
    await vault.redeem(first, vault.triples[0]!, 2)
    // The same trades again, and a redemption with its price changes.
    const [later] = (await graph.sync({ ipfs: false })).sources
    expect(later!.events).toBeGreaterThan(initial!.events)
    expect(later!.events).toBeLessThan(2 * initial!.events)
    expect(await graphState(graph)).toEqual(contractState(await vault.expected()))

    expect((await graph.sync(source)).sources[0]!.events).toBe(0)
  })

  it('gives the same graph through a node with small ranges, no batches and no times in its logs', async () => {
    const { vault, graph, source } = await deploy()
    await trade(vault, 1)
    const proxy = await startLoopback(async (request, response) => {
      const call = (await json(request)) as Call
      if (Array.isArray(call)) return sendJson(response, rpcError('batch requests are not supported'))
      if (call.method === 'eth_getLogs' && spanOf(call).blocks > 5)
        return sendJson(response, rpcError('block range too large'))
      const result = await anvil.request(call.method, ...call.params).catch((error) => error)
      if (result instanceof Error) return sendJson(response, { id: call.id, ...rpcError(result.message) })
      const logs = Array.isArray(result) && result.map((log) => ({ ...log, blockTimestamp: undefined })).reverse()
      sendJson(response, { id: call.id, result: logs || result })
    })
    onTestFinished(proxy.stop)
    const proxied = await testGraph()

    await graph.sync(source)
    await proxied.sync({ ...source, rpc: proxy.url })
    expect(await exportedLines(proxied)).toEqual(await exportedLines(graph))
    expect(await proxied.rows('SELECT * { ?atom a sg:Atom; sg:createdAt ?time }')).toHaveLength(3)
  })

  it('stays behind the head by the confirmations', async () => {
    const { vault, graph, source } = await deploy()
    await trade(vault, 1)
    const confirmed = await vault.expected()
    await vault.createAtoms(first, ['too new'])
    await graph.sync({ ...source, confirmations: 1 })
    expect(await graphState(graph)).toEqual(contractState(confirmed))
  })

  it('refuses a node of another chain and an address with no contract, and stores nothing', async () => {
    const { graph, source } = await deploy()
    await expect(graph.sync({ ...source, chainId: 1155 })).rejects.toThrow(/31337.*1155/)
    await expect(graph.sync({ network: 'intuition', rpc: anvil.url, ipfs: false })).rejects.toThrow(/31337.*1155/)
    await expect(graph.sync({ ...source, contract: first })).rejects.toThrow(`no contract at ${first}`)
    expect((await graph.status()).sources).toEqual([])
  })
})

describe('an atom on IPFS', () => {
  it('is visibly unresolved until a gateway has its true content, and then names its triple too', async () => {
    const { vault, graph } = await deploy()
    const gateway = await startGateway()
    onTestFinished(gateway.stop)
    const cid = await gateway.add(thing('Rust'))
    const [subject, predicate, object] = await vault.createAtoms(first, [`ipfs://${cid}`, 'is', 'fast'])
    await vault.createTriples(first, [[subject!, predicate!, object!]])
    const source = { rpc: anvil.url, contract: vault.address, ipfsGateway: gateway.url }
    const state = async () => {
      const rows = await graph.rows(`SELECT ?resolution ?name ?claim {
        ?atom sg:resolution ?resolution. ?triple rdf:subject ?atom; rdfs:label ?claim. OPTIONAL { ?atom schema:name ?name } }`)
      expect(rows).toHaveLength(1)
      return rows[0]!
    }

    await graph.sync({ ...source, ipfs: false })
    expect(await state()).toMatchObject({ resolution: 'pending' })
    expect(gateway.requests).toEqual([])

    gateway.files.delete(cid)
    expect((await graph.sync(source)).documents).toEqual({ resolved: 0, unresolved: 1 })
    expect(await state()).toMatchObject({ resolution: 'failed' })

    gateway.files.set(cid, thing('Forged'))
    await graph.sync(source)
    expect(JSON.stringify(await state())).not.toContain('Forged')
    expect((await graph.status()).unresolved).toEqual({
      count: 1,
      examples: [{ uri: `ipfs://${cid}`, attempts: 2, error: expect.stringContaining('does not match its CID') }],
    })

    gateway.files.set(cid, thing('Rust'))
    expect((await graph.sync(source)).documents).toEqual({ resolved: 1, unresolved: 0 })
    expect(await state()).toEqual({ resolution: 'resolved', name: 'Rust', claim: 'Rust is fast' })

    await graph.sync(source)
    expect(gateway.requests).toHaveLength(3)
  })
})
