import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { describe, expect, onTestFinished, test } from 'vitest'
import { exportedLines, testGraph } from '../support/graphs.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const path = (name) => fileURLToPath(new URL(`../fixtures/logs/${name}.ndjson`, import.meta.url))
const read = (name) =>
  readFileSync(path(name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
const text = (logs) => logs.map((log) => JSON.stringify(log)).join('\n')
const from = (name, logs) => ({ logs: save(name, text(logs)), chainId: 1155, ipfs: false })
const edited = (logs, change) => logs.map((log) => ({ ...log, ...change }))

async function nodeWith(logs) {
  const last = { address: logs[0].address, chainId: 1155, lastBlock: 3 }
  const node = await serveChain(recordedChain({ last, lines: () => text(logs).split('\n') }))
  onTestFinished(node.stop)
  return { rpc: node.url, contract: last.address, confirmations: 0, ipfs: false }
}

async function synced(...inputs) {
  const graph = await testGraph()
  for (const input of inputs) await graph.sync(input)
  return graph
}

const holders = async (graph) =>
  (await graph.rows('SELECT DISTINCT ?a { ?p sg:account ?a; sg:shares ?s FILTER(?s > 0) }')).length

describe('logs numbered within each transaction', () => {
  const logs = read('log-index-per-tx')

  test.each([
    ['a file', async () => [from('a', logs)]],
    ['a reversed file with each log twice', async () => [from('b', [...logs, ...logs].reverse())]],
    ['a file that ends inside the block, and then all', async () => [from('c', logs.slice(0, 6)), from('d', logs)]],
    ['a node', async () => [await nodeWith(logs)]],
    ['a file and then a node', async () => [from('e', logs.slice(0, 5)), await nodeWith(logs)]],
  ])('all count, from %s', async (_, inputs) => {
    const graph = await synced(...(await inputs()))
    expect(await holders(graph)).toBe(2)
    expect(await graph.query('ASK { ?v a sg:Vault; sg:totalAssets ?a FILTER(?a = 12.000000000001) }')).toMatchObject({
      value: true,
    })
  })

  test('are refused without a transactionIndex', async () => {
    const input = from('f', edited(logs, { transactionIndex: undefined }))
    await expect(synced(input)).rejects.toMatchObject({
      code: 'input',
      message: expect.stringMatching(/logIndex 0 in block 2.*transactionIndex/),
    })
  })
})

describe('a log that a later copy marks removed', () => {
  const logs = read('removed-after')
  const [kept, lost, removals, later] = [logs.slice(0, 3), logs.slice(3, 5), logs.slice(5, 7), logs.slice(7)]
  const clean = async (all = [...kept, ...later]) => exportedLines(await synced(from('clean', all)))

  test.each([
    ['in one file', async () => [from('g', logs)]],
    ['in a file without hashes', async () => [from('h', edited(logs, { blockHash: undefined }))]],
    ['in the next file', async () => [from('i', [...kept, ...lost]), from('j', [...removals, ...later])]],
    [
      'in a file that has grown',
      async () => [from('k', [...kept, ...lost, ...later]), from('l', [...kept, ...lost, ...later, ...removals])],
    ],
    ["in a node's answer", async () => [await nodeWith(logs)]],
  ])('does not count, %s', async (_, inputs) => {
    const graph = await synced(...(await inputs()))
    expect(await holders(graph)).toBe(1)
    await graph.sync({ ipfs: false })
    expect(await exportedLines(graph)).toEqual(await clean())
  })

  test('counts when its block comes back', async () => {
    const graph = await synced(from('m', [...kept, ...lost, ...removals, ...lost]))
    expect(await exportedLines(graph)).toEqual(await clean([...kept, ...lost]))
  })

  test('does not count when the copy comes after the log was stored', async () => {
    // Repeats fill the window in which logs are sorted, and the blocks after them push the log out of it.
    const tail = Array.from({ length: 6000 }, (_, i) => ({ ...later[0], blockNumber: 4 + i }))
    const short = { ...later[0], blockNumber: 7000, data: '0x', topics: later[0].topics.slice(0, 1) }
    const before = [...kept, ...lost, ...later, ...tail]
    const graph = await synced(from('far', [...before, ...Array(200_000).fill(short), ...removals]))
    expect(await holders(graph)).toBe(1)
  }, 120_000)

  test('is refused when undoing it would lose other logs', async () => {
    const graph = await synced(from('n', [...kept, ...lost, ...later]))
    const before = await exportedLines(graph)
    await expect(graph.sync(from('o', removals))).rejects.toThrow(/"removed" that the store already holds \(block 2/)
    expect(await exportedLines(graph)).toEqual(before)
  })

  test('two forks with no word of which one lost are refused', async () => {
    const rival = edited(later, { blockNumber: '0x2', transactionIndex: '0x1' })
    await expect(synced(from('p', [...kept, ...lost, ...rival]))).rejects.toThrow(/two forks in block 2/)
  })
})

describe('an error saved in place of a page', () => {
  const [page, limit] = read('etherscan-rate-limit')

  test.each([
    [limit, 'Max rate limit reached'],
    [{ status: '0', message: 'Query Timeout occured', result: [] }, 'Query Timeout'],
    [{ status: '0', message: 'Invalid address format', result: null }, 'Invalid address'],
    [{ jsonrpc: '2.0', id: 2, error: { code: -32005, message: 'limit exceeded' }, result: [] }, 'limit exceeded'],
    [{ jsonrpc: '2.0', id: 2, result: null }, 'null'],
    [{ message: 'Too Many Requests' }, 'Too Many Requests'],
  ])('%j is quoted, with the advice to fetch it again', async (line, said) => {
    const error = await synced(from('q', [page, line, page])).catch((thrown) => thrown)
    expect(error.message).toMatch(new RegExp(`line 2 .*${said}.*Fetch that page again`))
    expect(error.message).not.toMatch(/remove/)
  })

  test('an empty page is no error', async () => {
    const graph = await synced(from('r', [page, { status: '0', message: 'No records found', result: [] }]))
    expect((await graph.status()).sources[0].counts.atoms).toBe(1)
  })
})
