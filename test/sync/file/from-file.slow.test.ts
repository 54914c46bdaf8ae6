import { expect, test } from 'vitest'
import { inChainOrder } from '../../../src/sync/file/order.js'
import { contractState, graphState } from '../../support/contract-state.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'

const { last, options, lines } = recording('v1-upgraded')
const all = lines()
const save = scratchFiles()
const from = (name, content) => ({ ...options, logs: save(name, content.join('\n')) })
const edited = (line, change) => JSON.stringify({ ...JSON.parse(line), ...change })
const isAtom = (line) => line.includes('"0x8a016c33')

test('a reversed file with every log twice reads like a clean one', async () => {
  const graph = await testGraph()
  await graph.sync(from('reversed.ndjson', [...all, ...all].reverse()))
  expect(await graphState(graph)).toEqual(contractState(last))
})

test('the logs before a bad line are saved, and the mended file goes on from there', async () => {
  const graph = await testGraph()
  const broken = all.with(1500, '{"address": oops')
  await expect(graph.sync(from('broken.ndjson', broken))).rejects.toThrow(/line 1501 .* events before it are saved/s)
  expect((await graph.status()).sources[0].counts.atoms).toBe(all.slice(0, 1500).filter(isAtom).length)
  await graph.sync(options)
  expect(await graphState(graph)).toEqual(contractState(last))
})

test('a log that cannot be decoded is reported, and the sync goes on', async () => {
  const graph = await testGraph()
  const at = all.findLastIndex(isAtom)
  const { warnings } = await graph.sync(from('cut.ndjson', all.with(at, edited(all[at], { data: '0x00' }))))
  const { sources, diagnostics } = await graph.status()
  expect(warnings.join()).toMatch(/problems were found/)
  expect(diagnostics.byCode['undecodable-log']).toBe(1)
  expect(sources[0].counts).toMatchObject({ atoms: last.atoms.length - 1, triples: last.triples.length })
})

test('an older file after a newer one is refused, not skipped in silence', async () => {
  const graph = await testGraph()
  const { warnings } = await graph.sync(from('newer.ndjson', all.slice(2000)))
  expect(warnings.join()).toMatch(/creation was not synced/)
  await expect(graph.sync(from('older.ndjson', all.slice(0, 2000)))).rejects.toThrow(/a log that the store lacks/)
})

test('a file with two contracts needs --contract, and their IRIs never collide', async () => {
  const other = `0x${'ab'.repeat(20)}`
  const copies = all.map((line) => edited(line, { address: other, logIndex: Number(JSON.parse(line).logIndex) + 5000 }))
  const both = from('two.ndjson', [...all, ...copies])
  const graph = await testGraph()
  await expect(graph.sync(both)).rejects.toThrow(/more than one contract.*`contract`/)
  await graph.sync({ ...both, contract: last.address })
  const one = await exportedLines(graph)
  await graph.sync({ ...both, contract: other })
  expect(new Set(await exportedLines(graph, { format: 'ntriples' })).size).toBe(2 * one.length)
})

test('logs without timestamps sync, with a warning and no times', async () => {
  const graph = await testGraph()
  const { warnings } = await graph.sync(
    from(
      'untimed.ndjson',
      all.map((line) => edited(line, { blockTimestamp: undefined })),
    ),
  )
  expect(warnings.join()).toMatch(/no blockTimestamp/)
  expect(await graphState(graph)).toEqual(contractState(last))
  expect(await graph.query('ASK { ?s sg:createdAt|sg:at ?time }')).toEqual({ type: 'ask', value: false })
})

test.each([
  [{ logs: options.logs }, /needs `chainId`/],
  [{ network: 'intuitio' }, /no network "intuitio".*intuition-base/],
  [{ rpc: 'http://127.0.0.1:1' }, /needs `contract`/],
  [{ ...options, contract: '0x12' }, /takes an address/],
  [{ ...options, tripleBonus: '0.5' }, /whole number of wei/],
  [{ ...options, contract: `0x${'11'.repeat(20)}` }, /has no intuition events of 0x11/],
  [{}, /Nothing to sync yet/],
])('refuses %j', async (given, message) => {
  await expect((await testGraph()).sync(given)).rejects.toThrow(message)
})

test('a long file comes out in order and in whole blocks', async () => {
  const logs = Array.from({ length: 300 }, (_, i) => ({ address: 'a', block: Math.floor(i / 7), index: i }))
  const swapped = logs.map((_, i) => logs[i ^ 3])
  async function* chunks() {
    for (let i = 0; i < swapped.length; i += 5) yield swapped.slice(i, i + 5)
  }
  const out = []
  for await (const chunk of inChainOrder(chunks(), undefined, 10)) out.push(chunk)
  expect(out.flat()).toEqual(logs)
  expect(out.length).toBeGreaterThan(5)
  for (const chunk of out) expect(chunk[0].index % 7).toBe(0)
})
