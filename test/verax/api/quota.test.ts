import { dirname, join } from 'node:path'
import { json } from 'node:stream/consumers'
import { graphql } from 'graphql'
import { expect, onTestFinished, test } from 'vitest'
import { writing } from '../../../src/graph/writing.js'
import { openApi } from '../../../src/sync/from-api.js'
import { combineOptions } from '../../../src/sync/options.js'
import { GraphqlClient } from '../../../src/transport/graphql/client.js'
import { Subgraph } from '../../../src/verax/api/subgraph.js'
import { verax } from '../../../src/verax/protocol.js'
import { testGraph } from '../../support/graphs.js'
import { startLoopback } from '../../support/loopback.js'
import { sendJson } from '../../support/node.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { SCHEMA } from '../../support/verax-subgraph.js'

const save = scratchFiles()
const id = (counter) => `0x0005${counter.toString(16).padStart(60, '0')}`
const address = (byte) => `0x${byte.repeat(20)}`
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1)
const [LIVING, DROPPED] = [address('aa'), address('bb')]
const AUDIT = { blockNumber: '1', transactionHash: id(0) }
const KIND = { id: id(0), name: '', description: '', context: '', schema: 'bool ok' }
const PORTAL = { id: LIVING, ownerAddress: LIVING, isRevocable: true, name: '', description: '', ownerName: '' }

const attestation = (counter, portalId) => ({
  ...{ id: id(counter), schema: KIND, attester: LIVING, encodedSubject: LIVING, attestationData: '0x', portalId },
  ...{ attestedDate: '1', expirationDate: '0', revocationDate: '0', version: '9', revoked: false },
  replacedBy: `0x${'0'.repeat(64)}`,
  auditInformation: { creation: AUDIT, lastModification: AUDIT },
  portal() {
    if (portalId === DROPPED) throw new Error('Null value resolved for non-null field `portal`')
    return PORTAL
  },
})

/** A subgraph with these attestations. With `left`, it counts queries against a day's quota, and says so in headers. */
async function start(counters, { left = undefined, maxLists = 99, portalOf = (_) => LIVING, isLean = true } = {}) {
  const all = counters.map((counter) => attestation(counter, portalOf(counter)))
  const state = { left, queries: 0, block: 5000 }
  const rootValue = {
    _meta: () => ({ block: { number: state.block++, hash: null, timestamp: 1 }, hasIndexingErrors: false }),
    schemas: () => [KIND],
    portals: () => [PORTAL],
    attestations({ where: { id_gt = '', portal_in, _change_block }, first, orderDirection }) {
      const rows = all.filter((row) => !_change_block && row.id > id_gt && (portal_in?.includes(row.portalId) ?? true))
      return (orderDirection === 'desc' ? rows.reverse() : rows).slice(0, first)
    },
  }
  const server = await startLoopback(async (request, response) => {
    const { query, variables } = await json(request)
    state.queries++
    const reset = String(Math.round(Date.now() / 1000) + 86_400)
    const headers = left && { 'x-ratelimit-remaining': String(Math.max(--state.left, 0)), 'x-ratelimit-reset': reset }
    if (state.left < 0) return response.writeHead(429, headers).end('Too many requests, please try again later.')
    if (query.split('attestations(').length - 1 > maxLists)
      return sendJson(response, { errors: [{ message: 'Query is too expensive' }] })
    // Tests of paging alone are quicker without the fields that they do not read.
    const source = isLean ? query.replace(/schema \{ id \}.*?lastModification \{ blockNumber \} \}/gs, '') : query
    sendJson(response, await graphql({ schema: SCHEMA, source, variableValues: variables, rootValue }), 200, headers)
  })
  onTestFinished(server.stop)
  const source = { protocol: 'verax', graphql: server.url, chainId: 31337, contract: address('cc'), ipfs: false }
  return Object.assign(state, { url: server.url, source })
}

async function read({ url }) {
  const found = []
  for await (const rows of new Subgraph(new GraphqlClient(url), 5000).attestations({})) found.push(...rows)
  return found
}

test('a query brings 4,000 attestations, so that 6.4 million fit into 3,000 queries', async () => {
  const subgraph = await start(upTo(8999))
  expect((await read(subgraph)).map((row) => row.id)).toEqual(upTo(8999).map(id))
  expect(subgraph.queries).toBe(3)
})

test.each([
  ['gaps in the ids', upTo(9000).filter((n) => n < 1500 || (n > 4200 && n % 7 > 0)), {}],
  ['an end on the edge of a page', upTo(5000), {}],
  ['a server that takes one page a query', upTo(3500), { maxLists: 1 }],
])('each attestation comes once, with %s', async (_, counters, options) => {
  expect((await read(await start(counters, options))).map((row) => row.id)).toEqual(counters.map(id))
})

test('a dropped portal costs no query for each page, and no link to another', async () => {
  const portalOf = (counter) => (counter % 3 ? LIVING : DROPPED)
  const subgraph = await start(upTo(4999), { portalOf })
  const links = (await read(subgraph)).map((row) => row.portal?.id ?? DROPPED)
  expect(links).toEqual(upTo(4999).map(portalOf))
  expect(subgraph.queries).toBe(4)
})

test('a sync that will not fit says so first, stops at the quota with no retry, and goes on later', async () => {
  const [subgraph, graph] = [await start([...upTo(1200), 20_000], { left: 4, isLean: false }), await testGraph()]
  const warned = []
  const onWarning = (message) => warned.push([subgraph.queries, message])
  await expect(graph.sync({ ...subgraph.source, onWarning })).rejects.toThrow(/quota.*used up.*saved.*`graphql`/)
  expect(warned[0]).toEqual([3, expect.stringMatching(/at least 5 more queries.*leaves 1\..*`schema`/)])
  expect(subgraph.queries).toBe(4)
  expect((await graph.status()).sources[0].counts.attestations).toBe(1000)

  await expect(graph.sync({ ipfs: false })).rejects.toThrow(/HTTP 429.*wait 86\d+ s.*quota/)
  expect(subgraph.queries).toBe(5)

  subgraph.left = 3000
  expect((await graph.sync({ ipfs: false })).warnings.join()).not.toContain('quota')
  expect((await graph.status()).sources[0].counts.attestations).toBe(1201)
})

test('a later pass takes three queries', async () => {
  const [subgraph, graph] = [await start(upTo(3), { isLean: false }), await testGraph()]
  await graph.sync(subgraph.source)
  subgraph.queries = 0
  await graph.sync({ ipfs: false })
  expect(subgraph.queries).toBe(3)
})

test('following is paced to the quota, and a --poll-interval that would spend it gets a warning', async () => {
  const subgraph = await start(upTo(3), { left: 3000, isLean: false })
  const store = join(dirname(save('place', '')), 'store')
  await testGraph({ store })
  const options = combineOptions({ ...subgraph.source, follow: true, pollInterval: 10 })
  const target = { kind: 'api', protocol: verax, url: subgraph.url, chainId: 31337, contract: address('cc') }
  const warnings = []
  const interval = await writing(store, async (writer) => {
    const { feed } = await openApi({ writer, options, warn: (message) => warnings.push(message) }, target)
    await feed.step()
    return feed.interval
  })
  const queriesADay = (3 * 86_400) / interval
  expect(queriesADay).toBeLessThan(3000)
  expect(queriesADay).toBeGreaterThan(1500)
  expect(warnings.join()).toMatch(/`pollInterval`.*quota/)
})
