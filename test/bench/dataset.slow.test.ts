import { createHash } from 'node:crypto'
import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { encodePacked, keccak256, parseEventLogs, stringToHex } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ensureDataset } from '../../bench/dataset.js'
import { writeMainnet } from '../../bench/logs/mainnet.js'
import { querySet } from '../../bench/query-set.js'
import { openGraph } from '../../src/index.js'

const work = mkdtempSync(join(tmpdir(), 'stakegraph-bench-'))
const dataset = await ensureDataset(0.001, { work })
const lines = readFileSync(dataset.file, 'utf8').trimEnd().split('\n')
const events = parseEventLogs({ abi: MultiVaultAbi, logs: lines.map((line) => JSON.parse(line)) })
const graph = await openGraph()

beforeAll(() => graph.sync({ logs: dataset.file, chainId: dataset.chainId, ipfs: false }))
afterAll(async () => {
  await graph.close()
  rmSync(work, { recursive: true })
})

test("every log decodes with the contract's ABI, and about half are fees and utilization", () => {
  expect(events).toHaveLength(lines.length)
  const unneeded = events.filter(({ eventName }) => /Fee|Utilization/.test(eventName))
  expect(unneeded.length / events.length).toBeCloseTo(0.5, 1)
})

test("an atom's id is the contract's hash of its data", () => {
  const salt = keccak256(stringToHex('ATOM_SALT'))
  const atoms = events.filter(({ eventName }) => eventName === 'AtomCreated')
  expect(new Set(atoms.map(({ args }) => args.termId)).size).toBe(250)
  for (const { args } of atoms) {
    expect(args.termId).toBe(keccak256(encodePacked(['bytes32', 'bytes32'], [salt, keccak256(args.atomData)])))
  }
})

test("a thousandth of the scale syncs to a thousandth of mainnet's counts", async () => {
  const { sources, diagnostics } = await graph.status()
  expect(sources[0].counts).toMatchObject({ atoms: 250, triples: 65, positions: 3100 })
  expect(sources[0].counts).toMatchObject(dataset.counts)
  expect(diagnostics.count).toBe(0)
})

test("positions and ghost shares add up to each vault's shares", async () => {
  const rows = await graph.rows(`
    SELECT ?total (SUM(COALESCE(?shares, 0)) + ?ghost AS ?held) {
      ?vault sg:totalShares ?total ; sg:ghostShares ?ghost .
      OPTIONAL { ?position sg:vault ?vault ; sg:shares ?shares }
    } GROUP BY ?vault ?total ?ghost`)
  expect(rows).toHaveLength(dataset.counts.vaults)
  expect(rows.filter(({ total, held }) => total !== held)).toEqual([])
})

test('every question about an ordinary term or account has an answer', async () => {
  // Whether another atom shares the term's URL is chance, and at this size none does.
  const questions = querySet(dataset.ordinary).filter(({ name, sort }) => sort === 'point' && name !== 'same-as')
  for (const { name, text } of questions) {
    expect(await graph.rows(text), name).not.toEqual([])
  }
})

test('the ordinary account makes the same deposits at another scale', () => {
  const account = dataset.ordinary.account.slice(2)
  const deposits = (all) =>
    all.filter((line) => line.includes('0xf717428d') && line.includes(account)).map((line) => JSON.parse(line).data)
  const larger = []
  writeMainnet(0.002, 1, (line) => larger.push(line))
  expect(deposits(lines).length).toBeGreaterThan(10)
  expect(deposits(larger)).toEqual(deposits(lines))
})

test('a seed gives the same file again, which is not written twice', async () => {
  const hash = createHash('sha256')
  writeMainnet(0.001, 1, (line) => hash.update(line))
  expect(hash.digest('hex')).toBe(createHash('sha256').update(readFileSync(dataset.file)).digest('hex'))
  const written = statSync(dataset.file).mtimeMs
  expect(await ensureDataset(0.001, { work })).toEqual(dataset)
  expect(statSync(dataset.file).mtimeMs).toBe(written)
})
