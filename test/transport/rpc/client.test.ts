import type { ServerResponse } from 'node:http'
import { inspect } from 'node:util'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { ServiceUrl } from '../../../src/transport/http/service-url.js'
import { RpcClient } from '../../../src/transport/rpc/client.js'
import { RpcPool } from '../../../src/transport/rpc/pool.js'
import { CONTRACT, hashOf, rpcError, sendJson, startNode, timeOf } from '../../support/node.js'

const QUICK = { retryDelayMs: 1 }
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1)

async function start(options?: Parameters<typeof startNode>[0]) {
  const node = await startNode(options)
  onTestFinished(node.stop)
  return node
}

describe('retries', () => {
  it.each<[string, (response: ServerResponse) => unknown]>([
    ['HTTP 429', (response) => sendJson(response, { message: 'API rate limit exceeded' }, 429)],
    ['a rate limit in an HTTP 200', (response) => sendJson(response, rpcError('rate limit exceeded', -32005))],
    ['HTTP 500', (response) => response.writeHead(500).end()],
    ['a page from a proxy', (response) => response.writeHead(502).end('<html>Bad gateway</html>')],
    ['a dropped connection', (response) => response.destroy()],
    ['JSON that is cut short', (response) => response.end('{"jsonrpc":"2.0","result":"0x')],
    ['an empty body', (response) => response.end()],
    ['a null result', (response) => sendJson(response, { result: null })],
    ['a body that stalls', (response) => response.write('{"result":') || true],
  ])('outlasts %s', async (_, fail) => {
    const node = await start({ head: 77 })
    node.onRequest = (_body, response) => [2, 3, 4].includes(node.requests.length) && fail(response)
    expect(await new RpcClient([node.url], { ...QUICK, timeoutMs: 300 }).head()).toBe(77)
  })

  it('sends nothing until the time in Retry-After', async () => {
    const node = await start()
    let reopens = 0
    node.onRequest = (_body, response) => {
      reopens ||= Date.now() + 990
      return Date.now() < reopens && sendJson(response, {}, 429, { 'retry-after': '1' })
    }
    expect(await new RpcClient([node.url], QUICK).chainId()).toBe(1155)
    expect(node.requests).toHaveLength(2)
  })

  it('gives up at once on a Retry-After of an hour', async () => {
    const node = await start()
    node.onRequest = (_body, response) => sendJson(response, {}, 429, { 'retry-after': '3600' })
    await expect(new RpcClient([node.url], QUICK).head()).rejects.toThrow(/HTTP 429.*wait 3600 s/)
  })

  it('stops after the last retry, and names the node and the cause', async () => {
    const node = await start()
    node.onCall = ({ method }) => (method === 'eth_chainId' ? undefined : rpcError('disk on fire'))
    await expect(new RpcClient([node.url], { ...QUICK, retries: 3 }).head()).rejects.toMatchObject({
      code: 'network',
      message: expect.stringContaining(`${node.url} (disk on fire)`),
    })
    expect(node.callsOf('eth_blockNumber')).toHaveLength(4)
  })

  it('takes its first pause from STAKEGRAPH_RETRY_MS', () => {
    onTestFinished(() => void vi.unstubAllEnvs())
    // With no jitter.
    const random = vi.spyOn(Math, 'random').mockReturnValue(0)
    onTestFinished(() => random.mockRestore())
    const pauses = ['7', '', 'soon', '-1'].map((value) => {
      vi.stubEnv('STAKEGRAPH_RETRY_MS', value)
      return new RpcPool(['http://127.0.0.1'], {}).backoff(1)
    })
    expect(pauses).toEqual([7, 500, 500, 500])
  })

  it('does not repeat a request that is unauthorised', async () => {
    const node = await start()
    node.onRequest = (_body, response) => response.writeHead(401).end()
    await expect(new RpcClient([node.url], QUICK).head()).rejects.toThrow('HTTP 401')
    expect(node.requests).toHaveLength(1)
  })

  it.each([
    ['a request', () => true],
    ['a pause', (response: ServerResponse) => sendJson(response, {}, 429, { 'retry-after': '100' })],
  ])('stops in the middle of %s when aborted', async (_, stall) => {
    const node = await start()
    const controller = new AbortController()
    node.onRequest = (_body, response) => setTimeout(() => controller.abort(new Error('enough')), 50) && stall(response)
    await expect(new RpcClient([node.url], { signal: controller.signal }).head()).rejects.toThrow(/^enough$/)
  })
})

describe('several URLs', () => {
  it('falls over to the next URL and stays there', async () => {
    const [first, second] = [await start({ head: 1 }), await start({ head: 2 })]
    const client = new RpcClient([first.url, second.url], QUICK)
    expect(await client.head()).toBe(1)
    first.onRequest = (_body, response) => response.writeHead(503).end()
    expect(await client.head()).toBe(2)
    const asked = first.requests.length
    expect(await client.head()).toBe(2)
    expect(first.requests).toHaveLength(asked)
  })

  it('never reads from a fallback that serves another chain', async () => {
    const [first, other] = [await start(), await start({ chainId: 8453 })]
    const client = new RpcClient([first.url, other.url], QUICK)
    await client.chainId()
    await first.stop()
    await expect(client.head()).rejects.toThrow('serves chain 8453, not chain 1155')
    expect(other.callsOf('eth_blockNumber')).toEqual([])
  })
})

describe('batches', () => {
  const blocks = upTo(120).map((n) => ({ number: n, hash: hashOf(n), parentHash: hashOf(n - 1), time: timeOf(n) }))

  it('reads many blocks in a few requests, with undefined for those not mined', async () => {
    const node = await start({ head: 120 })
    expect(await new RpcClient([node.url]).blocks(upTo(121))).toEqual([...blocks, undefined])
    expect(node.requests.length).toBeLessThan(6)
  })

  it.each<[string, number, (response: ServerResponse) => unknown]>([
    ['refuses batches with one error', 1, (response) => sendJson(response, rpcError('invalid request', -32600))],
    ['refuses batches with HTTP 403', 1, (response) => response.writeHead(403).end()],
    ['fails on batches with HTTP 500', 1, (response) => response.writeHead(500).end()],
    ['caps batches, as geth does', 10, (response) => sendJson(response, [rpcError('batch too large')])],
    ['caps batches with HTTP 413', 10, (response) => response.writeHead(413).end()],
    ['counts a batch against its rate limit', 10, (response) => sendJson(response, {}, 429)],
    ['answers a large batch with nothing', 3, (response) => sendJson(response, [])],
  ])('copes with a node that %s', async (_, most, refuse) => {
    const node = await start({ head: 120 })
    node.onRequest = (body, response) => Array.isArray(body) && body.length > most && refuse(response)
    expect(await new RpcClient([node.url], QUICK).blocks(upTo(120))).toEqual(blocks)
    expect(node.requests.length).toBeLessThan(240 / most + 10)
  })

  it('goes on with batches after one HTTP 500 to the first of them', async () => {
    const node = await start({ head: 120 })
    node.onRequest = (_body, response) => node.requests.length === 2 && response.writeHead(500).end()
    expect(await new RpcClient([node.url], QUICK).blocks(upTo(120))).toEqual(blocks)
    expect(node.requests.length).toBeLessThan(10)
  })

  it('repeats only the calls of a batch that were rate-limited', async () => {
    const node = await start({ head: 120 })
    const served: unknown[] = []
    node.onCall = (call) => {
      if (call.id > 5) return rpcError('exceeded its compute units per second capacity', 429)
      if (call.params.length > 0) served.push(call.params[0])
    }
    expect(await new RpcClient([node.url], QUICK).blocks(upTo(120))).toEqual(blocks)
    expect(served).toHaveLength(120)
  })

  it('tells a call that reverted from a node that lacks the state', async () => {
    const node = await start()
    node.onCall = ({ params: [call, block] }) => {
      if (block === '0x1') return rpcError('missing trie node')
      return call?.data === '0x02' ? rpcError('execution reverted: too many requests in batch', 3) : undefined
    }
    const client = new RpcClient([node.url], QUICK)
    const calls = ['0x01', '0x02', '0x03'].map((data) => ({ to: CONTRACT, data }))
    expect(await client.calls(calls)).toEqual(['0x01', undefined, '0x03'])
    expect(await client.calls([{ to: CONTRACT, data: '0x02' }])).toEqual([undefined])
    await expect(client.calls(calls, 1)).rejects.toThrow(/at block 1 .*missing trie node/)
  })
})

describe('keys in URLs', () => {
  const keyed = (url: string) => `${url.replace('//', '//user:SECRET%40one@')}/v2/SECRET-two?apikey=SECRET%2Bthree`
  const basic = btoa('user:SECRET@one')
  const failureOf = (url: string) =>
    (async () => new RpcClient([url], { ...QUICK, timeoutMs: 100 }).head())().then(
      () => 'no error',
      (error) => inspect(error, { depth: null, showHidden: true }),
    )

  it('reach the node', async () => {
    const node = await start()
    const seen: unknown[] = []
    node.onRequest = (_body, _response, { url, headers }) => void seen.push(url, headers.authorization)
    await new RpcClient([keyed(node.url)]).chainId()
    expect(seen).toEqual(['/v2/SECRET-two?apikey=SECRET%2Bthree', `Basic ${basic}`])
  })

  it.each<[string, (response: ServerResponse, echo: string) => unknown]>([
    ['an error that echoes them', (response, echo) => sendJson(response, rpcError(echo))],
    ['a refusal that echoes them', (response, echo) => response.writeHead(403).end(echo)],
    ['a body that is not JSON', (response) => response.end('SECRET-two is unknown')],
    ['a result that echoes them', (response, echo) => sendJson(response, { result: echo })],
    ['a dropped connection', (response) => response.destroy()],
    ['a time-out', () => true],
  ])('stay out of the error, its cause and its stack after %s', async (_, fail) => {
    const node = await start()
    node.onRequest = (_body, response, { url, headers }) =>
      fail(response, `bad key in ${url} ${decodeURIComponent(url!)} ${headers.authorization} \u001b[2J`)
    const failure = await failureOf(keyed(node.url))
    expect(failure).toContain(node.url)
    for (const unwanted of ['SECRET', basic, '\u001b']) expect(failure).not.toContain(unwanted)
  })

  it('stay out of the name of a host that holds one', () => {
    expect(new ServiceUrl('https://0123456789abcdef01.node.invalid/x', 'It').name).toBe('https://***.node.invalid')
  })

  it.each(['node.invalid/SECRET', 'wss://node.invalid/SECRET'])('stay out of the error about %s', async (url) => {
    const failure = await failureOf(url)
    expect(failure).toContain('starts with http')
    expect(failure).not.toContain('SECRET')
  })
})
