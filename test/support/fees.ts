import { json } from 'node:stream/consumers'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { decodeFunctionResult, encodeFunctionData, parseEther, toHex } from 'viem'
import { expect, onTestFinished } from 'vitest'
import { reading } from '../../src/graph/snapshot.js'
import { previewRedeem } from '../../src/intuition/fees/formulas.js'
import { parametersOf } from '../../src/intuition/fees/parameters.js'
import { relationsOf } from '../../src/intuition/rdf/past.js'
import { listSources } from '../../src/store/sources.js'
import { startLoopback } from './loopback.js'
import { type Call, type Reply, sendJson } from './node.js'

/** The parameters of a store's first source after `block`, and the value that they give each position. */
export function valuesIn(store: string, block?: number) {
  return reading(store, async (connection) => {
    const known = parametersOf(connection, listSources(connection)[0], block)
    const { vault, position } = relationsOf(block)
    const rows = connection.all(
      `SELECT v.key, v.curve, p.shares, v.assets, v.shares AS total,
         coalesce((SELECT shares FROM ${vault} w WHERE w.term = v.term AND w.curve = ?), '0') AS other
       FROM ${position} p JOIN ${vault} v ON v.id = p.vault`,
      known.parameters?.fees.defaultCurveId ?? 1,
    )
    const positions = rows.map((row) => {
      const [shares, assets, total, other] = [row.shares, row.assets, row.total, row.other].map((n) => parseEther(n))
      const value =
        known.parameters && previewRedeem(known.parameters, row.curve, shares, { assets, shares: total }, other)
      return { term: row.key.split(':')[0], curve: row.curve, shares, value }
    })
    return { ...known, positions }
  })
}

/** Every position has the value that the contract gave at that block. */
export async function expectExact(vault, store: string, block?: number) {
  const found = await valuesIn(store, block)
  const abi = { abi: MultiVaultAbi, functionName: 'previewRedeem' }
  expect(found.positions.length).toBeGreaterThan(0)
  for (const { term, curve, shares, value } of found.positions) {
    const call = { to: vault.address, data: encodeFunctionData({ ...abi, args: [term, curve, shares] }) }
    const data = await vault.anvil.request('eth_call', call, block === undefined ? 'latest' : toHex(block))
    expect(value, `curve ${curve} at block ${block}`).toBe(decodeFunctionResult({ ...abi, data })[0])
  }
  return found
}

/** A node in front of anvil. `replace` may give its own reply to a call. */
export async function nodeBefore(anvil, replace: (call: Call) => Reply | undefined = () => undefined) {
  const calls: Call[] = []
  async function answer(call: Call) {
    calls.push(call)
    const honest = () =>
      anvil.request(call.method, ...call.params).then(
        (result) => ({ result }),
        ({ message }) => ({ error: { code: -32000, message } }),
      )
    return { jsonrpc: '2.0', id: call.id, ...(replace(call) ?? (await honest())) }
  }
  const server = await startLoopback(async (request, response) => {
    const body = await json(request).catch(() => [])
    sendJson(response, Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body))
  })
  onTestFinished(server.stop)
  return { url: server.url, count: (method) => calls.filter((call) => call.method === method).length }
}
