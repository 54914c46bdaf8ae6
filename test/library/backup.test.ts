import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { storeFile } from '../../src/store/open.js'
import { withWriter } from '../../src/store/writer.js'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { encoded, entity, NAME, SPACE } from '../support/grc20.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { inStore } from '../support/store-file.js'

const folder = scratchFolder()
const upgraded = recording('v1-upgraded')
const contract = upgraded.last.address
const toBlock = Number(upgraded.middle.lastBlock)
const bytesIn = (store) =>
  readdirSync(store)
    .map((file) => readFileSync(join(store, file), 'latin1'))
    .join()

async function node() {
  const { general, triple } = upgraded.last.initialConfig
  const config = { admin: general.admin, bonus: BigInt(triple.atomDepositFractionOnTripleCreation) }
  const served = await serveChain(recordedChain(upgraded, () => config))
  onTestFinished(served.stop)
  return served.url
}

async function smallStore() {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.sync({ network: 'sample', ipfs: false, toBlock: 120 })
  return { store, graph }
}

test('a backup made while the graph follows a chain is equal to it, and syncs on by itself', async () => {
  const [graph, rpc, copy] = [await testGraph(), await node(), join(folder(), 'a/b')]
  const stop = new AbortController()
  let following: Promise<unknown>
  await new Promise((onChange) => {
    following = graph.sync({ rpc, contract, ipfs: false, follow: true, signal: stop.signal, onChange })
  })
  const progress = []
  const report = await graph.backup(copy, { onProgress: (step) => progress.push(step) })
  stop.abort()
  await following
  expect(report).toEqual({ store: copy, bytes: readFileSync(storeFile(copy)).length, urls: [rpc] })
  expect([progress[0].done, progress.at(-1).done]).toEqual([0, progress[0].total])
  const teammate = await testGraph({ store: copy })
  expect(await teammate.rows('top-claims')).not.toEqual([])
  for (const each of [graph, teammate]) await each.sync({ ipfs: false })
  expect(await teammate.rows('top-claims')).toEqual(await graph.rows('top-claims'))
  expect(await exportedLines(teammate)).toEqual(await exportedLines(graph))
  expect(inStore(copy, 'PRAGMA journal_mode')).toEqual([{ journal_mode: 'wal' }])
})

test('the command copies what is committed, beside a writer in another process', async () => {
  const [{ store, graph }, copy] = [await smallStore(), folder()]
  const before = await exportedLines(graph)
  await withWriter(store, async (writer) => {
    writer.connection.exec('DELETE FROM position')
    expect(await stakegraph(['backup', copy, '--store', store])).toMatchObject({ code: 0, stderr: '' })
    writer.rollback()
  })
  expect(await exportedLines(await testGraph({ store: copy }))).toEqual(before)
})

test('no key, local folder or deleted row is in the bytes of a backup, and sync says what to give', async () => {
  const [store, copy, home] = [folder(), folder(), join(folder(), 'SECRET-home')]
  mkdirSync(home)
  const save = (name, content) => {
    writeFileSync(join(home, name), content)
    return join(home, name)
  }
  const graph = await testGraph({ store })
  const logs = join(home, 'logs.ndjson.gz')
  symlinkSync(upgraded.options.logs, logs)
  await graph.sync({ ...upgraded.options, logs, toBlock, ipfs: false })
  await graph.import(save('notes.ttl', `<urn:a> <urn:p> "${'SECRET-deleted '.repeat(5000)}" .`))
  await graph.import(save('notes.ttl', '<urn:a> <urn:p> 1 .'))
  await graph.import(save('edit.pb', encoded([entity(1, [NAME, 'One'])])), { space: SPACE })
  // What a version with laxer rules might have saved.
  const keyed = ['https://n.example/v2/SECRET', 'https://n.example/?key=SECRET', 'https://SECRET0123456789abc.example']
  const plant = (sql, ...values) => inStore(store, sql, ...values)
  plant("UPDATE source SET settings = json_set(settings, '$.graphql', ?)", keyed[0])
  plant('UPDATE grc20_space SET api = ?', keyed[1])
  plant("UPDATE document SET error = 'SECRET.example: HTTP 404'")
  for (const name of ['ownGateways', 'lastGateways'])
    plant('REPLACE INTO document_setting VALUES (?, ?)', name, JSON.stringify([...keyed, 'https://gateway.example']))
  plant("INSERT INTO diagnostic (subject, code, message) VALUES ('urn:s', 'grc20', ?)", `${home}/e.pb: op 3 is a/b.`)
  writeFileSync(join(store, 'push-0.sqlite'), 'SECRET')

  expect((await graph.backup(copy)).urls).toEqual(['https://gateway.example'])
  expect(bytesIn(copy)).not.toMatch(/SECRET|case-\w{6}/)
  expect(inStore(copy, "SELECT message FROM diagnostic WHERE subject = 'urn:s'")).toEqual([
    { message: 'e.pb: op 3 is a/b.' },
  ])
  const teammate = await testGraph({ store: copy })
  expect(await exportedLines(teammate)).toEqual(await exportedLines(graph))
  await expect(teammate.sync({ ipfs: false })).rejects.toThrow(/Give \S*rpc\S* again/)
  for (const each of [graph, teammate]) await each.sync({ ...upgraded.options, ipfs: false })
  expect(await exportedLines(teammate)).toEqual(await exportedLines(graph))
})

test('a backup of a sync from a file asks for the file, and goes on as the store would', async () => {
  const [graph, copy] = [await testGraph(), folder()]
  await graph.sync({ ...upgraded.options, fromBlock: toBlock - 20, toBlock, ipfs: false })
  await graph.backup(copy)
  const { stderr } = await stakegraph(['sync', '--no-ipfs', '--store', copy])
  expect(stderr).toContain('Give --logs or --rpc')
  const again = { ...upgraded.options, toBlock: toBlock + 5, ipfs: false }
  expect(await (await testGraph({ store: copy })).sync(again)).toEqual(await graph.sync(again))
})

test('a folder that is the store, or holds a store or other files, is refused and left as it is', async () => {
  const [{ store, graph }, other, busy] = [await smallStore(), folder(), folder()]
  await graph.backup(other)
  const before = bytesIn(other)
  writeFileSync(join(busy, 'notes.txt'), 'mine')
  symlinkSync(store, join(busy, 'link'))
  for (const [target, message] of [
    [store, 'is the store itself'],
    [join(busy, 'link'), 'is the store itself'],
    [other, 'already holds a store'],
    [busy, 'holds other files'],
    [join(busy, 'notes.txt'), 'is a file'],
    [join(busy, 'notes.txt/below'), 'cannot be written'],
  ])
    await expect(graph.backup(target)).rejects.toThrow(message)
  expect([bytesIn(other) === before, readdirSync(busy)]).toEqual([true, ['link', 'notes.txt']])
})

test('a backup that is aborted, or whose graph closes, leaves nothing', async () => {
  const [{ graph }, parent] = [await smallStore(), folder()]
  const stop = new AbortController()
  const onProgress = () => setImmediate(() => stop.abort(new Error('enough')))
  await expect(graph.backup(join(parent, 'a/b'), { signal: stop.signal, onProgress })).rejects.toThrow('enough')
  const closed = expect(graph.backup(parent)).rejects.toThrow('The graph is closed')
  await graph.close()
  await closed
  expect(readdirSync(parent)).toEqual([])
})

test.skipIf(process.platform === 'win32')('a disk that takes no more gives a clear error and no copy', async () => {
  const [{ store }, copy] = [await smallStore(), join(folder(), 'copy')]
  const command = [process.execPath, CLI, 'backup', copy, '--store', store]
  const { code, stderr } = await start('sh', ['-c', 'ulimit -f 200; exec "$@"', 'sh', ...command]).finished
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/No backup was made.*disk is full/) })
  expect(existsSync(copy)).toBe(false)
})
