import { json } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { numberToHex } from 'viem'
import { startLoopback } from './loopback.js'
import { rpcError, sendJson, spanOf } from './node.js'

/** What providers say to a range that is too large: text, JSON-RPC code, HTTP status. RANGE is one that would do. */
const REFUSALS = [
  ['query returned more than 10000 results. Try with this block range RANGE.', -32005],
  ['range 1000000 exceeds limit of 10000', -32602],
  [
    'Log response size exceeded. You can make eth_getLogs requests with up to a 2K block range and no limit on the ' +
      'response size; this block range should work: RANGE',
    -32602,
  ],
  ['You can make eth_getLogs requests with up to a 500 block range.', -32600, 400],
  ['eth_getLogs is limited to a 10,000 range', -32614, 413],
  ['eth_getLogs range is too large, max is 10k blocks'],
  ['limit exceeded', -32005],
  ['logs matched by query exceeds limit of 10000'],
  ['block range too large'],
  ['no backend is currently healthy to serve traffic'],
  ['block range is too wide'],
  ['ranges over 10000 blocks are not supported on freetier'],
] as const

const half = (body) => body.slice(0, body.length >> 1)

/** Ways to spoil the HTTP answer whose body would have been `body`. */
const BREAKS = {
  'HTTP 429': (response) => sendJson(response, { message: 'API rate limit exceeded' }, 429),
  'HTTP 429 with Retry-After': (response) => sendJson(response, {}, 429, { 'retry-after': '0.05' }),
  'HTTP 500': (response) => response.writeHead(500).end(),
  'HTTP 502': (response) => response.writeHead(502).end('<html>Bad gateway</html>'),
  'a dropped connection': (response) => response.destroy(),
  'a truncated body': (response, body) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(half(body)),
  'a connection dropped in the body': (response, body) =>
    response.writeHead(200, { 'content-length': body.length }).write(half(body), () => response.destroy()),
}

/** Ways to spoil a list of logs. */
const MUDDLES = {
  duplicates: (logs, random) => [...logs, ...logs.filter(() => random.chance(0.5))],
  shuffling: (logs, random) =>
    logs
      .map((log) => [random.next(), log])
      .sort(([a], [b]) => a - b)
      .map(([, log]) => log),
  'missing timestamps': (logs) => logs.map((log) => ({ ...log, blockTimestamp: undefined })),
}

const LAG = 'a lagging head'
export const FAULTS = [...REFUSALS.map(([text]) => text), ...Object.keys(BREAKS), ...Object.keys(MUDDLES), LAG]

/**
 * A provider in front of a `recordedChain` that caps ranges and has every fault, and adds each to `faults` when it
 * happens. It gives out logs so slowly that the whole chain takes `chainMs`, whatever the speed of the machine.
 */
export async function startFaultyNode(chain, { random, faults, chainMs }) {
  let [refusals, breaks] = [random.below(REFUSALS.length), 0]
  let client = { cap: 1, onLogs() {}, first: undefined }
  const happens = (name, probability) => random.chance(probability) && faults.add(name)

  function answer(call, head) {
    const reply = chain.reply(call, head)
    if (call.method === 'eth_getLogs') {
      for (const [name, muddle] of Object.entries(MUDDLES)) {
        if (reply.result.length > 1 && happens(name, 0.3)) reply.result = muddle(reply.result, random)
      }
    }
    return { jsonrpc: '2.0', id: call.id, ...reply }
  }

  const server = await startLoopback(async (request, response) => {
    const body = await json(request).catch(() => [])
    const calls = [body].flat()
    const asked = calls.find(({ method }) => method === 'eth_getLogs')
    let refusal: object | undefined
    let status = 200
    if (asked) {
      const { from, blocks } = spanOf(asked)
      if (!client.first) client.onLogs()
      client.first ??= { from, at: Date.now() }
      if (blocks > client.cap) {
        const [text, code, http = 200] = REFUSALS[refusals++ % REFUSALS.length]
        faults.add(text)
        refusal = rpcError(text.replace('RANGE', `[${numberToHex(from)}, ${numberToHex(from + client.cap - 1)}]`), code)
        status = http
      } else {
        const due = client.first.at + ((from - client.first.from) * chainMs) / chain.head
        await setTimeout(Math.max(0, due - Date.now()))
      }
    }
    // Behind a load balancer, each request may reach another server.
    const head = happens(LAG, 0.15) ? chain.head - 1 - random.below(60) : chain.head
    const replies = calls.map((call) => (call === asked && refusal ? { id: call.id, ...refusal } : answer(call, head)))
    if (status !== 200) return sendJson(response, refusal, status)
    const whole = Array.isArray(body) ? replies : replies[0]
    if (refusal || !random.chance(0.12)) return sendJson(response, whole)
    const [name, spoil] = Object.entries(BREAKS)[breaks++ % Object.keys(BREAKS).length]
    faults.add(name)
    spoil(response, JSON.stringify(whole))
  })

  return {
    ...server,
    /** Before each run of a client. `onLogs` is called when it first asks for logs. */
    nextClient(onLogs) {
      client = { cap: 8 + random.below(25), onLogs, first: undefined }
    },
  }
}
