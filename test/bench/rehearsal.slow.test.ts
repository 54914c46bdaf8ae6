import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { CID } from 'multiformats/cid'
import { sha256 } from 'multiformats/hashes/sha2'
import { numberToHex, stringToHex } from 'viem'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { ensureRehearsalData, FILES } from '../../bench/rehearsal/data/ensure.js'
import { nitro } from '../../bench/rehearsal/nitro.js'
import { limited } from '../../bench/rehearsal/service.js'
import { ROOT, start } from '../support/cli.js'
import { startLoopback } from '../support/loopback.js'

const work = mkdtempSync(join(tmpdir(), 'stakegraph-rehearsal-'))
const data = ensureRehearsalData(0.001, { work })
afterAll(() => rmSync(work, { recursive: true }))

async function listen(handler) {
  const server = await startLoopback(handler)
  onTestFinished(server.stop)
  return server.url
}

async function ask(timestamps, calls) {
  const node = nitro(data, timestamps, {})
  const url = await listen(async (request, response) => response.end((await node(request)).body.join('')))
  const body = JSON.stringify(calls.map(([method, ...params], id) => ({ id, method, params })))
  return (await (await fetch(url, { method: 'POST', body })).json()).map(({ result }) => result)
}

const ALL_LOGS = ['eth_getLogs', { fromBlock: '0x0', toBlock: numberToHex(data.head) }]

test("the node's two modes differ only in the logs' times, which are those of its blocks", async () => {
  const [[timed], [untimed]] = [await ask(true, [ALL_LOGS]), await ask(false, [ALL_LOGS])]
  expect(timed).toHaveLength(data.logs)
  expect(untimed).toEqual(timed.map((log) => ({ ...log, blockTimestamp: '0x0' })))
  const blocks = await ask(
    false,
    timed.map(({ blockNumber }) => ['eth_getBlockByNumber', blockNumber, false]),
  )
  expect(blocks.map(({ hash, timestamp }) => hash + timestamp)).toEqual(
    timed.map(({ blockHash, blockTimestamp }) => blockHash + blockTimestamp),
  )
})

test('about half the atoms name a document that hashes to its CID', async () => {
  const atoms = JSON.parse(readFileSync(join(data.folder, FILES.atoms), 'utf8'))
  const [logs] = await ask(true, [ALL_LOGS])
  expect(atoms.length / data.counts.atoms).toBeGreaterThan(0.35)
  for (const { id, cid, content } of atoms) {
    expect(CID.parse(cid).multihash.digest).toEqual(new Uint8Array((await sha256.digest(Buffer.from(content))).digest))
    const uri = stringToHex(`ipfs://${cid}`).slice(2)
    expect(logs.find((log) => log.data.includes(uri)).topics[2]).toBe(id)
  }
})

test('a limited service answers 429 past its rate', () => {
  const service = limited(2, () => ({ status: 200 }))
  expect([1, 2, 3].map(() => service().status)).toEqual([200, 200, 429])
})

test('the preload sends a mapped origin to its imitation, and nothing to any other', async () => {
  const seen = []
  const record = (name) => (request, response) => response.end(String(seen.push(name + request.url)))
  const [real, imitation, other] = await Promise.all(['real', 'imitation', 'other'].map((name) => listen(record(name))))
  const script = `
    process.env.REHEARSAL_ROUTES = '${JSON.stringify({ [real]: `${imitation}/under` })}'
    await import('./bench/rehearsal/reroute.cts')
    await fetch('${real}/a?b')
    await fetch('${other}/c').catch((error) => console.log(error.cause.message))`
  const args = ['--import', 'tsx', '--input-type=module', '--eval', script]
  const { stdout } = await start(process.execPath, args, { cwd: ROOT }).finished
  expect(stdout).toContain(`no imitation of ${other}`)
  expect(seen).toEqual(['imitation/under/a?b'])
})
