import { setTimeout } from 'node:timers/promises'
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest'
import { NETWORKS } from '../../../src/index.js'
import { DEFAULT_GATEWAYS } from '../../../src/transport/ipfs/fetch.js'
import { scratchFolder } from '../../support/cli.js'
import { startGateway } from '../../support/gateway.js'
import { testGraph } from '../../support/graphs.js'
import { startHasura } from '../../support/hasura.js'
import { atomId, atomLog, atomLogs, indexedAtom } from '../../support/pinned-atoms.js'
import { recordedChain, serveChain } from '../../support/recorded-node.js'
import { inStore } from '../../support/store-file.js'

const SDL = `
type Query { atoms(where: atoms_bool_exp, order_by: [atoms_order_by!], limit: Int, offset: Int): [atoms!]! }
type atoms { term_id: String! data: String value: Value }
type Value { json_object: Data text_object: Data byte_object: Data thing: Typed person: Typed organization: Typed book: Typed }
type Data { data: String }
type Typed { name: String description: String image: String url: String email: String identifier: String genre: String }
input atoms_bool_exp { _and: [atoms_bool_exp!] term_id: Comparison }
input Comparison { _eq: String _gt: String _in: [String!] }
input atoms_order_by { term_id: Direction }
enum Direction { asc desc }`

const folder = scratchFolder()
const preset = NETWORKS.intuition!
const real = { ...preset, gateways: [...DEFAULT_GATEWAYS] }
const defaults = DEFAULT_GATEWAYS as string[]

const thing = (name: string) =>
  `{"@context":"https://schema.org","@type":"Thing","description":"","image":"","name":"${name}","url":""}`

async function gatewayOf(files = []) {
  const gateway = await startGateway(files)
  onTestFinished(gateway.stop)
  return gateway
}

let api: Awaited<ReturnType<typeof startHasura>>
let gateway: Awaited<ReturnType<typeof startGateway>>

// The preset's services and the default gateways are all on this machine.
beforeEach(async () => {
  api = await startHasura(SDL, { atoms: [] }, { atoms: 250 })
  gateway = await gatewayOf()
  Object.assign(preset, { graphql: api.url, rpc: [] })
  defaults.splice(0, Infinity, gateway.url)
  vi.stubEnv('STAKEGRAPH_RETRY_MS', '1')
})
afterEach(() => {
  Object.assign(preset, { graphql: real.graphql, rpc: real.rpc })
  defaults.splice(0, Infinity, ...real.gateways)
  vi.unstubAllEnvs()
})

/** An atom for each name. The API has an exact copy of `exact…`, a changed one of `changed…`, and none of the others. */
async function setUp(names: string[]) {
  const cids = await Promise.all(names.map((name) => gateway.add(thing(name))))
  const uris = cids.map((cid) => `ipfs://${cid}`)
  api.tables.atoms = names.map((name, i) => {
    const copy = { name, description: name.startsWith('changed') ? 'not the original' : '', image: '', url: '' }
    return indexedAtom(uris[i], /^(exact|changed)/.test(name) ? { thing: copy } : null)
  })
  const store = folder()
  const graph = await testGraph({ store })
  const logs = atomLogs(uris)
  return {
    cids,
    uris,
    store,
    graph,
    sync: (options = {}) => graph.sync({ network: 'intuition', logs, ...options }),
    async states() {
      const rows = await graph.rows('SELECT * { [] sg:termId ?id; sg:resolution ?state }')
      return uris.map((uri) => rows.find(({ id }) => id === atomId(uri))?.state)
    },
  }
}

/** A node of the preset's chain, on which these atoms are created from block 2000 on. */
async function nodeWith(uris: string[]) {
  const last = { chainId: 1155, address: preset.contract, lastBlock: 2100 }
  const chain = recordedChain({ last, lines: () => uris.map((uri, i) => JSON.stringify(atomLog(uri, 2000 + i))) })
  const node = await serveChain(chain)
  onTestFinished(node.stop)
  return Object.assign(chain, { url: node.url })
}

const asked = ({ requests }) => requests.map((url) => url.slice('/ipfs/'.length))

describe("an indexer's copies", () => {
  it('come first, and gateways get what is missing, the most staked first, and then what is unverified', async () => {
    const { sync, states, cids, uris, store } = await setUp(['changed', 'exact', 'small', 'large', 'middling'])
    await sync({ ipfs: false })
    expect(api.queries).toEqual([])
    for (const [i, staked] of ['5000', '1', '9.5', '100', '20.25'].entries()) {
      inStore(store, 'UPDATE term SET staked = ? WHERE key = ?', staked, atomId(uris[i]))
    }
    const sent = vi.spyOn(globalThis, 'fetch')
    onTestFinished(() => sent.mockRestore())
    expect(await sync()).toMatchObject({ documents: { resolved: 5, unresolved: 0 } })
    const order = sent.mock.calls.flatMap(([url]) => `${url}`.split('/ipfs/').slice(1))
    expect(order).toEqual([cids[3], cids[4], cids[2], cids[0]])
    expect(await states()).toEqual(Array(5).fill('resolved'))
  })

  it('come a thousand a request', async () => {
    const { sync } = await setUp(Array.from({ length: 1001 }, (_, i) => `exact ${i}`))
    expect((await sync()).documents).toEqual({ resolved: 1001, unresolved: 0 })
    expect(api.queries).toHaveLength(3)
    expect(gateway.requests).toEqual([])
  })

  it("are taken with --rpc and by a bare sync, and the preset's API never gets the user's headers", async () => {
    const { graph, uris } = await setUp(['exact 1', 'exact 2'])
    const node = await nodeWith(uris)
    const keys: unknown[] = []
    api.intercept = (_, response) => void keys.push(response.req.headers['x-key'])
    await graph.sync({ network: 'intuition', rpc: node.url, header: 'X-Key: secret', toBlock: 2000 })
    expect(keys).toEqual([undefined, undefined])
    await graph.sync({ rpc: node.url, ipfs: false })
    expect((await graph.sync({})).documents).toEqual({ resolved: 1, unresolved: 0 })
    expect(gateway.requests).toEqual([])
  })

  it("are not asked of the preset's API beside the user's own gateway, or for a file with no preset", async () => {
    await (await setUp(['exact'])).sync({ ipfsGateway: gateway.url })
    await (await setUp(['exact'])).sync({ network: undefined, chainId: 1155 })
    expect(api.queries).toEqual([])
    expect(gateway.requests).toHaveLength(2)
  })

  it.each([
    ['is down', (response) => response.writeHead(503).end()],
    ['wants a key', (response) => response.writeHead(401).end()],
    ['is of something else', (response) => response.end('{"errors":[{"message":"Cannot query field atoms"}]}')],
  ])('are done without when the API %s', async (_, answer) => {
    const { sync, states } = await setUp(['exact'])
    api.intercept = (_, response) => answer(response)
    expect((await sync()).warnings).toContainEqual(expect.stringContaining('did not give its copies'))
    expect(await states()).toEqual(['resolved'])
  })

  it('that an earlier version saved are checked, offline', async () => {
    const { sync, states, store, cids } = await setUp(['exact', 'changed'])
    await sync({ ipfs: false })
    const copy = Buffer.from('{"@context":"https://schema.org","@type":"Thing","name":"exact"}')
    for (const cid of cids) inStore(store, 'UPDATE document SET content = ? WHERE cid = ?', copy, cid)
    inStore(store, "UPDATE atom SET resolution = 'unverified'")
    inStore(store, 'DROP TABLE document_setting')
    await sync({ ipfs: false })
    expect(await states()).toEqual(['resolved', 'unverified'])
  })

  it("name a follower's new atom while gateways are still busy with older ones", async () => {
    const { graph, uris, states } = await setUp(['changed', 'exact'])
    const node = await nodeWith(uris)
    node.head = 2000
    gateway.intercept = () => true
    const stop = new AbortController()
    const options = { network: 'intuition', rpc: node.url, confirmations: 0, pollInterval: 0.02 }
    const following = graph.sync({ ...options, follow: true, signal: stop.signal })
    await vi.waitUntil(() => gateway.requests.length > 0, 60_000)
    node.head = 2001
    await vi.waitUntil(async () => (await states())[1] === 'resolved', 60_000)
    expect(await states()).toEqual(['unverified', 'resolved'])
    stop.abort()
    await following
  })
})

describe('gateways', () => {
  it('get only so long, and then the sync says what is left and how to get it', async () => {
    const { sync, states } = await setUp(['exact', 'changed', 'other'])
    gateway.intercept = () => true
    const { warnings } = await sync({ ipfsWait: 0.05 })
    expect(warnings).toContainEqual(expect.stringMatching(/^2 of 3 atoms have.*1 missing, 1 held.*`ipfsWait: 'all'`/))
    expect(await states()).toEqual(['resolved', 'unverified', 'pending'])
    gateway.intercept = () => setTimeout(100)
    await sync({ ipfsWait: 'all' })
    expect(await states()).toEqual(['resolved', 'resolved', 'resolved'])
  })

  it.each([
    ['retired', 429, { 'retry-after': '900', sunset: 'Mon, 21 Sep 2020 00:00:00 GMT' }],
    ['throttled without end', 429, {}],
    ['down', 502, {}],
  ])('that are %s cost no document an attempt', async (_, status, headers) => {
    const { sync, store, states } = await setUp(Array.from({ length: 40 }, (_, i) => `${i}`))
    gateway.intercept = (_, response) => response.writeHead(status, headers).end()
    expect((await sync()).warnings).toContainEqual(expect.stringMatching(`No IPFS gateway is serving.*HTTP ${status}`))
    expect(inStore(store, 'SELECT sum(attempts) AS attempts FROM document')).toEqual([{ attempts: 0 }])
    expect(new Set(await states())).toEqual(new Set(['pending']))
  })

  it('that are new get the documents that others failed, also in a store that knows no gateway', async () => {
    const { sync, store, cids } = await setUp(['lost'])
    const other = await gatewayOf()
    gateway.files.clear()
    for (let i = 0; i < 4; i++) await sync()
    expect(gateway.requests).toHaveLength(3)
    inStore(store, 'DROP TABLE document_setting')
    await sync()
    expect(gateway.requests).toHaveLength(4)
    await sync({ ipfsGateway: other.url })
    expect(asked(other)).toEqual(cids)
  })

  it('are remembered until `default` is given', async () => {
    const { sync, cids } = await setUp(['lost'])
    const own = await gatewayOf()
    await sync({ ipfsGateway: `${own.url}/ipfs/`, ipfs: false })
    await sync()
    expect([asked(own), gateway.requests, api.queries]).toEqual([cids, [], []])
    await sync({ ipfsGateway: 'default' })
    expect([asked(own), asked(gateway)]).toEqual([cids, cids])
  })

  it('whose URL may hold a key are not saved, and no public one takes their place', async () => {
    const { sync, store } = await setUp(['lost'])
    await sync({ ipfsGateway: `${(await gatewayOf()).url}/?token=SECRET` })
    expect((await sync()).warnings).toContainEqual(expect.stringContaining('Give `ipfsGateway` again'))
    expect([gateway.requests, api.queries]).toEqual([[], []])
    expect(JSON.stringify(inStore(store, 'SELECT * FROM document_setting'))).not.toContain('SECRET')
  })
})
