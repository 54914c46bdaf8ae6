import { createHash } from 'node:crypto'
import { statSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { JsonRecords } from '../../../src/files/json-records.js'
import type { Progress } from '../../../src/progress.js'
import { readLogFile } from '../../../src/transport/logs/log-file.js'
import { parseLog, parseLogList } from '../../../src/transport/logs/parse-log.js'
import { collect, scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const word = (seed: unknown) => `0x${createHash('sha256').update(String(seed)).digest('hex')}`
const hex = (number: number) => `0x${number.toString(16)}`

// Enough to span several read chunks.
const LOGS = Array.from({ length: 6000 }, (_, i) => ({
  address: `0x${'ab'.repeat(20)}`,
  topics: [word(i % 2), word(i)],
  data: word(-i),
  block: 10 + i,
  index: i % 7,
  blockHash: word(`b${i}`),
  transaction: word(`t${i}`),
  time: 1_750_000_000 + i,
}))
const RAW = LOGS.map(({ block, index, transaction, time, ...same }) => ({
  ...same,
  blockNumber: hex(block),
  logIndex: hex(index),
  transactionHash: transaction,
  blockTimestamp: hex(time),
  removed: false,
}))
const LINES = RAW.map((log) => JSON.stringify(log))
const NDJSON = `${LINES.join('\n')}\n`
const response = (result: unknown) => ({ jsonrpc: '2.0', result, id: 1 })

async function readUntilError(content: string | Uint8Array) {
  let count = 0
  try {
    for await (const logs of readLogFile(save('bad.ndjson', content))) count += logs.length
  } catch (error) {
    return { count, message: (error as Error).message }
  }
  throw new Error('the file was accepted')
}

describe('every way of saving the same logs reads the same', () => {
  test.each<[string, () => string | Uint8Array]>([
    ['NDJSON', () => NDJSON],
    ['gzip without its extension', () => gzipSync(NDJSON)],
    ['CRLF, a mark and blank lines', () => `\uFEFF\r\n${LINES.join('\r\n \r\n')}`],
    ['UTF-16', () => Buffer.from(`\uFEFF${NDJSON}`, 'utf16le')],
    ['upper-case hex', () => NDJSON.replace(/0x\w+/g, (digits) => digits.toUpperCase())],
    ['an array on one line', () => JSON.stringify(RAW)],
    ['a pretty array', () => JSON.stringify(RAW, null, 2)],
    ['a response', () => JSON.stringify(response(RAW), null, 1)],
    ['a batch of responses', () => JSON.stringify([RAW.slice(0, 9), [], RAW.slice(9)].map(response))],
    ['a response a line', () => [[], RAW.slice(0, 9), RAW.slice(9)].map((r) => JSON.stringify(response(r))).join('\n')],
    ['decoded arguments', () => JSON.stringify(RAW.map((log) => ({ args: { a: ['}"\\'] }, note: '}', ...log })))],
  ])('%s', async (_, content) => {
    expect(await collect(readLogFile(save('logs', content())))).toEqual(LOGS)
  })
})

test('records are found wherever a chunk ends', () => {
  const expected = [{ a: '}\\"', b: { c: [1] } }, { d: 1 }]
  const text = JSON.stringify({ id: '"result":[', result: expected, after: { x: '}' } }, null, 1)
  for (let cut = 0; cut <= text.length; cut++) {
    const found: unknown[] = []
    const records = new JsonRecords('file', 'result', { onRecord: (record) => found.push(record) })
    records.write(text.slice(0, cut))
    records.write(text.slice(cut))
    records.end()
    expect(found).toEqual(expected)
  }
})

test('only wanted topics are kept, in whatever case the file has them', async () => {
  const path = save('upper', `{"topics":[]}\n${NDJSON.replace(/0x\w+/g, (digits) => digits.toUpperCase())}`)
  expect(await collect(readLogFile(path, { topics: new Set([word(1)]) }))).toEqual(LOGS.filter((_, i) => i % 2))
})

test('a damaged topic is reported although a filter would not match it', async () => {
  const path = save('topic', JSON.stringify({ ...RAW[0], topics: [word(1).slice(0, -1)] }))
  await expect(collect(readLogFile(path, { topics: new Set([word(1)]) }))).rejects.toThrow(/line 1 .*"topics"/)
})

test.each([
  ['a title', 'Exported logs', /line 5001 is not a JSON object/],
  ['a line cut inside a string', LINES[0]!.slice(0, 30), /line 5001 is not JSON/],
  ['a line cut between fields', '{"removed":false,', /line 5001 is not JSON/],
  ['a bad field', JSON.stringify({ ...RAW[0], data: '0x1' }), /line 5001 is not a log: "data" must be/],
  ['an error response', '{"id":1,"error":{"message":"range too large"}}', /line 5001 .*error response.*range too/],
  ['endless nesting', '['.repeat(100), /line 5001 nests deeper/],
])('%s is named by its line, after the logs before it', async (_, line, message) => {
  const result = await readUntilError(LINES.toSpliced(5000, 0, line).join('\n'))
  expect(result).toEqual({ count: 5000, message: expect.stringMatching(message) })
})

test('a bad log in a one-line array is named by its column', async () => {
  const before = `[${LINES.slice(0, 5000).join(',')},`
  expect((await readUntilError(`${before}{}]`)).message).toContain(`line 1, column ${before.length + 1},`)
})

test('a truncated file is named as such, after the logs that survive', async () => {
  const gzip = await readUntilError(gzipSync(NDJSON).subarray(0, -200))
  expect(gzip.message).toMatch(/gzip file that is truncated/)
  expect(gzip.count).toBeGreaterThan(5990)
  expect(await readUntilError(NDJSON.slice(0, -20))).toEqual({
    count: 5999,
    message: expect.stringMatching(/line 6000 .*truncated/),
  })
  expect((await readUntilError(JSON.stringify(RAW).slice(0, -1))).message).toMatch(/truncated/)
})

test('progress ends at the size on disk, and a signal stops the reading', async () => {
  const path = save('progress.gz', gzipSync(NDJSON))
  const reports: Progress[] = []
  await collect(readLogFile(path, { onProgress: (progress) => reports.push(progress) }))
  expect(reports.at(-1)).toMatchObject({ unit: 'bytes', done: statSync(path).size, total: statSync(path).size })
  await expect(collect(readLogFile(path, { signal: AbortSignal.abort() }))).rejects.toThrow(/abort/)
})

describe('parseLog', () => {
  test('takes the spellings of libraries and explorers', () => {
    const { logIndex, blockTimestamp, ...rest } = RAW[0]!
    expect(parseLog({ ...rest, blockNumber: 10, index: 0, blockTimestamp: '1750000000' })).toEqual(LOGS[0])
    const topics = [...rest.topics, null, null]
    expect(parseLog({ ...rest, topics, logIndex: '0x', timeStamp: blockTimestamp })).toEqual(LOGS[0])
    expect(parseLog({ ...rest, logIndex, blockHash: null })).toMatchObject({ blockHash: undefined, time: undefined })
  })

  test('drops a removed log', () => {
    expect(parseLogList([{ ...RAW[0], removed: true }])).toEqual([])
  })

  test.each([
    ['address', '0x12'],
    ['topics', undefined],
    ['data', '0xzz'],
    ['blockNumber', null],
    ['blockNumber', '0xffffffffffffffff'],
    ['logIndex', -1],
    ['logIndex', ''],
    ['transactionHash', undefined],
    ['blockTimestamp', 1_750_000_000_000],
  ])('names %s when it is %s', (field, value) => {
    expect(() => parseLog({ ...RAW[0], [field]: value })).toThrow(`"${field}"`)
  })
})
