import { once } from 'node:events'
import { get } from 'node:http'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { ENDLESS, fastClock, LARGE, LARGE_CSV } from '../support/large-answers.js'
import { call, sampleGraph, valuesIn, withParameters } from '../support/served.js'

const graph = await sampleGraph()

async function served(options = {}) {
  const server = await graph.serve({ port: 0, ...options })
  onTestFinished(server.close)
  const url = (parameters) => withParameters(server.endpoint, parameters)
  return {
    url,
    /** Resolves with the response, unread. */
    large: async (more = {}) => (await once(get(url({ query: LARGE, format: 'csv', ...more })), 'response'))[0],
    quick: async () => valuesIn((await call(url({ name: 'top-claims' }))).text),
  }
}

test('a large answer comes in chunks, and a small one with its length', async () => {
  const failures = []
  const { url, large } = await served({ onWarning: (one) => failures.push(one) })
  const response = await large()
  expect(response.headers).toMatchObject({ 'transfer-encoding': 'chunked' })
  expect((await text(response)) === LARGE_CSV).toBe(true)
  expect(await call(url({ query: ENDLESS }), { method: 'HEAD' })).toMatchObject({ status: 200, text: '' })
  expect((await call(url({ query: 'ASK {}', format: 'csv' }))).headers).toMatchObject({ 'content-length': '5' })
  expect(failures).toEqual([])
})

test('a stalled client is cut off at the time limit, visibly, and frees its worker', async () => {
  const { large, quick } = await served({ workers: 1 })
  const pass = fastClock()
  const response = (await large({ query: ENDLESS })).on('error', () => {})
  pass(60)
  expect(await quick()).toHaveLength(20)
  await expect(text(response)).rejects.toThrow(/aborted/)
})

test('slow readers leave a worker for others, and the answer that waited for its turn is whole', async () => {
  const { large, quick } = await served({ workers: 2 })
  const first = await large()
  const second = large()
  await expect(Promise.race([second, new Promise((resolve) => setTimeout(resolve, 300, 'waiting'))])).resolves.toBe(
    'waiting',
  )
  expect(await quick()).toHaveLength(20)
  expect((await text(first)) === LARGE_CSV).toBe(true)
  expect((await text(await second)) === LARGE_CSV).toBe(true)
})

test('Parquet is served by name and by type', async () => {
  const { url } = await served()
  const type = 'application/vnd.apache.parquet'
  const expected = await graph.query('top-claims', { format: 'parquet' })
  for (const response of [
    await fetch(url({ name: 'top-claims', format: 'parquet' })),
    await fetch(url({ name: 'top-claims' }), { headers: { accept: type } }),
  ]) {
    expect(response.headers.get('content-type')).toBe(type)
    expect(new Uint8Array(await response.arrayBuffer())).toEqual(expected)
  }
})
