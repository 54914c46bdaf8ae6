import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { checkOptions } from '../../src/library/options.js'
import { ROOT, stakegraph } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const ASK = 'ASK { ?s ?p ?o }'
const ACCOUNT = `0x${'ab'.repeat(20)}`
// Nothing is sent there: each call that names it is refused first.
const NOWHERE = 'http://127.0.0.1:1/'
const refused = (message) => ({ code: 'input', message: expect.stringMatching(message) })

const file = save('a.nt', '<urn:a> <urn:b> <urn:c> .\n')
const store = join(dirname(file), 'store')
const graph = await openGraph({ store })
beforeAll(() => graph.sync({ network: 'sample', ipfs: false }))
afterAll(() => graph.close())

const CALLS = {
  openGraph: async (options) => (await openGraph(options)).close(),
  query: (options) => graph.query(ASK, options),
  rows: (options) => graph.rows(ASK, options),
  streamRows: (options) => graph.streamRows(ASK, options).next(),
  streamQuery: async (options) => graph.streamQuery(ASK, options).toArray(),
  export: (options) => graph.export(options).take(1).toArray(),
  exportFolder: (options) => graph.exportFolder(join(dirname(file), 'parts'), options),
  match: (options) => graph.match(null, null, null, null, options).take(1).toArray(),
  countQuads: (options) => graph.countQuads(null, null, null, null, options),
  sync: (options) => graph.sync(options),
  import: (options) => graph.import(file, options),
  addMapping: (options) => graph.addMapping('intuition', options),
  remove: (options) => graph.remove('nothing', options),
  backup: (options) => graph.backup(join(dirname(file), 'copy'), options),
  push: (options) => graph.push('no URL', options),
  verify: (options) => graph.verify(options),
  serve: async (options) => (await graph.serve(options)).close(),
}
const NEEDED = { streamQuery: { format: 'json' }, sync: { ipfs: false }, serve: { port: 0 } }

describe.each(Object.entries(CALLS))('%s', (method, call) => {
  test('warns of an unknown option once, and does not fail for it', async () => {
    const warnings = []
    const outcome = await call({ ...NEEDED[method], onwarning: 1, onWarning: (text) => warnings.push(text) }).catch(
      (error) => error.message,
    )
    expect(warnings.filter((text) => text.includes('has no option'))).toEqual([
      `${method} has no option "onwarning", so it is ignored. Did you mean "onWarning"?`,
    ])
    // These are given nothing that they could work on.
    expect(typeof outcome === 'string').toBe(['exportFolder', 'remove', 'push', 'verify'].includes(method))
  })

  test('refuses a wrong type, and options that are no object', async () => {
    await expect(call({ ...NEEDED[method], onWarning: 5 })).rejects.toMatchObject(
      refused(/^`onWarning` takes a function, not 5/),
    )
    for (const options of [5, 'sample', [], new Map(), true])
      await expect(call(options)).rejects.toMatchObject({ code: 'input' })
  })
})

test.each([
  [{ minsupport: 50 }, /"minsupport".*Did you mean "minSupport"/],
  [{ asof: 100 }, /"asof".*Did you mean "asOf"/],
  [{ 'min-support': 50 }, /Did you mean "minSupport"/],
  [{ maxQuads: 5 }, /It is an option of openGraph\./],
  [{ format: 'csv' }, /It is an option of query, streamQuery/],
])('with no listener, %j is a warning of the process', async (options, message) => {
  const [[warning], rows] = await Promise.all([once(process, 'warning'), graph.rows(ASK, options)])
  expect(warning).toMatchObject({ name: 'StakegraphWarning', message: expect.stringMatching(message) })
  expect(rows).toEqual([{ value: true }])
})

test('reports list the warning, and the options that serve follows are checked too', async () => {
  const options = { toblock: 5, onWarning() {} }
  const reports = [
    await graph.sync({ ...options, ipfs: false }),
    await CALLS.import(options),
    await CALLS.addMapping(options),
  ]
  for (const { warnings } of reports.flat()) expect(warnings[0]).toContain('no option "toblock"')
  await expect(graph.serve({ port: 0, follow: { toBlock: 'x' } })).rejects.toMatchObject(refused(/^`toBlock` takes/))
})

test.each([
  ['rows', { trust: 5 }, /^`trust` takes an address or a list of them, not 5\.$/],
  ['rows', { trust: [ACCOUNT, 5] }, /not 5\.$/],
  ['rows', { trust: null }, /^`trust` takes/],
  ['rows', { minSupport: 'lots' }, /^`minSupport` takes/],
  ['rows', { supported: 'false' }, /^`supported` takes true or false/],
  ['rows', { params: new Map([['a', 1]]) }, /^`params` takes .* not a Map/],
  ['rows', { signal: new AbortController() }, /^`signal` takes an AbortSignal/],
  ['match', { asOf: {} }, /^`asOf` takes/],
  ['export', { graph: 5 }, /^`graph` takes/],
  ['openGraph', { store: null }, /^`store` takes/],
  ['openGraph', { maxQuads: 0 }, /^`maxQuads` takes/],
  ['sync', { rpc: 'ftp://node/s3cret' }, /^`rpc` takes an http:\/\/ or https:\/\/ URL\.$/],
  ['sync', { toBlock: true }, /^`toBlock` takes/],
  ['sync', { portal: 5 }, /^`portal` takes an address/],
  ['sync', { tripleBonus: 1e21 }, /^`tripleBonus` takes/],
])('%s refuses %o', async (method, options, message) => {
  await expect(CALLS[method](options)).rejects.toMatchObject(refused(message))
})

test.each(['query', 'rows', 'import', 'addMapping', 'removeMapping', 'remove', 'backup', 'exportFolder', 'push'])(
  '%s refuses a first argument of the wrong type',
  async (method) => {
    for (const wrong of [undefined, null, 5, () => {}])
      await expect(graph[method](wrong)).rejects.toMatchObject({ code: 'input' })
  },
)

test('takes what callers have to hand', () => {
  const given = { chainId: '1155', fromBlock: 5n, toBlock: '0x10', rpc: new Set([new URL(NOWHERE)]), tripleBonus: 7n }
  const none = { network: undefined, space: null, onProgress: false }
  expect(checkOptions('sync', { ...given, ...none, logs: pathToFileURL(file), reconcile: 1 })).toEqual({
    chainId: 1155,
    fromBlock: 5,
    toBlock: 16,
    rpc: [NOWHERE],
    tripleBonus: '7',
    logs: file,
    reconcile: true,
  })
  expect(checkOptions('query', { params: [], width: false, user: false })).toEqual({ params: {} })
  const inherited = Object.create({ timeout: '2.5', minSupport: { toString: () => '0.1' }, trust: ACCOUNT })
  expect(checkOptions('query', inherited)).toEqual({ timeout: 2.5, minSupport: '0.1', trust: [ACCOUNT] })
})

describe('a sync passes over no option in silence', () => {
  test.each([
    [{ logs: 'missing.ndjson' }, /sample .* does not go with `logs`/],
    [{ rpc: NOWHERE }, /does not go with `rpc`/],
    [{ graphql: NOWHERE }, /does not go with `graphql`/],
    [{ chainId: 1 }, /`chainId` is 1, but .* 31337/],
    [{ contract: ACCOUNT }, /`contract` is 0xabab/],
    [{ network: undefined, protocol: 'verax' }, /`protocol` is verax, but .* intuition/],
    [{ portal: ACCOUNT }, /`portal` is only for verax/],
  ])('it refuses %j beside the sample', async (options, message) => {
    await expect(graph.sync({ network: 'sample', ipfs: false, ...options })).rejects.toMatchObject(refused(message))
  })

  test('it warns of those that it has no use for', async () => {
    const idle = { confirmations: 3, maxRange: 9, pollInterval: 1, ipfsWait: 1, header: 'a: b' }
    const { warnings } = await graph.sync({
      network: 'sample',
      protocol: 'Intuition',
      chainId: 31337,
      ipfs: false,
      ...idle,
    })
    expect(warnings.flatMap((text) => /^`(\w+)` is ignored/.exec(text)?.[1] ?? [])).toEqual(Object.keys(idle))
  })
})

describe('a message names an option as its reader writes it', () => {
  const WHOLE = 'SELECT * { ?s ?p ?o }'

  test('in code, also from the worker', async () => {
    const small = await testGraph({ store, maxQuads: 5 })
    await expect(small.query(WHOLE, { load: 'all' })).rejects.toThrow(/`load: 'all'`.*`maxQuads`/s)
  })

  test("in a shell, also from the worker, and never in the user's own text", async () => {
    const run = (...args) => stakegraph([...args, '--store', store])
    const [worker, own, sample] = await Promise.all([
      run('query', WHOLE, '--load', 'all', '--max-quads', '5'),
      run('query', WHOLE, '--min-support', '`asOf` --as-of'),
      run('sync', 'sample', '--logs', 'missing.ndjson'),
    ])
    expect(worker.stderr).toMatch(/^error: .*--load all.*--max-quads/s)
    expect(own.stderr).toMatch(/^error: --min-support takes .* not "`asOf` --as-of"/)
    expect(sample).toMatchObject({ code: 1, stderr: expect.stringMatching(/^error: .*does not go with --logs/) })
  })

  test('in a URL', async () => {
    const server = await graph.serve({ port: 0 })
    for (const path of ['sparql?query=ASK{}&', 'store?']) {
      expect(await (await fetch(`${server.url}/${path}min-support=lots`)).text()).toMatch(/^"min-support" takes/)
    }
    await server.close()
    await expect(graph.rows(ASK, { minSupport: 'lots' })).rejects.toThrow(/^`minSupport`/)
  })
})

test('the built package imports no valibot, which is not installed with it', () => {
  const built = readdirSync(join(ROOT, 'dist'), { recursive: true }).filter((name) => /\.(js|d\.ts)$/.test(name))
  expect(built).toContain('options.js')
  expect(built.filter((name) => /from ['"]valibot/.test(readFileSync(join(ROOT, 'dist', name), 'utf8')))).toEqual([])
})

test('a mapping that is no JSON is an input error', async () => {
  const graph = await testGraph()
  await expect(graph.addMapping({ name: 1n })).rejects.toMatchObject({ code: 'input' })
})
