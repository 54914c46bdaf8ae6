import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { expect, test, vi } from 'vitest'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { testGraph } from '../support/graphs.js'
import { oxigraphEndpoint, respelled } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'

vi.stubEnv('STAKEGRAPH_RETRY_MS', '1')
const folder = scratchFolder()
const save = scratchFiles()
const GRAPH = 'urn:example:notes'
const OTHER = 'urn:example:other'
const XSD = 'http://www.w3.org/2001/XMLSchema#'
const numbered = (count, value) => Array.from({ length: count }, (_, i) => `<urn:s${i}> <urn:p> ${value} .`).join('\n')

async function pair(options = {}) {
  const [graph, remote] = [await testGraph(options), await oxigraphEndpoint()]
  const push = (more = {}) => graph.push(remote.sparql, more)
  return {
    graph,
    remote,
    push,
    write: async (more = {}) => (await push({ files: folder(), ...more })).files,
    load(parts) {
      for (const part of parts)
        remote.store.load(gunzipSync(readFileSync(part)).toString(), { format: 'application/n-quads' })
    },
    notes: (turtle, name = GRAPH) => graph.import(save(`${name.slice(12)}.ttl`, turtle), { graph: name }),
    syncTo: (toBlock) => graph.sync({ network: 'sample', ipfs: false, toBlock }),
    async expectMirrored(view = {}) {
      expect(remote.lines()).toEqual(respelled(await text(graph.export(view))))
    },
  }
}

test.each([
  ['a few trades', 295, 300, {}],
  ['nothing', 120, 120, {}],
  ['a long sync under a lens', 120, 200, { minSupport: 5 }],
])('after the files and %s, a push sends just what it would after a push', async (_, from, to, view) => {
  const { graph, push, write, load, syncTo, expectMirrored } = await pair()
  const control = await oxigraphEndpoint()
  await syncTo(from)
  const { added } = await graph.push(control.sparql, { ...view, graphStore: control.graphStore })
  const files = await write({ ...view, partSize: 1000 })
  expect(files).toMatchObject({ quads: added, deferred: 0 })
  expect(files.parts.length).toBeGreaterThan(1)
  await syncTo(to)
  load(files.parts)
  expect(await push(view)).toEqual(await graph.push(control.sparql, view))
  await expectMirrored(view)
})

test('a push is refused until every part is loaded, even when the other store has as many statements', async () => {
  const { remote, push, write, load, notes, expectMirrored } = await pair()
  await notes(numbered(6, 1))
  await push()
  await notes(numbered(6, 2))
  await expect(write()).rejects.toThrow('add `reset`')
  const { parts } = await write({ partSize: 2, reset: true })
  remote.writes.length = 0
  await expect(push()).rejects.toThrow('has loaded none of the files')
  load([parts[0], parts[2]])
  await expect(push({ follow: true })).rejects.toThrow(new RegExp(`only 2 of the 3 files[^]*${basename(parts[1])}$`))
  load(parts)
  await expect(push()).rejects.toThrow(`${GRAPH} has 12 statements there, and 6 in the files`)
  expect(remote.writes).toEqual([])
  remote.store.update(`DROP GRAPH <${GRAPH}>`)
  load(parts)
  expect(await push()).toMatchObject({ added: 0, removed: 0 })
  await expectMirrored()
})

test('a graph that the loader left short can be sent afresh by itself', async () => {
  const { remote, push, write, load, notes, expectMirrored } = await pair()
  await notes(numbered(3, 1))
  await notes(numbered(5, 1), OTHER)
  load((await write()).parts)
  remote.store.update(`DELETE WHERE { GRAPH <${GRAPH}> { <urn:s1> ?p ?o } }`)
  await expect(push()).rejects.toThrow(`${GRAPH} has 2 statements there, and 3 in the files`)
  expect(await push({ reset: true, graph: GRAPH })).toMatchObject({ added: 3 })
  expect(await push()).toMatchObject({ added: 0 })
  await expectMirrored()
})

test('files can be given up, and old ones that are loaded after a push are noticed', async () => {
  const { push, write, load, notes, expectMirrored } = await pair()
  await notes(numbered(3, 1))
  const { parts } = await write()
  await notes(numbered(3, 2))
  await push({ reset: true })
  await expectMirrored()
  load(parts)
  await expect(push()).rejects.toThrow('may hold old statements')
  await push({ reset: true })
  await expectMirrored()
})

test('files of different graphs are each checked, and older files do not pass for newer ones', async () => {
  const { remote, push, write, load, notes, expectMirrored } = await pair()
  await notes(numbered(3, 1))
  await notes(numbered(2, 1), OTHER)
  const older = await write({ graph: GRAPH })
  load((await write({ graph: OTHER })).parts)
  await expect(push()).rejects.toThrow('none of the files')
  expect(await push({ graph: OTHER })).toMatchObject({ added: 0 })
  await notes(numbered(3, 2))
  const newer = await write({ graph: GRAPH, reset: true })
  load(older.parts)
  await expect(push()).rejects.toThrow('none of the files')
  remote.store.update(`DROP GRAPH <${GRAPH}>`)
  load(newer.parts)
  expect(await push()).toMatchObject({ added: 0 })
  await expectMirrored()
})

test('what a loader might refuse or merge is left to the push', async () => {
  const { push, write, load, notes, expectMirrored } = await pair()
  await notes(
    `<urn:a> <urn:p> 1.0, 1.00, "one" ; <urn:when> "2025-02-30"^^<${XSD}date> . <urn:b> <urn:p> 2, "x"@en--ltr .`,
  )
  const files = await write()
  expect(files.deferred).toBeGreaterThan(0)
  expect(gunzipSync(readFileSync(files.parts[0])).toString()).not.toMatch(/2025-02-30|--ltr/)
  load(files.parts)
  expect(await push()).toMatchObject({ removed: 0 })
  await expectMirrored()
})

test('a write that is stopped leaves no files, and the earlier record as it was', async () => {
  const { push, write, notes, expectMirrored } = await pair()
  await notes(numbered(6, 1))
  await push()
  await notes(numbered(7, 1))
  const [files, stop] = [folder(), new AbortController()]
  const onProgress = ({ done }) => done >= 4 && stop.abort(new Error('stopped'))
  await expect(write({ files, reset: true, partSize: 2, signal: stop.signal, onProgress })).rejects.toThrow('stopped')
  expect(existsSync(files) ? readdirSync(files) : []).toEqual([])
  expect(await push()).toMatchObject({ added: 1, removed: 0 })
  await expectMirrored()
})

test('a push that fails while it deletes the receipts does not ask for them again', async () => {
  const { remote, push, write, load, notes, expectMirrored } = await pair()
  await notes(numbered(2, 1))
  load((await write()).parts)
  remote.after = (_, body) => (body.startsWith('DROP') ? [403] : undefined)
  await expect(push()).rejects.toThrow('answered 403')
  remote.after = undefined
  expect(await push()).toMatchObject({ added: 0 })
  await expectMirrored()
})

test('a URL that takes no queries needs one that does', async () => {
  const { graph, remote, load, notes, expectMirrored } = await pair()
  const push = (more) => graph.push(remote.graphStore, { graphStore: true, ...more })
  await notes(numbered(2, 1))
  load((await push({ files: folder() })).files.parts)
  await expect(push({})).rejects.toThrow('`endpoint`')
  expect(await push({ endpoint: remote.sparql })).toMatchObject({ added: 0 })
  await expectMirrored()
})

test("the command takes only a folder that is empty but for a killed write, and prints the loader's command", async () => {
  const [store, files] = [folder(), folder()]
  const { remote, notes } = await pair({ store })
  await notes(numbered(2, 1))
  const run = (...args) => stakegraph(['push', remote.sparql, '--store', store, '--files', ...args])
  const mine = save('mine.nq', '')
  expect((await run(mine)).stderr).toContain('is not a folder')
  expect((await run(join(mine, '..'))).stderr).toContain('is not empty')
  mkdirSync(join(files, '.partial-a1b2c3'), { recursive: true })
  writeFileSync(join(files, '.partial-a1b2c3', 'part-0123456789ab-00001.nq.gz'), '')
  const { code, stdout } = await run(files)
  expect(code).toBe(0)
  expect(stdout).toContain('2 statements written to 1 file')
  expect(stdout).toContain(`isql 1111 dba PASSWORD < ${join(files, 'virtuoso.sql')}`)
  expect(readdirSync(files)).toEqual([expect.stringMatching(/-00001\.nq\.gz$/), 'virtuoso.sql'])
  expect(remote.writes).toEqual([])
})
