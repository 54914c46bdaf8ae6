import { once } from 'node:events'
import { buffer, text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { testGraph } from '../support/graphs.js'
import { ENDLESS, fastClock, LARGE, LARGE_CSV } from '../support/large-answers.js'
import { sampleGraph } from '../support/served.js'

const graph = await sampleGraph()

async function begun(query, options = {}, from = graph) {
  const stream = from.streamQuery(query, { format: 'csv', ...options })
  await once(stream, 'readable')
  return stream
}

test('streamRows gives what rows gives', async () => {
  for (const query of ['top-claims', 'ASK {}', 'CONSTRUCT { <urn:s> <urn:p> 1.5 } {}']) {
    const rows = []
    for await (const row of graph.streamRows(query, { amounts: 'number' })) rows.push(row)
    expect(rows).toEqual(await graph.rows(query, { amounts: 'number' }))
    expect(rows).not.toEqual([])
  }
})

test('a loop over an endless answer can ask other queries, and leaving it frees the engine', async () => {
  let count = 0
  for await (const row of graph.streamRows(ENDLESS)) {
    if (count === 0) expect(Object.keys(row)).toEqual(['s', 'p', 'o', 'a', 'b', 'c'])
    if (count % 2000 === 0) expect(await graph.rows('ASK {}')).toEqual([{ value: true }])
    if (++count === 5000) break
  }
  expect(count).toBe(5000)
  expect(await graph.rows('top-claims')).toHaveLength(20)
})

test("SQLite's rows are collected from many parts, and equal Oxigraph's", async () => {
  const query = 'SELECT * { ?s ?p ?o }'
  const sql = []
  const streamed = { onExplain: (explanation) => sql.push(...explanation.sql) }
  const small = await testGraph({ maxQuads: 1 })
  await small.sync({ network: 'sample' })
  const lines = async (from, options) => (await from.query(query, { format: 'tsv', ...options })).split('\n').sort()
  const rows = async (from, options) => (await from.rows(query, options)).map((row) => JSON.stringify(row)).sort()
  expect(await lines(small, streamed)).toEqual(await lines(graph, { load: 'all' }))
  const all = await rows(graph, { load: 'all' })
  expect(await rows(small, {})).toEqual(all)
  expect((await small.query(query)).bindings).toHaveLength(all.length)
  expect(sql).not.toEqual([])
})

test('an answer of many parts is whole, with each warning once', async () => {
  const warnings = []
  const query = LARGE.replace('BIND', 'OPTIONAL { ?s sg:stakd ?o } BIND')
  expect((await graph.query(query, { format: 'csv', onWarning: (one) => warnings.push(one) })) === LARGE_CSV).toBe(true)
  expect(warnings).toEqual([expect.stringContaining('sg:stakd')])
})

test('a reader that waits holds only a buffer, and other queries pass it', async () => {
  const stream = await begun(LARGE)
  expect(await graph.rows('ASK {}')).toEqual([{ value: true }])
  expect(stream.readableLength).toBeLessThan(6 << 20)
  expect((await text(stream)) === LARGE_CSV).toBe(true)
})

test('a time-out or a signal after the first bytes is an error, and the next query runs', async () => {
  const pass = fastClock()
  const late = await begun(ENDLESS, { timeout: 600 })
  pass(600)
  await expect(text(late)).rejects.toMatchObject({ code: 'timeout' })
  const controller = new AbortController()
  const stopped = await begun(ENDLESS, { signal: controller.signal })
  controller.abort(new Error('enough'))
  await expect(text(stopped)).rejects.toThrow('enough')
  expect(await graph.rows('ASK {}')).toEqual([{ value: true }])
})

test('closing the graph ends a stream that nobody reads', async () => {
  const own = await testGraph()
  await own.sync({ network: 'sample' })
  const stream = await begun(ENDLESS, {}, own)
  await own.close()
  await expect(text(stream)).rejects.toThrow()
})

test('Parquet is bytes, the same from both methods', async () => {
  const bytes = await graph.query('top-claims', { format: 'parquet' })
  expect(Buffer.from(bytes.buffer).toString('latin1')).toMatch(/^PAR1.*PAR1$/s)
  expect((await buffer(graph.streamQuery('top-claims', { format: 'parquet' }))).equals(bytes)).toBe(true)
})
