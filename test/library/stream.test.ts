import { once } from 'node:events'
import { buffer, text } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { testGraph } from '../support/graphs.js'
import { fastClock, LARGE, LARGE_CSV } from '../support/large-answers.js'
import { sampleGraph } from '../support/served.js'

const graph = await sampleGraph()

async function begun(from = graph, options = {}) {
  const stream = from.streamQuery(LARGE, { format: 'csv', ...options })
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

test('an answer of many parts is whole, with each warning once', async () => {
  const warnings = []
  const query = LARGE.replace('BIND', 'OPTIONAL { ?s sg:stakd ?o } BIND')
  expect((await graph.query(query, { format: 'csv', onWarning: (one) => warnings.push(one) })) === LARGE_CSV).toBe(true)
  expect(warnings).toEqual([expect.stringContaining('sg:stakd')])
})

test('a reader that waits holds only a buffer, and other queries pass it', async () => {
  const stream = await begun()
  expect(await graph.rows('ASK {}')).toEqual([{ value: true }])
  expect(stream.readableLength).toBeLessThan(6 << 20)
  expect((await text(stream)) === LARGE_CSV).toBe(true)
})

test('a time-out or a signal after the first bytes is an error, and the next query runs', async () => {
  const pass = fastClock()
  const late = await begun(graph, { timeout: 600 })
  pass(600)
  await expect(text(late)).rejects.toMatchObject({ code: 'timeout' })
  const controller = new AbortController()
  const stopped = await begun(graph, { signal: controller.signal })
  controller.abort(new Error('enough'))
  await expect(text(stopped)).rejects.toThrow('enough')
  expect(await graph.rows('ASK {}')).toEqual([{ value: true }])
})

test('closing the graph ends a stream that nobody reads', async () => {
  const own = await testGraph()
  const stream = await begun(own)
  await own.close()
  await expect(text(stream)).rejects.toThrow()
})

test('Parquet is bytes, the same from both methods', async () => {
  const bytes = await graph.query('top-claims', { format: 'parquet' })
  expect(Buffer.from(bytes.buffer).toString('latin1')).toMatch(/^PAR1.*PAR1$/s)
  expect((await buffer(graph.streamQuery('top-claims', { format: 'parquet' }))).equals(bytes)).toBe(true)
})
