import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { StakegraphError } from '../../../src/errors.js'
import { readOnThread } from '../../../src/sync/file/reading.js'
import { contractState, graphState } from '../../support/contract-state.js'
import { testGraph } from '../../support/graphs.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const word = (n) => `0x${n.toString(16).padStart(64, '0')}`
const address = `0x${'ab'.repeat(20)}`
const request = (file) => ({ file, topics: new Set([word(7)]), contract: undefined })

/** Logs with one to four topics, some with no block hash or time, and with times past 32 bits. */
const logs = (count) =>
  Array.from({ length: count }, (_, i) => ({
    address,
    topics: [word(7), word(i), word(7), word(i + 1)].slice(0, 1 + (i % 4)),
    data: i % 5 === 0 ? '0x' : word(i),
    block: i >> 2,
    index: i % 4,
    blockHash: i % 3 === 0 ? undefined : word(i >> 2),
    transaction: word(i >> 1),
    time: i % 7 === 0 ? undefined : 2 ** 32 + i,
  }))
const lines = (given) =>
  given.map(({ block, index, transaction, time, ...rest }) =>
    JSON.stringify({
      ...rest,
      blockNumber: block,
      logIndex: index,
      transactionHash: transaction,
      blockTimestamp: time,
    }),
  )

test('a thread gives every log and all progress, also when it has to wait for its reader', async () => {
  const expected = logs(260_000)
  const bytes = gzipSync(lines(expected).join('\n'), { level: 1 })
  const reports = []
  let count = 0
  for await (const chunk of readOnThread(request(save('many.gz', bytes)), { onProgress: (at) => reports.push(at) })) {
    if (count === 0) await new Promise((resolve) => setTimeout(resolve, 1000))
    expect(JSON.stringify(chunk) === JSON.stringify(expected.slice(count, count + chunk.length))).toBe(true)
    count += chunk.length
  }
  expect(count).toBe(expected.length)
  expect(reports.at(-1)).toMatchObject({ done: bytes.length, total: bytes.length })
})

test('a bad line comes as an input error, after the logs before it', async () => {
  const file = save('broken.ndjson', [...lines(logs(10)), '{"address": oops}'].join('\n'))
  const reading = readOnThread(request(file), {})
  expect((await reading.next()).value).toEqual(logs(10))
  const error = await reading.next().catch((thrown) => thrown)
  expect(error).toBeInstanceOf(StakegraphError)
  expect(error).toMatchObject({ code: 'input', message: expect.stringContaining('line 11 is not JSON') })
})

test("a signal stops it with the caller's reason", async () => {
  const [stop, reason] = [new AbortController(), new Error('enough')]
  const call = { signal: stop.signal, onProgress: () => stop.abort(reason) }
  await expect(readOnThread(request(save('few.ndjson', lines(logs(10)).join('\n'))), call).next()).rejects.toBe(reason)
})

test('a file that is large enough for a thread syncs to what the contract answered, also part-way', async () => {
  const { last, middle, options, lines: recorded } = recording('v1-upgraded')
  const padded = { ...options, logs: save('padded.ndjson', recorded().join(`${' '.repeat(8000)}\n`)) }
  const graph = await testGraph()
  let total = 0
  await graph.sync({ ...padded, toBlock: Number(middle.lastBlock), onProgress: (at) => (total ||= at.total) })
  expect(total).toBeGreaterThan(16 << 20)
  expect(await graphState(graph)).toEqual(contractState(middle))
  await graph.sync(padded)
  expect(await graphState(graph)).toEqual(contractState(last))
})
