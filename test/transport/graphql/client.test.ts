import { inspect } from 'node:util'
import { describe, expect, onTestFinished, test } from 'vitest'
import { GraphqlClient } from '../../../src/transport/graphql/client.js'
import { diagnoseAnswer } from '../../../src/transport/graphql/failure.js'
import { Pace } from '../../../src/transport/graphql/pace.js'
import { Quota } from '../../../src/transport/graphql/quota.js'
import { startLoopback } from '../../support/loopback.js'

const JSON_TYPE = { 'content-type': 'application/json' }
const reply =
  (status, body, headers = {}) =>
  (response) =>
    response.writeHead(status, { ...JSON_TYPE, ...headers }).end(typeof body === 'string' ? body : JSON.stringify(body))
const ok = reply(200, { data: { n: 1 } })
const hasuraError = (message, code) => reply(200, { errors: [{ message, extensions: { code } }] })
const LIMITED = { message: 'API rate limit exceeded' }

/** A server that gives these replies in turn, and the last one from then on. */
async function scripted(replies, options = {}, path = '/v1/graphql') {
  const requests = []
  const server = await startLoopback((request, response) => {
    requests.push(request)
    replies[Math.min(requests.length, replies.length) - 1](response)
  })
  onTestFinished(server.stop)
  return { requests, client: new GraphqlClient(server.url + path, { retryDelayMs: 1, ...options }) }
}

describe('a failure that may pass is retried', () => {
  test.each([
    ['a 429 with neither data nor errors', reply(429, LIMITED, { 'ratelimit-reset': '0' })],
    ['the same body with HTTP 200', reply(200, LIMITED)],
    ['a 502 page', reply(502, '<html>Bad Gateway</html>', { 'content-type': 'text/html' })],
    ['a web page with HTTP 200', reply(200, '<html>Wait</html>', { 'content-type': 'text/html' })],
    ['a dropped connection', (response) => response.destroy()],
    ['JSON that is cut short', reply(200, '{"data":{"n":')],
    [
      'a body that ends before its length',
      (response) =>
        response.writeHead(200, { ...JSON_TYPE, 'content-length': 99 }).write('{', () => response.destroy()),
    ],
    ['a database error', hasuraError('database query error', 'unexpected')],
    ['null data', reply(200, { data: null })],
    ['no answer', () => {}],
  ])('%s', async (_, fault) => {
    const { client, requests } = await scripted([fault, ok], { timeoutMs: 1500 })
    expect(await client.request('{ n }')).toEqual({ n: 1 })
    expect(requests).toHaveLength(2)
  })
})

describe('a failure that will not pass is reported at once', () => {
  test.each([
    [hasuraError("field 'raw_data' not found in type: 'atoms'", 'validation-failed'), /'raw_data'.*may have changed/],
    [reply(400, { errors: [{ message: 'Cannot query field "timeout" on type "Query".' }] }), /"timeout".*changed/],
    [reply(401, { message: 'No API key found' }), /HTTP 401.*No API key.*`header`/],
    [reply(404, '<!DOCTYPE html><p>Gone', { 'content-type': 'text/html' }), /HTTP 404: a web page/],
    [reply(307, '', { location: '/elsewhere' }), /HTTP 307.*Check the URL/],
    [reply(429, LIMITED, { 'retry-after': '3600' }), /rate limit exceeded.*wait 3600 s/],
    [reply(200, { data: { n: 'x'.repeat(2000) } }), /larger than 1000 bytes/],
  ])('%#', async (fault, message) => {
    const { client, requests } = await scripted([fault], { maxBytes: 1000 })
    await expect(client.request('{ n }')).rejects.toThrow(message)
    expect(requests).toHaveLength(1)
  })
})

test('a server is reached when it answers at all, and not while it is down', async () => {
  const refusing = await scripted([reply(503, 'down'), reply(403, { message: 'query is not in the allow list' })])
  await refusing.client.reach()
  expect(refusing.requests).toHaveLength(2)
  const down = await scripted([reply(503, 'down')], { retries: 1 })
  await expect(down.client.reach()).rejects.toThrow(/HTTP 503/)
})

test('gives up after its retries, and sooner on a server that has never answered', async () => {
  const failing = await scripted([reply(503, 'down')], { retries: 4 })
  await expect(failing.client.request('{ n }')).rejects.toMatchObject({
    code: 'network',
    message: expect.stringContaining('HTTP 503'),
  })
  expect(failing.requests).toHaveLength(5)
  const silent = await scripted([(response) => response.destroy()], { retries: 4 })
  await expect(silent.client.request('{ n }')).rejects.toThrow(/Check the URL/)
  expect(silent.requests).toHaveLength(3)
})

test('leaves a time-out to a caller that can ask for less', async () => {
  const { client, requests } = await scripted([reply(504, '')])
  await expect(client.request('{ n }', {}, { canShrink: true })).rejects.toMatchObject({ kind: 'slow' })
  expect(requests).toHaveLength(1)
})

test('sends keys but never shows them, even when the server echoes them', async () => {
  const echo = reply(403, { message: 'bad pathsecret1, querysecret2, headersecret3' })
  const headers = { authorization: 'Bearer headersecret3' }
  const { client, requests } = await scripted([echo], { headers }, '/pathsecret1/graphql?key=querysecret2')
  const error = await client.request('{ n }').catch((thrown) => thrown)
  expect(requests[0].url).toBe('/pathsecret1/graphql?key=querysecret2')
  expect(requests[0].headers.authorization).toBe('Bearer headersecret3')
  expect(error.message).toContain('bad ***, ***, ***')
  expect(inspect(error, { depth: null })).not.toMatch(/secret\d/)
})

describe('waits, until it is stopped,', () => {
  const spent = reply(200, { data: { n: 1 } }, { 'ratelimit-remaining': '0', 'ratelimit-reset': '60' })
  test.each([
    ['for the reset that a 429 names', [ok, reply(429, LIMITED, { 'ratelimit-reset': '60' })], {}, 2],
    ['when the server says that the quota is used up', [spent], {}, 1],
    ['when its own quota is used up', [ok], { requestsPerMinute: 1 }, 1],
    ['for an answer', [ok, () => {}], {}, 2],
  ])('%s', async (_, replies, options, most) => {
    const stop = new AbortController()
    const { client, requests } = await scripted(replies, { ...options, signal: stop.signal })
    await client.request('{ n }')
    setTimeout(() => stop.abort(new Error('stopped')), 150)
    await expect(client.request('{ n }')).rejects.toThrow('stopped')
    expect(requests.length).toBeLessThanOrEqual(most)
  })
})

test('reads the pause from Retry-After, or from a reset given as seconds or as a time', () => {
  const wait = (headers) => diagnoseAnswer({ status: 429, headers: new Headers(headers), body: '' }).waitMs
  expect(wait({ 'retry-after': '7', 'ratelimit-reset': '9' })).toBe(7000)
  expect(wait({ 'ratelimit-reset': '9' })).toBe(9000)
  expect(wait({ 'x-ratelimit-reset': '1500000000' })).toBe(0)
  expect(wait({})).toBeUndefined()
})

test('lets 75 requests out at once, and never more in any minute', () => {
  const pace = new Pace(75)
  const sent = []
  for (let now = 0; sent.length < 400; now += 7) {
    const wait = pace.take(now)
    if (wait === 0) sent.push(now)
    now += wait
  }
  expect(sent[74]).toBe(74 * 7)
  expect(Math.min(...sent.slice(75).map((time, i) => time - sent[i]))).toBeGreaterThan(60_000)
  expect(sent.at(-1)).toBeLessThan(5.2 * 60_000)
})

describe('a daily quota', () => {
  test.each([
    reply(429, 'Too many requests, please try again later.', { 'retry-after': '40000' }),
    reply(429, { message: 'Daily query limit reached' }),
    reply(200, { errors: [{ message: 'auth error: payment required for subsequent requests for this API key' }] }),
  ])('that is spent is named, and its server is left alone: %#', async (spent) => {
    const { client, requests } = await scripted([spent])
    await expect(client.request('{ n }')).rejects.toThrow(/quota of queries is used up.*run the command again/)
    await expect(client.reach()).rejects.toMatchObject({ kind: 'quota', code: 'network' })
    expect(requests).toHaveLength(1)
  })

  test('is taken for spent after three refusals that name no pause', async () => {
    const metered = reply(200, { data: { n: 1 } }, { 'x-ratelimit-remaining': '9', 'x-ratelimit-reset': '3600' })
    const { client, requests } = await scripted([metered, reply(429, '')])
    await client.request('{ n }')
    await expect(client.request('{ n }')).rejects.toMatchObject({ kind: 'quota' })
    expect(requests).toHaveLength(4)
  })

  test('is spread over the time that it must last, and a limit by the minute is none', () => {
    const interval = (host, left, reset) => {
      const quota = new Quota(host)
      if (reset) quota.note(new Headers({ 'ratelimit-remaining': left, 'ratelimit-reset': reset }))
      return Math.round(quota.interval(5))
    }
    expect(interval('api.studio.thegraph.com')).toBe((86_400 * 5) / 3000)
    expect(interval('api.studio.thegraph.com', 100, 36_000)).toBe(1800)
    expect(interval('other.invalid', 0, 36_000)).toBe(36_000)
    expect(interval('other.invalid', 74, 60)).toBe(0)
  })
})
