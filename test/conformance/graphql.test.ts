import { isUtf8 } from 'node:buffer'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { getAddress, parseEther, toHex } from 'viem'
import { afterAll, describe, expect, onTestFinished, test } from 'vitest'
import { writing } from '../../src/graph/writing.js'
import { api } from '../../src/intuition/api/index.js'
import { currentRevision } from '../../src/store/revisions.js'
import { ensureSource, saveSource } from '../../src/store/sources.js'
import { GraphqlClient } from '../../src/transport/graphql/client.js'
import { contractState, graphState } from '../support/contract-state.js'
import { startGateway } from '../support/gateway.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { indexerTables, mixedTerms, realSchema, startIndexer } from '../support/hasura-rows.js'
import { recording } from '../support/recordings.js'

const folder = mkdtempSync(join(tmpdir(), 'graphql-'))
afterAll(() => rmSync(folder, { recursive: true }))

const EACH_VERSION = [
  ['1.0', 'v1.0'],
  ['1.5', 'v1.5'],
  ['2.x', 'v2-migrated'],
]
const tablesAt = (version, generation, when) => indexerTables(version, generation, recording(generation)[when])

/** An API filled from a recording, and an empty store to sync it into. */
async function setUp(version, generation, when = 'last', sdl = undefined) {
  const hasura = await startIndexer(version, tablesAt(version, generation, when), sdl)
  const store = mkdtempSync(join(folder, 'store-'))
  const graph = await testGraph({ store })
  const deployment = { chainId: 31337, contract: recording(generation).last.address }
  return {
    hasura,
    graph,
    sync: (options = {}) => graph.sync({ ...deployment, graphql: hasura.url, ipfs: false, ...options }),
    /** Gives `work` one reader, as a follower has, which is not held to 75 requests a minute. */
    withReader: (work) =>
      writing(store, (writer) => {
        const source = ensureSource(writer.connection, { protocol: 'intuition', ...deployment })
        const client = new GraphqlClient(hasura.url, { requestsPerMinute: 1e6, retries: 0 })
        const commit = (state) => {
          saveSource(writer.connection, { ...source, state })
          writer.commit()
        }
        return work(
          api.open(writer, source, { client, options: {}, reconcile: false, warn() {}, commit }),
          writer.connection,
        )
      }),
  }
}

test("a source from an API takes the user's fees, and keeps them", async () => {
  const { graph, sync } = await setUp('2.x', 'v2-migrated')
  const { warnings } = await sync({ fees: '{"protocolFee": 7, "exitFee": 9}' })
  expect(warnings.join()).not.toContain('is ignored')
  await sync()
  expect((await graph.status()).sources[0].fees).toBe('from the user: protocol 7 and exit 9 in 10000; curve 1 linear')
})

const chainExports = new Map()

async function chainLines(generation, when) {
  if (!chainExports.has(generation + when)) {
    const { options, [when]: expected } = recording(generation)
    const graph = await testGraph()
    const tripleBonus = expected.initialConfig.triple.atomDepositFractionOnTripleCreation
    await graph.sync({ ...options, tripleBonus, toBlock: Number(expected.lastBlock) })
    chainExports.set(generation + when, await exportedLines(graph))
  }
  return chainExports.get(generation + when)
}

const partsOf = (line) => {
  const [, kind, key, predicate] = /^<urn:stakegraph:\d+:0x\w+:(\w+):([^>]*)> <[^>]*?(\w*)> /.exec(line)
  return { kind, key, predicate }
}

/** docs/graphql.md as code: the quads that a version does not give, and those that it gives only roughly. */
function gaps(version, generation) {
  const isV2 = version.startsWith('2')
  const { atoms, triples } = recording(generation).last
  const mixed = version === '1.5' ? mixedTerms(generation) : new Set()
  for (const { id, counterId } of triples) if (mixed.has(counterId)) mixed.add(id)
  const isLossy = (bytes) => !isUtf8(bytes) || bytes.includes(0)
  const lossy = new Set(
    atoms.filter(({ data }) => !isV2 && isLossy(Buffer.from(data.slice(2), 'hex'))).map(({ id }) => id),
  )
  const mislabelled = new Set(
    triples.flatMap((t) =>
      [t.subjectId, t.predicateId, t.objectId].some((id) => lossy.has(id)) ? [t.id, t.counterId] : [],
    ),
  )
  const stakes = ['staked', 'support', 'opposition']
  return {
    lacking: ({ kind, predicate }) =>
      predicate === 'ghostShares' ||
      (isV2 ? kind === 'deposit' && predicate === 'fee' : kind === 'price') ||
      (version === '1.0' && predicate === 'totalAssets'),
    rough: ({ kind, key, predicate }, line) => {
      const [term, curve] = key.split(':')
      if (kind === 'term' && lossy.has(term) && ['data', 'kind', 'label'].includes(predicate)) return true
      if (kind === 'term' && mislabelled.has(term) && predicate === 'label') return true
      if (version === '1.0') return [...stakes, 'portfolioValue'].includes(predicate)
      if (mixed.size === 0) return false
      if (kind === 'vault' || kind === 'position') return mixed.has(term) && Number(curve) <= 1
      if (predicate === 'inVault') return mixed.has(/:vault:(\d+):[01]>/.exec(line)?.[1])
      return kind === 'portfolio' || (mixed.has(term) && [...stakes, 'totalMarketCap', 'holders'].includes(predicate))
    },
  }
}

async function expectChainQuads(graph, version, generation, when = 'last') {
  const { lacking, rough } = gaps(version, generation)
  const chain = (await chainLines(generation, when)).filter((line) => !lacking(partsOf(line)))
  const exact = (lines) => new Set(lines.filter((line) => !rough(partsOf(line), line)))
  const [expected, got] = [exact(chain), exact(await exportedLines(graph))]
  const only = (these, others) => [...these].filter((line) => !others.has(line)).slice(0, 5)
  expect({ missing: only(expected, got), extra: only(got, expected) }).toEqual({ missing: [], extra: [] })
  expect(expected.size).toBeGreaterThan(0.8 * chain.length)
}

test.each([...EACH_VERSION, ['2.x', 'v2'], ['2.x-2026-02', 'v2']])(
  "the %s API of %s gives the chain's quads at the middle block, and then at the last",
  async (version, generation) => {
    const { hasura, graph, sync } = await setUp(version, generation, 'middle')
    const first = await sync()
    expect(first.warnings.join()).toContain(`${version.slice(0, 3)} API has no ghost shares`)
    await expectChainQuads(graph, version, generation, 'middle')
    hasura.tables = tablesAt(version, generation, 'last')
    const { sources } = await sync()
    await expectChainQuads(graph, version, generation)

    const { last } = recording(generation)
    expect(sources[0].block).toBe(Number(last.lastBlock))
    expect((await graph.status()).sources[0].generation).toBe(generation.replace(/^v(?=1)|-.*/, ''))
    if (version.startsWith('2')) expect(await graphState(graph)).toEqual({ ...contractState(last), ghosts: [] })
    expect((await sync()).sources[0].events).toBe(0)
  },
)

describe.each(EACH_VERSION)('%s', (version, generation) => {
  test('a follower sees new, changed and closed rows without an audit, and idles on one request', async () => {
    const { hasura, graph, withReader } = await setUp(version, generation, 'middle')
    const open = ({ positions }) => positions.filter(({ shares }) => shares !== '0').map(({ id }) => id)
    const before = open(hasura.tables)
    await withReader(async (reader, connection) => {
      await reader.pull()
      hasura.tables = tablesAt(version, generation, 'last')
      hasura.queries = []
      expect(await reader.pull()).toBeGreaterThan(100)
      expect(hasura.queries.filter((query) => query.includes('$w0'))).toEqual([])

      const revision = currentRevision(connection)
      expect(await reader.pull()).toBe(0)
      hasura.queries = []
      expect(await reader.pull()).toBe(0)
      expect(hasura.queries).toHaveLength(1)
      expect(currentRevision(connection)).toBe(revision)
    })
    const after = new Set(open(hasura.tables))
    expect(before.filter((id) => !after.has(id)).length).toBeGreaterThan(5)
    await expectChainQuads(graph, version, generation)
  })

  test('rows that appear, change or vanish far behind the cursor are found by the next sync', async () => {
    const { hasura, graph, sync } = await setUp(version, generation)
    const whole = hasura.tables
    const thinned = Object.entries(whole).map(([name, rows]) => [name, rows.filter((_, i) => i % 97 !== 1)])
    const tables = structuredClone(Object.fromEntries(thinned))
    tables.vaults[0].total_shares = '5'
    tables.positions.find(({ shares }) => shares !== '0').shares = '5'
    tables.positions.push({ ...tables.positions[0], id: 'gone', account_id: `0x${'1'.repeat(40)}`, shares: '7' })
    hasura.tables = tables
    await sync()
    // Far enough on that no overlap reaches them.
    const head = { last_processed_block_number: '9000', block_number: '9000', created_at: whole.events[0].created_at }
    Object.assign(tables, { stats: [head], events: [head] })
    await sync()
    hasura.tables = { ...whole, stats: [head], events: [head] }
    await sync()
    await expectChainQuads(graph, version, generation)
  })

  test('a sync that is cut off again and again, under caps lower than documented, ends the same', async () => {
    const { hasura, graph, withReader } = await setUp(version, generation, 'middle')
    for (const name of Object.keys(hasura.caps)) hasura.caps[name] = 9
    let cuts = 0
    for (const when of ['middle', 'last']) {
      hasura.tables = tablesAt(version, generation, when)
      for (let allowed = 6, finished = false; !finished; allowed++) {
        hasura.queries = []
        hasura.intercept = (_, response) => hasura.queries.length > allowed && response.destroy()
        await withReader((reader) => reader.pull()).then(
          () => (finished = true),
          (error) => (error.code === 'network' ? cuts++ : Promise.reject(error)),
        )
      }
    }
    expect(cuts).toBeGreaterThan(8)
    await expectChainQuads(graph, version, generation)
  })
})

describe('price changes, whose id has no index', () => {
  const BY_ID = /share_price_changes\(where: \$where, order_by: \[\{ id:/
  const TIMED_OUT = { errors: [{ message: 'canceling statement due to statement timeout' }] }

  /** The indexer handles events out of order, so ids do not follow blocks. */
  async function setUpShuffled() {
    const all = await setUp('2.x', 'v2-migrated', 'middle')
    const { hasura } = all
    const rows = hasura.tables.share_price_changes
    for (const [i, row] of rows.entries()) row.id = String(rows.length - i)
    hasura.tables.stats[0].last_processed_block_number = '9000'
    hasura.intercept = ({ query }, response) =>
      BY_ID.test(query) && response.setHeader('content-type', 'application/json').end(JSON.stringify(TIMED_OUT))
    return { ...all, rows }
  }

  test('are paged by block, in a first sync and in an audit', async () => {
    const { hasura, graph, rows, withReader } = await setUpShuffled()
    hasura.caps.share_price_changes = 9
    const late = rows.splice(5, 1)
    await withReader((reader) => reader.pull())
    rows.push(...late)
    expect(await withReader((reader) => reader.pull())).toBe(1)
    await expectChainQuads(graph, '2.x', 'v2-migrated', 'middle')
  })

  test('are all read when a store holds a place among them by id alone', async () => {
    const { hasura, graph, rows, withReader } = await setUpShuffled()
    hasura.tables.share_price_changes = []
    await withReader(async (reader, connection) => {
      await reader.pull()
      const finished = ['atoms', 'triples', 'vaults', 'positions', 'deposits', 'redemptions']
      const pass = { head: { block: 9000 }, finished, after: ['40'], done: 40 }
      connection.run('UPDATE source SET state = ?', JSON.stringify({ generation: 'v2', pass }))
    })
    hasura.tables.share_price_changes = rows
    const asked = []
    const timeOut = hasura.intercept
    hasura.intercept = (body, response) => {
      if (body.query.includes('row on')) asked.push(body.variables.where)
      return timeOut(body, response)
    }
    expect(await withReader((reader) => reader.pull())).toBe(rows.length)
    // From the table's start, and with nothing left for the audit to find.
    expect(asked).toEqual([{}])
    await expectChainQuads(graph, '2.x', 'v2-migrated', 'middle')
  })
})

test('a follower finds a row that appears a little behind its cursor', async () => {
  const { hasura, graph, withReader } = await setUp('2.x', 'v2-migrated')
  const late = hasura.tables.deposits.splice(-20, 1)
  await withReader(async (reader) => {
    await reader.pull()
    hasura.tables.deposits.push(...late)
    expect(await reader.pull()).toBe(1)
  })
  await expectChainQuads(graph, '2.x', 'v2-migrated')
})

test("1.0 stakes, which come from market caps, are within a wei a token of the contract's assets", async () => {
  const { graph, sync } = await setUp('1.0', 'v1.0')
  await sync()
  const staked = new Map((await graph.rows('SELECT * { ?t sg:termId ?id; sg:staked ?n }')).map(({ id, n }) => [id, n]))
  for (const { termId, totalAssets, totalShares } of recording('v1.0').last.vaults) {
    const short = BigInt(totalAssets) - parseEther(staked.get(termId))
    expect(short >= 0n && short <= BigInt(totalShares) / 10n ** 18n + 1n).toBe(true)
  }
})

test('a source moves from the 1.0 API to the 1.5 API of its upgraded contract, and to no other', async () => {
  const { hasura, graph, sync } = await setUp('1.0', 'v1-upgraded', 'middle')
  await sync()
  await sync({ graphql: (await startIndexer('1.5', tablesAt('1.5', 'v1-upgraded', 'last'))).url })
  await expectChainQuads(graph, '1.5', 'v1-upgraded')
  await expect(sync({ graphql: hasura.url })).rejects.toThrow(/is a 1.0 API/)
  await expect(sync({ graphql: (await startIndexer('2.x', {})).url })).rejects.toThrow(/2.x API, but .* 1.5 contract/)
})

test('20,000 positions take a few requests, and one that changed unseen is found without reading them all', async () => {
  const { hasura, graph, sync } = await setUp('2.x', 'v2-migrated', 'middle')
  const { vaults, stats } = hasura.tables
  const positions = Array.from({ length: 20_000 }, (_, i) => {
    const { term_id, curve_id } = vaults[i % vaults.length]
    const account_id = getAddress(toHex(i + 1, { size: 20 }))
    return { id: `${term_id}-${curve_id}-${account_id}`, term_id, curve_id, account_id, shares: '1', block_number: '1' }
  })
  hasura.tables = { vaults, positions, stats: [{ ...stats[0], last_processed_block_number: '9000' }] }
  await sync()
  expect(hasura.queries.filter((query) => query.includes('row on positions'))).toHaveLength(6)
  expect((await graph.status()).sources[0].counts.positions).toBe(20_000)

  positions[12_345].shares = '2'
  hasura.rowsServed = 0
  expect((await sync()).sources[0].events).toBe(1)
  expect(hasura.rowsServed).toBeLessThan(4000)

  // Two changes that leave every sum as it was.
  Object.assign(positions[12_345], { shares: '1' })
  Object.assign(positions[12_345 - vaults.length], { shares: '2' })
  expect((await sync()).sources[0].events).toBe(0)
  expect((await sync({ reconcile: true })).sources[0].events).toBe(2)
})

test('an API that is indexing anew changes nothing', async () => {
  const { hasura, graph, sync } = await setUp('2.x', 'v2-migrated')
  hasura.tables.stats[0].last_processed_block_number = '9000'
  await sync()
  hasura.tables = tablesAt('2.x', 'v2-migrated', 'middle')
  expect((await sync()).warnings.join()).toMatch(/behind the store's block 9000.*`reconcile`/)
  await expectChainQuads(graph, '2.x', 'v2-migrated')
})

test('a malformed row is reported once, stops nothing, and is taken when the API mends it', async () => {
  const { hasura, graph, sync } = await setUp('2.x', 'v2-migrated')
  const { atoms, triples, positions, deposits } = hasura.tables
  atoms[3].raw_data = 'not hex'
  triples[3].subject_id = '0x12'
  positions.find(({ shares }) => shares !== '0').account_id = 'vitalik.eth'
  deposits[3].shares = '1.5'
  const malformed = async () => (await graph.status()).diagnostics.byCode['malformed-row']
  await sync()
  await sync()
  expect(await malformed()).toBe(4)
  expect(JSON.stringify((await graph.status()).diagnostics)).toContain('its raw_data is not hex')
  hasura.tables = tablesAt('2.x', 'v2-migrated', 'last')
  await sync()
  expect(await malformed()).toBeUndefined()
  await expectChainQuads(graph, '2.x', 'v2-migrated')
})

test('amounts sent as JSON numbers are refused, with the setting that mends it', async () => {
  const { hasura, sync } = await setUp('2.x', 'v2-migrated', 'middle')
  for (const vault of hasura.tables.vaults) vault.total_shares = Number(vault.total_shares)
  await expect(sync()).rejects.toThrow(/vaults.total_shares as a JSON number.*STRINGIFY_NUMERIC_TYPES/)
})

test('a column that the API dropped is named, and so is an API that is not Intuition', async () => {
  const { sync } = await setUp('2.x', 'v2-migrated', 'middle', realSchema('2.x').replaceAll('raw_data', 'bytes'))
  await expect(sync()).rejects.toThrow(/"raw_data" on type "atoms"/)
  const other = await startIndexer('2.x', {}, 'type Query { hello: String }')
  await expect(sync({ graphql: other.url })).rejects.toThrow(/not an Intuition API.*"atoms"/)
})

test.each(EACH_VERSION)("%s fills in documents as unverified, and a gateway's copy replaces them", async (...which) => {
  const { hasura, graph, sync } = await setUp(...which, 'middle')
  const gateway = await startGateway()
  onTestFinished(gateway.stop)
  const person = (name) => ({ '@context': 'https://schema.org', '@type': 'Person', name })
  const copies = [
    { json_object: { data: person('whole copy') }, person: { name: 'ignored' } },
    { person: { name: 'typed copy', description: '', email: '' } },
    { text_object: { data: 'text copy' } },
    null,
  ]
  const atoms = hasura.tables.atoms.slice(0, copies.length)
  for (const [i, atom] of atoms.entries()) {
    const data = `ipfs://${await gateway.add(JSON.stringify(person(`real ${i}`)))}`
    Object.assign(atom, { data, raw_data: toHex(data), value: copies[i] })
  }
  hasura.tables = { atoms, stats: hasura.tables.stats }
  const described = async () => {
    const rows = await graph.rows('SELECT * { ?a sg:termId ?id; rdfs:label ?label; sg:resolution ?resolution }')
    return atoms.map(({ id }) => rows.find((row) => row.id === id)).map((row) => `${row.resolution} ${row.label}`)
  }
  const online = { ipfs: undefined, ipfsGateway: gateway.url }

  gateway.intercept = (_, response) => response.writeHead(404).end()
  await sync(online)
  const unverified = ['whole', 'typed', 'text'].map((copy) => `unverified ${copy} copy`)
  expect(await described()).toEqual([...unverified, `failed ${atoms[3].data}`])
  expect(await graph.rows('SELECT * { ?a schema:description ?empty }')).toEqual([])

  gateway.intercept = undefined
  await sync(online)
  expect(await described()).toEqual(atoms.map((_, i) => `resolved real ${i}`))
  expect((await exportedLines(graph)).join()).not.toContain('copy')
})
