import { expect, onTestFinished, test } from 'vitest'
import { checkOptions } from '../../src/library/options.js'
import { settingsOf } from '../../src/server/options.js'
import { testGraph } from '../support/graphs.js'
import { call } from '../support/served.js'

async function served(options = {}) {
  const server = await (await testGraph()).serve({ port: 0, ...options })
  onTestFinished(server.close)
  return { ...server, ask: (headers = {}, method = 'GET') => call(`${server.url}/queries`, { headers, method }) }
}

test('it listens on loopback, and answers only to names that are its own', async () => {
  const { url, ask } = await served({ allowHost: 'Graph.example' })
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d+$/)
  for (const host of ['localhost:1', 'LOCALHOST', '127.0.0.1', '[::1]:80', 'graph.example.'])
    expect((await ask({ host })).status, host).toBe(200)
  for (const host of ['rebound.example', 'localhost.rebound.example', '127.0.0.1.rebound.example', 'a@localhost'])
    expect((await ask({ host })).status, host).toBe(403)
})

test("by default no other site's page may call it", async () => {
  const { url, ask } = await served()
  expect((await ask({ origin: url })).status).toBe(200)
  expect((await ask({ 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'navigate' })).status).toBe(200)
  for (const headers of [
    { origin: 'https://app.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' },
  ]) {
    const answer = await ask(headers)
    expect(answer.status).toBe(403)
    expect(answer.headers).not.toHaveProperty('access-control-allow-origin')
  }
})

test('CORS opens to the origins named, whose preflight needs no token and who can read a refusal', async () => {
  const { ask } = await served({ cors: 'https://app.example/', token: 'secret' })
  const origin = 'https://app.example'
  expect(await ask({ origin }, 'OPTIONS')).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': origin,
      'access-control-allow-headers': expect.stringMatching(/authorization/),
    },
  })
  expect(await ask({ origin })).toMatchObject({ status: 401, headers: { 'access-control-allow-origin': origin } })
  expect((await ask({ origin: 'https://app.example.org' }, 'OPTIONS')).status).toBe(403)
  expect((await (await served({ cors: '*' })).ask({ origin })).headers['access-control-allow-origin']).toBe('*')
})

test('with a token, every route to the data needs it', async () => {
  const { url, ask } = await served({ token: 'se:cret' })
  for (const path of ['/sparql', '/sparql?query=ASK{}', '/store?default', '/status', '/queries'])
    expect(await call(url + path)).toMatchObject({
      status: 401,
      headers: { 'www-authenticate': 'Bearer realm="Stakegraph"' },
    })
  for (const authorization of ['Bearer se:cre', 'Bearer se:crets', 'se:cret', `Basic ${btoa('se:cret')}`])
    expect((await ask({ authorization })).status, authorization).toBe(401)
  for (const authorization of ['Bearer se:cret', 'bearer se:cret', `Basic ${btoa('anyone:se:cret')}`])
    expect((await ask({ authorization })).status, authorization).toBe(200)
})

test.each([
  [{ host: '0.0.0.0' }, /`token`.*`public`/],
  [{ host: '::' }, /`token`.*`public`/],
  [{ host: '127.0.0.1.example' }, /`token`.*`public`/],
  [{ host: '' }, /`host` takes/],
  [{ token: '' }, /`token` takes text that is not empty/],
  [{ cors: 'app.example' }, /`cors` takes an origin/],
  [{ port: 70_000 }, /`port` takes/],
  [{ workers: 0 }, /`workers` takes/],
])('%j is refused before anything listens', (options, reason) => {
  expect(() => settingsOf(checkOptions('serve', options))).toThrow(reason)
})

test('a token or the opt-out allows another address', () => {
  expect(settingsOf({ host: '0.0.0.0', token: 'secret' }).host).toBe('0.0.0.0')
  expect(settingsOf({ host: '[::]', public: true }).host).toBe('::')
})

test('a port in use is named, and is free again once the graph has closed', async () => {
  const graph = await testGraph()
  const first = await graph.serve({ port: 0 })
  const port = Number(new URL(first.url).port)
  await expect(served({ port })).rejects.toThrow(`port ${port} of 127.0.0.1: the port is in use`)
  await graph.close()
  await first.closed
  expect((await served({ port })).url).toBe(first.url)
})
