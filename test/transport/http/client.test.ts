import { describe, expect, onTestFinished, test } from 'vitest'
import { HttpClient } from '../../../src/transport/http/client.js'
import { POLICIES } from '../../../src/transport/http/policies.js'
import { ServiceUrl } from '../../../src/transport/http/service-url.js'
import { RpcClient } from '../../../src/transport/rpc/client.js'
import { startLoopback } from '../../support/loopback.js'
import { startNode } from '../../support/node.js'

const KEYED = { headers: { 'x-api-key': 'headersecret' }, retryDelayMs: 1 }

async function server(handle) {
  const requests = []
  const { url, stop } = await startLoopback((request, response) => {
    requests.push(request)
    handle(request, response)
  })
  onTestFinished(stop)
  return { url, requests }
}

const redirecting = (status, location) =>
  server((request, response) => response.writeHead(status, { location: location(request) }).end())

async function watchedNode(handle = () => false) {
  const node = await startNode({ head: 77 })
  onTestFinished(node.stop)
  const seen = []
  node.onRequest = (_body, response, { url, headers }) => seen.push({ url, headers }) && handle(url, response)
  return { url: node.url, seen }
}

describe("a node's redirect", () => {
  test.each([307, 308])('%i to another origin is followed with no header or password', async (status) => {
    const other = await watchedNode()
    const first = await redirecting(status, () => other.url)
    expect(await new RpcClient([first.url.replace('//', '//user:secret@')], KEYED).head()).toBe(77)
    expect(first.requests[0].headers).toMatchObject({ ...KEYED.headers, authorization: `Basic ${btoa('user:secret')}` })
    expect(other.seen).toHaveLength(2)
    for (const { headers } of other.seen) {
      expect(headers).not.toHaveProperty('x-api-key')
      expect(headers).not.toHaveProperty('authorization')
    }
  })

  test('within its origin keeps the headers', async () => {
    const node = await watchedNode((url, response) => url === '/' && response.writeHead(308, { location: '/v2' }).end())
    expect(await new RpcClient([node.url], KEYED).head()).toBe(77)
    expect(node.seen.at(-1)).toMatchObject({ url: '/v2', headers: KEYED.headers })
  })

  test.each(['/v2/pathsecret', '/?key=query%2Bsecret'])('that repeats the key of %s is not followed', async (path) => {
    const other = await watchedNode()
    const first = await redirecting(307, ({ url }) => other.url + url)
    await expect(new RpcClient([first.url + path], KEYED).head()).rejects.toThrow(
      /another host, with what may be a key/,
    )
    expect([first.requests.length, other.seen.length]).toEqual([1, 0])
  })

  test('is named when the other origin wants the key', async () => {
    const other = await server((_, response) => response.writeHead(401).end())
    const first = await redirecting(307, () => other.url)
    await expect(new RpcClient([first.url], KEYED).head()).rejects.toThrow(/HTTP 401; it redirects to another host/)
  })

  test.each([
    [302, /HTTP 302/, 1],
    [307, /redirects too often/, 6],
  ])('%i to itself ends with no retry', async (status, message, requests) => {
    const first = await redirecting(status, () => '/')
    await expect(new RpcClient([first.url], KEYED).head()).rejects.toThrow(message)
    expect(first.requests).toHaveLength(requests)
  })
})

test.each([
  ['http://node.invalid/v2/pathsecret', 'https://node.invalid/v2/pathsecret', false],
  ['https://gateway.invalid/?token=secret', 'https://bafkqaaa.ipfs.gateway.invalid/?token=secret', false],
  ['https://node.invalid/v2/pathsecret', 'https://other.invalid/v2/', false],
  ['https://node.invalid/v2/pathsecret', 'https://othernode.invalid/v2/pathsecret', true],
  ['https://node.invalid/v2/pathsecret', 'https://node.invalid:8443/?next=%2Fv2%2F%70athsecret', true],
])('a redirect from %s to %s gives a key away: %s', (from, to, leaks) => {
  expect(new ServiceUrl(from, 'It').leaksTo(new URL(to))).toBe(leaks)
})

test.each(Object.keys(POLICIES))('no header of a %s request reaches another origin', async (kind) => {
  const other = await server((_, response) => response.end())
  const first = await redirecting(307, () => `${other.url}/ipfs/bafkqaaa`)
  const client = new HttpClient(new ServiceUrl(`${first.url}/ipfs/bafkqaaa`, 'It', KEYED.headers), POLICIES[kind])
  await client.send({}).catch(() => {})
  expect(first.requests[0].headers).toMatchObject(KEYED.headers)
  expect(other.requests.filter(({ headers }) => headers['x-api-key'])).toEqual([])
})

test('an error keeps its status and its pause, however long or broken its body is', async () => {
  const ends = [
    (response) => response.end('x'.repeat(1 << 17)),
    (response) => response.write('x', () => response.destroy()),
  ]
  for (const end of ends) {
    const { url } = await server((_, response) => end(response.writeHead(429, { 'retry-after': '3' })))
    const reply = await new HttpClient(new ServiceUrl(url, 'It'), POLICIES.rpc, { maxBytes: 10 }).send({})
    expect(reply).toMatchObject({ status: 429, waitMs: 3000, cut: true })
  }
})
