import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { contractState, graphState } from '../support/contract-state.js'
import { testGraph } from '../support/graphs.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { call, valuesIn, withParameters } from '../support/served.js'

const folder = scratchFolder()

test('--follow keeps the endpoint live under a token from the environment, and Ctrl-C ends it cleanly', async () => {
  const upgraded = recording('v1-upgraded')
  const { last, middle } = upgraded
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync({ ...upgraded.options, toBlock: Number(middle.lastBlock) })
  const chain = recordedChain(upgraded)
  chain.head = Number(middle.lastBlock)
  const node = await serveChain(chain)
  onTestFinished(node.stop)

  const flags = ['--port', '0', '--store', store, '--follow', '--rpc', node.url, '--poll-interval', '0.02', '--no-ipfs']
  const env = { ...process.env, STAKEGRAPH_TOKEN: 'secret' }
  const { child, finished } = start(process.execPath, [CLI, 'serve', ...flags], { env })
  onTestFinished(() => void child.kill('SIGKILL'))
  const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0])
  const headers = { authorization: 'Bearer secret' }
  const query = withParameters(`${url}/sparql`, { query: 'SELECT ?atom { ?atom a sg:Atom }' })
  const atoms = async () => valuesIn((await call(query, { headers })).text).length
  const status = async () => JSON.parse((await call(`${url}/status`, { headers })).text)

  expect((await call(query)).status).toBe(401)
  expect(await atoms()).toBe(middle.atoms.length)
  chain.head = Number(last.lastBlock)
  await expect.poll(status, { timeout: 60_000 }).toMatchObject({ following: true, sources: [{ block: chain.head }] })
  expect(await atoms()).toBe(last.atoms.length)
  child.kill('SIGINT')
  const { code, stdout, stderr } = await finished
  expect(code).toBe(0)
  expect(stdout + stderr).not.toContain('secret')
  expect(await graphState(graph)).toEqual(contractState(last))
})

test('what cannot be served or followed ends the command with the reason', async () => {
  const store = folder()
  const serve = (...flags) => stakegraph(['serve', '--port', '0', '--store', store, ...flags])
  const failed = (reason) => ({ code: 1, stderr: expect.stringMatching(reason) })
  expect(await serve()).toMatchObject(failed(/There is no store/))
  await testGraph({ store })
  expect(await serve('--poll-interval', '1')).toMatchObject(failed(/without --follow/))
  expect(await serve('--follow', '--no-ipfs')).toMatchObject(failed(/Nothing to sync yet/))
})
