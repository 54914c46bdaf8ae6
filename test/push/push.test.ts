import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, test, vi } from 'vitest'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { oxigraphEndpoint, respelled } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'

vi.stubEnv('STAKEGRAPH_RETRY_MS', '1')
const folder = scratchFolder()
const save = scratchFiles()
const GRAPH = 'urn:example:notes'
const XSD = 'http://www.w3.org/2001/XMLSchema#'

const held = async (graph, options = {}) => respelled(await text(graph.export(options)))
const syncTo = (graph, toBlock) => graph.sync({ network: 'sample', ipfs: false, toBlock })
const notes = (graph, turtle, name = GRAPH) => graph.import(save('notes.ttl', turtle), { graph: name })
const numbered = (count, value) => Array.from({ length: count }, (_, i) => `<urn:s${i}> <urn:p> ${value} .`).join('\n')
const isUpdate = (request) => request.headers['content-type'] === 'application/sparql-update'

async function pair(options = {}) {
  return [await testGraph(options), await oxigraphEndpoint()] as const
}

test.each([
  ['Update', (remote) => [remote.sparql, {}]],
  ['both protocols', (remote) => [remote.sparql, { graphStore: remote.graphStore }]],
  ['the Graph Store protocol', (remote) => [remote.graphStore, { graphStore: true }]],
])('by %s, the other store follows a sync, a mapping and its removal', async (_, target) => {
  const [graph, remote] = await pair()
  const push = () => graph.push(...target(remote))
  const changes = [
    () => syncTo(graph, 120),
    () => syncTo(graph, 140),
    () => graph.addMapping('intuition'),
    async () => graph.removeMapping((await graph.listMappings())[0].name),
  ]
  for (const change of changes) {
    await change()
    await push()
    expect(remote.lines()).toEqual(await held(graph))
  }
  remote.writes.length = 0
  expect(await push()).toEqual({ added: 0, removed: 0, refused: 0, comparedAll: false })
  expect(remote.writes).toEqual([])
})

test('after a trade only its changes are read and sent, with the portfolios of the other holders', async () => {
  const [graph, remote] = await pair()
  await syncTo(graph, 295)
  const { added } = await graph.push(remote.sparql, { graphStore: remote.graphStore })
  expect(added).toBe(remote.store.size)
  expect(new Set(remote.writes.map(({ path }) => path))).toEqual(new Set(['/store']))
  await syncTo(graph, 300)
  const second = await graph.push(remote.sparql)
  expect(second.comparedAll).toBe(false)
  expect(second.added).toBeLessThan(added / 10)
  expect(remote.lines()).toEqual(await held(graph))
})

test('a lens is mirrored as stakes change, and when it is lifted', async () => {
  const [graph, remote] = await pair()
  for (const [block, lens] of [
    [120, { minSupport: 5 }],
    [200, { minSupport: 5 }],
    [200, {}],
  ] as const) {
    await syncTo(graph, block)
    await graph.push(remote.sparql, lens)
    expect(remote.lines()).toEqual(await held(graph, lens))
  }
})

test('a push that stops after any request is repaired by the next, even when the store has changed back', async () => {
  for (const graphStore of [false, true]) {
    for (let applied = 1; applied <= 4; applied++) {
      const [graph, remote] = await pair()
      const push = (more) =>
        graph.push(graphStore ? remote.graphStore : remote.sparql, { graphStore, batchSize: 2, ...more })
      await notes(graph, numbered(3, 1))
      await push({})
      await notes(graph, numbered(6, 2))
      const stop = new AbortController()
      remote.writes.length = 0
      remote.after = () => void (remote.writes.length === applied && stop.abort(new Error('stopped')))
      await expect(push({ signal: stop.signal })).rejects.toThrow('stopped')
      await notes(graph, numbered(3, 1))
      await push({})
      expect(remote.lines()).toEqual(await held(graph))
    }
  }
})

test('a first push that was cut short goes on without sending everything again', async () => {
  const [graph, remote] = await pair()
  await notes(graph, numbered(4500, 1))
  remote.before = () => (remote.writes.length === 2 ? [403] : undefined)
  await expect(graph.push(remote.graphStore, { graphStore: true })).rejects.toThrow('answered 403')
  remote.before = undefined
  expect(await graph.push(remote.graphStore, { graphStore: true })).toMatchObject({ added: 500, removed: 0 })
  expect(remote.store.size).toBe(4500)
})

test("other graphs are never touched, and one of the same name is another's until --reset", async () => {
  const [graph, remote] = await pair()
  const other = '<urn:s0> <urn:p> <urn:o> <urn:example:other> .'
  remote.store.load(`${other}\n<urn:old> <urn:p> <urn:o> <${GRAPH}> .`, { format: 'application/n-quads' })
  await notes(graph, numbered(2, 1))
  await expect(graph.push(remote.sparql)).rejects.toThrow(`already has a graph ${GRAPH}`)
  await expect(graph.push(remote.graphStore, { graphStore: true })).rejects.toThrow('already has a graph')
  await graph.push(remote.sparql, { reset: true })
  await notes(graph, numbered(1, 2))
  await notes(graph, numbered(1, 3), 'urn:example:second')
  await graph.push(remote.sparql, { graph: GRAPH })
  expect(remote.lines()).toEqual([...(await held(graph, { graph: GRAPH })), other].sort())
  await expect(graph.push(remote.sparql, { graph: 'urn:typo' })).rejects.toThrow('There is no graph urn:typo')
})

test('a value that the other store has rounded is still replaced, and awkward text arrives whole', async () => {
  const [graph, remote] = await pair()
  await notes(graph, '<urn:a> <urn:p> 0.123456789012345678 .')
  await graph.push(remote.sparql)
  remote.store.update(`CLEAR ALL; INSERT DATA { GRAPH <${GRAPH}> { <urn:a> <urn:p> 0.12 } }`)
  await notes(graph, `<urn:a> <urn:p> ${JSON.stringify('" } } ; DROP ALL # \\u0041 \\\\U \n\0😀')} .`)
  await graph.push(remote.sparql)
  expect(remote.lines()).toEqual(await held(graph))
})

test('requests shrink when refused and are repeated when the store is busy', async () => {
  const [graph, remote] = await pair()
  await notes(graph, numbered(300, 1))
  let requests = 0
  remote.before = (_, body) => (++requests % 4 === 0 ? [503] : body.length > 4000 ? [413] : undefined)
  await graph.push(remote.sparql)
  expect(remote.lines()).toEqual(await held(graph))
  expect(requests).toBeLessThan(20)
})

test('a literal that the other store refuses is reported, and tried again by the next push', async () => {
  const [graph, remote] = await pair()
  await notes(graph, `${numbered(20, 1)} <urn:s7> <urn:when> "never"^^<${XSD}date> .`)
  remote.before = (_, body) => (body.includes('never') ? [500, 'Bad date'] : undefined)
  const onWarning = vi.fn()
  expect(await graph.push(remote.sparql, { onWarning })).toMatchObject({ added: 20, refused: 1 })
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/<urn:when> of <urn:s7>.*Bad date/))
  remote.before = undefined
  expect(await graph.push(remote.sparql)).toMatchObject({ refused: 0 })
  expect(remote.lines()).toEqual(await held(graph))
})

test('following pushes each change, outlasts an outage, and keeps a second push out', async () => {
  const [graph, remote] = await pair()
  const stop = new AbortController()
  const [onPushed, onWarning] = [vi.fn(), vi.fn()]
  await notes(graph, numbered(3, 1))
  const following = graph.push(remote.sparql, {
    follow: true,
    pollInterval: 0.02,
    signal: stop.signal,
    onPushed,
    onWarning,
  })
  await vi.waitFor(() => expect(onPushed).toHaveBeenCalledWith({ added: 3, removed: 0 }), 30_000)
  await expect(graph.push(remote.sparql)).rejects.toMatchObject({ code: 'locked' })
  remote.before = () => [503]
  await notes(graph, numbered(2, 2))
  await vi.waitFor(() => expect(onWarning).toHaveBeenCalled(), 30_000)
  remote.before = undefined
  await vi.waitFor(() => expect(onPushed).toHaveBeenCalledTimes(2), 30_000)
  stop.abort()
  await following
  expect(remote.lines()).toEqual(await held(graph))
})

test('the command signs in from the URL, a flag or the environment, and shows and saves no secret', async () => {
  const store = folder()
  const [graph, remote] = await pair({ store })
  await notes(graph, numbered(2, 1))
  const run = (args, env = {}) => stakegraph(['push', '--store', store, ...args], { env: { ...process.env, ...env } })
  const allowed = [`Basic ${btoa('ann:s3cret@x')}`, 'Bearer s3cret-token']
  remote.before = ({ headers }) => (allowed.includes(headers.authorization) ? undefined : [401])
  expect(await run([remote.sparql.replace('//', '//ann:s3cret%40x@')])).toMatchObject({
    code: 0,
    stdout: '2 statements sent, 0 deleted\n',
  })
  const env = { STAKEGRAPH_REMOTE_USER: 'ann', STAKEGRAPH_REMOTE_PASSWORD: 's3cret@x' }
  expect(await run([remote.sparql, '--reset'], env)).toMatchObject({ stdout: '2 statements sent, 2 deleted\n' })
  expect((await run([remote.sparql, '--reset', '--user', 'ann:wrong'])).stderr).toContain('name or password is wrong')
  remote.after = (request) => (isUpdate(request) ? [403, `No: ${request.headers.authorization}`] : undefined)
  const refused = await run([remote.sparql, '--header', `Authorization: ${allowed[1]}`])
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('answered 403: No: ***') })
  for (const file of readdirSync(store)) expect(readFileSync(join(store, file), 'latin1')).not.toContain('s3cret')
})
