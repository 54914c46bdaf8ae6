import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { languageId } from '@geoprotocol/grc-20'
import { GraphQLError } from 'graphql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { scratchFolder, stakegraph } from '../../support/cli.js'
import { startGeoApi } from '../../support/geo-api.js'
import { exportedLines, testGraph } from '../../support/graphs.js'
import {
  encoded,
  entity,
  hex,
  id,
  NAME,
  OTHER_SPACE,
  on,
  PERSON,
  relation,
  SPACE,
  shortTriples,
  TYPES,
} from '../../support/grc20.js'
import { recordedChain, serveChain } from '../../support/recorded-node.js'
import { recording } from '../../support/recordings.js'
import { scratchFiles } from '../../support/scratch-files.js'

const save = scratchFiles()
const folder = scratchFolder()

const valueRow = (n, property, columns) => ({
  id: `${hex(n)}${hex(property)}${columns.language ?? ''}`,
  entityId: hex(n),
  propertyId: hex(property),
  spaceId: SPACE,
  ...columns,
})
const relationRow = (n, from, type, to, columns = {}) => ({
  id: hex(n),
  entityId: hex(n + 5000),
  fromEntityId: hex(from),
  typeId: hex(type),
  toEntityId: hex(to),
  spaceId: SPACE,
  ...columns,
})
const names = (count) => Array.from({ length: count }, (_, i) => valueRow(i + 1, NAME, { text: `Entity ${i + 1}` }))
const counts = async (graph) => (await graph.status()).spaces[0].counts

test('rows of every data type give the quads that an edit with the same values gives', async () => {
  // Each value as an edit has it, and as Geo's indexer stores it.
  const pairs = [
    [{ type: 'boolean', value: false }, { boolean: false }],
    [
      { type: 'integer', value: 9007199254740993n, unit: id(20) },
      { integer: '9007199254740993', unit: 'aaaaaaaa-aaaa-4aaa-8aaa-aaaaaaaa0020' },
    ],
    [{ type: 'float', value: 1e21 }, { float: 1e21 }],
    [
      { type: 'decimal', exponent: -18, mantissa: { type: 'i64', value: 1234567890123456789n } },
      { decimal: '1.234567890123456789' },
    ],
    [{ type: 'text', value: '' }, { text: '' }],
    [
      { type: 'text', value: 'a', language: languageId('en') },
      { text: 'a', language: '090adac0-fca4-822e-8e71-9263e67620ec' },
    ],
    [
      { type: 'text', value: 'b', language: languageId('es') },
      { text: 'b', language: '937ac43388f482408e2e49c14f5c060b' },
    ],
    [
      { type: 'text', value: 'c', language: languageId('pt-br') },
      { text: 'c', language: 'pt-BR' },
    ],
    [{ type: 'bytes', value: Uint8Array.of(1, 2, 255) }, { bytes: 'AQL/' }],
    [{ type: 'date', value: '2024-03-15Z' }, { date: '2024-03-15Z' }],
    [{ type: 'time', value: '14:30:00.5+05:30' }, { time: '14:30:00.500+05:30' }],
    [{ type: 'datetime', value: '2024-03-15T14:30:00Z' }, { datetime: '2024-03-15T14:30:00+00:00' }],
    [{ type: 'schedule', value: 'RRULE:FREQ=DAILY' }, { schedule: 'RRULE:FREQ=DAILY' }],
    [{ type: 'point', lat: 45.5, lon: -4, alt: 12 }, { point: '45.5,-4,12' }],
    [{ type: 'rect', minLat: 1, minLon: 2, maxLat: 3, maxLon: 4 }, { rect: '1,2,3,4' }],
    [
      { type: 'embedding', subType: 1, dims: 2, data: Uint8Array.of(7, 8) },
      { embedding: { sub_type: 'Int8', dims: 2, data: '0708' } },
    ],
  ]
  const api = await startGeoApi(
    [
      ...pairs.map(([, columns], i) => valueRow(1, 100 + i, columns)),
      valueRow(2, NAME, { text: 'Not ours', spaceId: OTHER_SPACE }),
    ],
    [relationRow(4, 1, TYPES, PERSON, { position: 'a0', toSpaceId: OTHER_SPACE, toVersionId: hex(9) })],
  )
  const ops = [
    entity(1, ...pairs.map(([value], i) => [100 + i, value])),
    relation(4, 1, TYPES, PERSON, { entity: id(5004), position: 'a0', toSpace: id(OTHER_SPACE), toVersion: id(9) }),
  ]
  const [synced, imported] = [await testGraph(), await testGraph()]
  expect(await synced.sync({ space: SPACE, graphql: api.url })).toMatchObject({
    sources: [{ space: SPACE, events: 17 }],
    warnings: [],
  })
  await imported.import(save('all.grc2', encoded(ops)), { space: SPACE })
  expect(await exportedLines(synced)).toEqual(await exportedLines(imported))
})

test('it pages past the cap, and a later sync notices changes and deletions', async () => {
  const api = await startGeoApi(names(2100), [
    relationRow(3001, 1, 30, 2),
    relationRow(3002, 1, 30, 2),
    relationRow(3003, 2, 30, 3),
  ])
  const graph = await testGraph()
  await graph.sync({ space: SPACE, graphql: api.url })
  expect(await counts(graph)).toEqual({ edits: 0, entities: 2100, values: 2100, relations: 3 })
  expect((await graph.sync()).sources).toMatchObject([{ space: SPACE, events: 0 }])

  api.values = [valueRow(1, NAME, { text: 'Renamed' })]
  api.relations = [api.relations[1]]
  expect((await graph.sync()).sources[0].events).toBe(1 + 2099 + 2)
  expect((await shortTriples(graph)).filter((line) => !line.startsWith('#3002 '))).toEqual([
    '#1 #30 #2',
    '#1 schema:name "Renamed"',
  ])
})

test('a pass that fails, loops or finds nothing deletes nothing', async () => {
  const api = await startGeoApi(names(1001), [relationRow(3001, 1, 30, 2)])
  const graph = await testGraph()
  await graph.sync({ space: SPACE, graphql: api.url })
  const before = await exportedLines(graph)
  api.values = names(2001).map((row) => ({ ...row, text: 'Changed' }))
  api.onPage = ({ table }) => {
    if (table === 'relations') throw new Error('no such column')
  }
  await expect(graph.sync()).rejects.toMatchObject({
    code: 'network',
    message: expect.stringMatching(/no such column.*left as it was/),
  })
  Object.assign(api, { onPage: undefined, stuckCursor: 'AA==' })
  await expect(graph.sync()).rejects.toThrow(/cursor of valuesConnection that leads nowhere/)
  Object.assign(api, { stuckCursor: undefined, values: [], relations: [] })
  await expect(graph.sync()).rejects.toMatchObject({
    code: 'network',
    message: expect.stringMatching(/has nothing for the space.*`reconcile`/),
  })
  await expect(graph.sync({ space: OTHER_SPACE, graphql: api.url })).rejects.toMatchObject({ code: 'input' })
  expect(await exportedLines(graph)).toEqual(before)
  await graph.sync({ reconcile: true })
  expect(await exportedLines(graph)).toEqual([])
})

test('pages shrink when the API times out on large ones', async () => {
  const api = await startGeoApi(names(300))
  api.onPage = ({ first }) => {
    if (first > 250) throw new Error('canceling statement due to statement timeout')
  }
  const graph = await testGraph()
  await graph.sync({ space: SPACE, graphql: api.url })
  expect((await counts(graph)).values).toBe(300)
})

test.each([
  ['\\x0102ff', 'AQL/'],
  ['\\xDEADBEEF', '3q2+7w=='],
  ['\\x', ''],
  ['deadbeef', 'deadbeef'],
])('the bytes %s are the base64 "%s"', async (bytes, base64) => {
  const api = await startGeoApi([valueRow(1, 11, { bytes })])
  const graph = await testGraph()
  expect((await graph.sync({ space: SPACE, graphql: api.url })).warnings).toEqual([])
  expect((await exportedLines(graph)).join('\n')).toContain(
    `"${base64}"^^<http://www.w3.org/2001/XMLSchema#base64Binary>`,
  )
})

const masked = (extensions) => new GraphQLError('Unexpected error.', { extensions })

test.each([
  ['a masked time-out', masked({ code: 'INTERNAL_SERVER_ERROR' })],
  ['a masked time-out with no code', masked()],
  ['too large an answer', new Error('Response size (12000000 bytes) exceeds the maximum of 10000000 bytes.')],
])('%s shrinks the page at once', async (_, error) => {
  const api = await startGeoApi(names(300))
  const asked = []
  api.onPage = ({ table, first }) => {
    if (table === 'values') asked.push(first)
    if (first > 250) throw error
  }
  const graph = await testGraph()
  await graph.sync({ space: SPACE, graphql: api.url })
  expect(asked).toEqual([1000, 250, 250])
  expect((await counts(graph)).values).toBe(300)
})

test('pages that an outage shrank grow again', async () => {
  const api = await startGeoApi(names(1500))
  const asked = []
  api.onPage = ({ table, first }) => {
    if (table === 'values' && asked.push(first) <= 2) throw masked({ code: 'INTERNAL_SERVER_ERROR' })
  }
  const graph = await testGraph()
  await graph.sync({ space: SPACE, graphql: api.url })
  expect([Math.min(...asked), asked.at(-1)]).toEqual([63, 1000])
  expect((await counts(graph)).values).toBe(1500)
})

test('a bad row is reported once, and the rest arrive', async () => {
  const api = await startGeoApi([...names(1), valueRow(2, 11, { point: 'north' }), valueRow(3, 11, {})])
  const graph = await testGraph()
  const { warnings } = await graph.sync({ space: SPACE, graphql: api.url })
  await graph.sync()
  expect(await shortTriples(graph)).toEqual(['#1 schema:name "Entity 1"', '#2 #11 "north"'])
  expect(warnings.slice(0, 2)).toEqual([
    expect.stringMatching(/"north".*kept as text/),
    expect.stringMatching(/left out/),
  ])
  expect((await graph.status()).diagnostics.count).toBe(2)
})

test('a space is built from edits or from the API, and only --reconcile changes that', async () => {
  const api = await startGeoApi(names(1))
  const graph = await testGraph()
  const ref = { type: 'createValueRef', id: id(8), entity: id(1), property: id(NAME) }
  const edit = save(
    'local.grc2',
    encoded([entity(1, [NAME, 'Local']), entity(2, [NAME, 'Local']), on('deleteEntity', 1), ref]),
  )
  await graph.import(edit, { space: SPACE })
  await expect(graph.sync({ space: SPACE, graphql: api.url })).rejects.toThrow(/built from imported edits.*`reconcile`/)
  await graph.sync({ space: SPACE, graphql: api.url, reconcile: true })
  expect(await shortTriples(graph)).toEqual(['#1 schema:name "Entity 1"'])
  await expect(graph.import(edit, { space: SPACE })).rejects.toThrow(/is synced from an API/)
})

test('following sees a deletion, in a query made from the callback', async () => {
  const api = await startGeoApi(names(2))
  const graph = await testGraph()
  const stop = new AbortController()
  const answers = []
  const onChange = () => answers.push(graph.rows('SELECT ?name { ?e schema:name ?name } ORDER BY ?name'))
  const following = graph.sync({
    space: SPACE,
    graphql: api.url,
    follow: true,
    pollInterval: 0.3,
    signal: stop.signal,
    onChange,
  })
  await vi.waitFor(() => expect(answers).toHaveLength(1), { timeout: 20_000 })
  expect(await answers[0]).toHaveLength(2)
  api.values.shift()
  await vi.waitFor(() => expect(answers).toHaveLength(2), { timeout: 20_000 })
  stop.abort()
  await following
  expect(await answers[1]).toEqual([{ name: 'Entity 2' }])
})

test('the command sends a key and never saves it, and refuses the flags of a chain', async () => {
  const api = await startGeoApi(names(2))
  const store = folder()
  const sync = (...args) => stakegraph(['sync', '--store', store, ...args])
  const first = await sync('--space', SPACE, '--graphql', `${api.url}?key=s3cr3t`, '--header', 'X-Key: s3cr3t')
  expect(first).toMatchObject({ code: 0, stdout: `space ${SPACE}: 2 changes\n` })
  expect(api.headers['x-key']).toBe('s3cr3t')
  for (const file of readdirSync(store)) expect(readFileSync(join(store, file)).includes('s3cr3t')).toBe(false)
  expect((await sync()).stderr).toMatch(/may hold a key.*Give --space and --graphql again/)
  expect((await sync('--space', SPACE, '--graphql', api.url, '--to-block', '5')).stderr).toMatch(
    /does not go with --to-block/,
  )
  expect((await stakegraph(['status', '--store', store])).stdout).toMatch(
    /GRC-20 space \w+\n.*\n +from +an API\n +entities +2\n/,
  )
})

test('a chain is followed while a space is being read, and stopping ends that reading', async () => {
  const upgraded = recording('v1-upgraded')
  const chain = recordedChain(upgraded)
  chain.head = Number(upgraded.middle.lastBlock)
  const [node, api] = [await serveChain(chain), await startGeoApi(names(2))]
  onTestFinished(node.stop)
  const graph = await testGraph()
  await graph.sync({ rpc: node.url, contract: upgraded.last.address, ipfs: false })
  await graph.sync({ space: SPACE, graphql: api.url })

  const held = []
  api.onPage = () => new Promise((release) => held.push(release))
  api.values = names(3)
  const stop = new AbortController()
  const following = graph.sync({ follow: true, ipfs: false, pollInterval: 0.05, signal: stop.signal })
  const eventually = (read) => expect.poll(read, { timeout: 20_000 })
  await eventually(() => held.length).toBe(1)
  chain.head = Number(upgraded.last.lastBlock)
  await eventually(async () => (await graph.status()).sources[0].block).toBe(chain.head)
  expect((await counts(graph)).values).toBe(2)

  held[0]()
  await eventually(() => held.length).toBe(2)
  held[1]()
  await eventually(async () => (await counts(graph)).values).toBe(3)
  await eventually(() => held.length).toBe(3)
  stop.abort()
  expect((await following).sources.at(-1)).toMatchObject({ space: SPACE, events: 1 })
})
