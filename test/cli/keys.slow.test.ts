import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { expect, it, onTestFinished } from 'vitest'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { startLoopback } from '../support/loopback.js'
import { rpcError, sendJson } from '../support/node.js'
import { recordedChain } from '../support/recorded-node.js'
import { chainWithViews } from '../support/recorded-views.js'
import { recording } from '../support/recordings.js'

const upgraded = recording('v1-upgraded')
const folder = scratchFolder()
const BASIC = btoa('user:SECRET-word')
const HEADERS = ['--header', 'X-Api-Key: SECRET-header', '--header', 'X-Session: Bearer SECRET-token']
const keyed = (url) => `${url.replace('//', '//user:SECRET-word@')}/v2/SECRET-path?key=SECRET-query`
const echoOf = ({ url, headers }) =>
  `bad key: ${url} ${headers.authorization} ${headers['x-api-key']} ${headers['x-session']?.split(' ')[1]}`

async function serve(listener) {
  const server = await startLoopback(listener)
  onTestFinished(server.stop)
  return server.url
}

/** Runs a command with stack traces on, and checks that no key is in its output or in any file of the store. */
async function run(store, ...args) {
  const env = { ...process.env, STAKEGRAPH_DEBUG: '1', STAKEGRAPH_RETRY_MS: '1' }
  const result = await stakegraph([...args, '--store', store], { env })
  const files = readdirSync(store).map((file) => [file, readFileSync(join(store, file), 'latin1')])
  for (const [place, text] of [...files, ['stdout', result.stdout], ['stderr', result.stderr]]) {
    expect(text.includes('SECRET') || text.includes(BASIC), `${args[0]}: ${place}`).toBe(false)
  }
  return result
}

it('keys in URLs and headers reach the node, and never the store, an export or a message', async () => {
  const { general, triple } = upgraded.last.initialConfig
  const config = { admin: general.admin, bonus: BigInt(triple.atomDepositFractionOnTripleCreation) }
  let chain = recordedChain(upgraded, () => config)
  let refuses = (method) => method === 'eth_getLogs'
  const received = new Set()
  const node = await serve(async (request, response) => {
    const body = await json(request).catch(() => [])
    received.add(echoOf(request))
    const answer = (call) => ({
      id: call.id,
      ...(refuses(call.method) ? rpcError(`unauthorized, ${echoOf(request)}`) : chain.reply(call)),
    })
    sendJson(response, Array.isArray(body) ? body.map(answer) : answer(body))
  })
  const gateway = await serve((request, response) => response.writeHead(404, echoOf(request)).end(echoOf(request)))
  const store = folder()
  const access = ['--rpc', keyed(node), ...HEADERS]
  const sync = ['sync', ...access, '--contract', upgraded.last.address, '--ipfs-gateway', keyed(gateway)]
  const REFUSED = { code: 1, stderr: expect.stringContaining('bad key: /v2/***?key=*** Basic *** *** ***') }

  expect(await run(store, ...sync)).toMatchObject(REFUSED)
  refuses = () => false
  expect(await run(store, ...sync)).toMatchObject({ code: 0, stderr: expect.stringContaining('could not be fetched') })
  chain = chainWithViews(upgraded)
  expect(await run(store, 'verify', '--json', '--sample', '5', ...access)).toMatchObject({ code: 0 })
  refuses = (method) => method === 'eth_call'
  expect(await run(store, 'verify', ...access)).toMatchObject(REFUSED)
  for (const command of [['export'], ['status', '--json']]) expect((await run(store, ...command)).code).toBe(0)
  expect([...received]).toEqual([`bad key: /v2/SECRET-path?key=SECRET-query Basic ${BASIC} SECRET-header SECRET-token`])
})

it.each(['Bearer SECRET-token', 'X-Api-Key: “SECRET-header”'])(
  'the malformed header %s is refused unquoted',
  async (header) => {
    const node = await serve((_, response) => response.writeHead(500).end())
    const sync = ['sync', '--rpc', node, '--contract', upgraded.last.address, '--no-ipfs', '--header', header]
    expect(await run(folder(), ...sync)).toMatchObject({ code: 1, stderr: expect.stringContaining('--header') })
  },
)
