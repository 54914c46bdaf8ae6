import { once } from 'node:events'
import { get } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'
import { call, RUNAWAY, sampleGraph, valuesIn, withParameters } from '../support/served.js'

const graph = await sampleGraph()
const save = scratchFiles()

async function served(options) {
  const server = await graph.serve({ port: 0, ...options })
  onTestFinished(server.close)
  const ask = (parameters, more = {}) => call(withParameters(server.endpoint, parameters), more)
  return {
    server,
    ask,
    quick: () => ask({ name: 'top-claims' }),
    /** Resolves once the server has taken it, which an answer to a later request shows. */
    async runaway() {
      const client = new AbortController()
      const started = { ended: false, leave: () => client.abort() }
      started.answer = ask({ query: RUNAWAY }, { signal: client.signal, agent: false })
        .catch((error) => error)
        .finally(() => Object.assign(started, { ended: true }))
      await call(`${server.url}/queries`, { agent: false })
      return started
    },
  }
}

test("a query is stopped at the server's limit, which a client can only lower", async () => {
  const { ask } = await served({ timeout: 1 })
  const [lowered, raised] = await Promise.all([0.3, 1000].map((timeout) => ask({ query: RUNAWAY, timeout })))
  expect(lowered).toMatchObject({ status: 504, text: expect.stringMatching(/limit of 0.3 s/) })
  expect(raised).toMatchObject({ status: 504, text: expect.stringMatching(/limit of 1 s/) })
})

test('quick queries answer beside slow ones, even when there are as many of those as workers', async () => {
  const { runaway, quick } = await served({ workers: 2 })
  const slow = []
  while (slow.length < 2) {
    slow.push(await runaway())
    expect(valuesIn((await quick()).text)).toHaveLength(20)
  }
  expect(slow.map(({ ended }) => ended)).toEqual([false, false])
})

test('a full queue refuses at once, and a client that leaves frees its place or its worker', async () => {
  const { runaway, quick, ask } = await served({ workers: 1, maxQueue: 1 })
  const [running, waiting] = [await runaway(), await runaway()]
  expect(await quick()).toMatchObject({
    status: 503,
    headers: { 'retry-after': '1' },
    text: expect.stringMatching(/full/),
  })
  waiting.leave()
  await expect.poll(async () => (await ask({ query: 'ASK {}', timeout: 0.1 })).text).toMatch(/No worker came free/)
  const next = quick()
  running.leave()
  expect(valuesIn((await next).text)).toHaveLength(20)
})

test('closing tells the clients whose queries it stops', async () => {
  const { server, runaway } = await served({})
  const { answer } = await runaway()
  await server.close()
  expect(await answer).toMatchObject({ status: 503, text: 'The server is stopping.\n' })
})

test('only a few graphs are read at once, and a reader that leaves makes room', async () => {
  const large = await testGraph()
  // More than the sockets' buffers hold, so that a reader that does not read keeps its place.
  const lines = Array.from({ length: 200 }, (_, i) => `<urn:x:${i}> <urn:x:p> "${i}${'x'.repeat(100_000)}" .\n`)
  await large.import(save('large.nt', lines.join('')))
  const store = `${(await large.serve({ port: 0 })).url}/store`
  const readers = Array.from({ length: 4 }, () => get(store).on('error', () => {}))
  await Promise.all(readers.map((reader) => once(reader, 'response')))
  await setTimeout(100)
  expect((await call(store)).status).toBe(503)
  readers[0].destroy()
  await expect.poll(async () => (await call(store, { method: 'HEAD' })).status, { timeout: 30_000 }).toBe(200)
})
