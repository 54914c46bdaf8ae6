import { describe, expect, onTestFinished, test } from 'vitest'
import { statusLines } from '../../src/cli/commands/status.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { rpcError, spanOf } from '../support/node.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { recording } from '../support/recordings.js'
import { scratchFiles } from '../support/scratch-files.js'

const upgraded = recording('v1-upgraded')
const { general, triple } = upgraded.last.initialConfig
const config = () => ({ admin: general.admin, bonus: BigInt(triple.atomDepositFractionOnTripleCreation) })
const tripleBonus = config().bonus
const all = upgraded.lines().map((line) => JSON.parse(line))
const blocks = [...new Set(all.map((log) => Number(log.blockNumber)))]
const [first, end, next] = [blocks[0], blocks[40], blocks[41]]
const upTo = (block) => all.filter((log) => Number(log.blockNumber) <= block)
const save = scratchFiles()
const file = (name, logs) => ({
  logs: save(name, logs.map((log) => JSON.stringify(log)).join('\n')),
  chainId: 31337,
  ipfs: false,
  tripleBonus,
})
const unhashed = (logs) => logs.map((log) => ({ ...log, blockHash: undefined }))

/** A node whose blocks from `forkedAt` on are other ones, without events, and that has no logs below `prunedTo`. */
async function start(head, chainId = 31337) {
  const chain = recordedChain({ ...upgraded, last: { ...upgraded.last, chainId } }, config)
  const node = { head, forkedAt: Number.POSITIVE_INFINITY, prunedTo: 0, refusesPruned: false, down: false }
  const rehash = (hash, block) => (block >= node.forkedAt ? `0xffffffff${hash.slice(10)}` : hash)
  const server = await serveChain({
    reply(call) {
      if (node.down) return rpcError('unauthorized: invalid api key')
      const { result } = chain.reply(call, node.head)
      if (call.method === 'eth_getLogs') {
        if (node.refusesPruned && spanOf(call).from < node.prunedTo)
          return rpcError('unauthorized: archive requests need a token')
        return {
          result: result.filter(
            (log) => Number(log.blockNumber) >= node.prunedTo && Number(log.blockNumber) < node.forkedAt,
          ),
        }
      }
      if (call.method !== 'eth_getBlockByNumber' || !result) return { result }
      const block = Number(result.number)
      return {
        result: { ...result, hash: rehash(result.hash, block), parentHash: rehash(result.parentHash, block - 1) },
      }
    },
  })
  onTestFinished(server.stop)
  return Object.assign(node, { options: { rpc: server.url, contract: upgraded.last.address, ipfs: false } })
}

async function exportOf(logs) {
  const graph = await testGraph()
  await graph.sync(file('expected', logs))
  return exportedLines(graph)
}

describe('a reorg undoes only what it touched', () => {
  test.each([
    ['without hashes', unhashed],
    ['with hashes', (logs) => logs],
  ])('after a file %s, on a pruned node', async (_, form) => {
    const [graph, node, changes] = [await testGraph(), await start(next), []]
    await graph.sync(file('begun', form(upTo(end))))
    node.prunedTo = end
    await graph.sync(node.options)
    Object.assign(node, { forkedAt: next, prunedTo: next })
    await graph.sync({ ...node.options, onChange: (change) => changes.push(change.rolledBackTo) })
    expect(changes).toEqual([next - 1])
    expect(await exportedLines(graph)).toEqual(await exportOf(upTo(end)))
  })

  test.each([
    ['without hashes', unhashed],
    ['with hashes', (logs) => logs],
  ])('in the last blocks of a file %s', async (_, form) => {
    const [graph, node, changes] = [await testGraph(), await start(next), []]
    await graph.sync(file('ended', form(upTo(end))))
    node.forkedAt = blocks[39]
    await graph.sync({ ...node.options, onChange: (change) => changes.push(change.rolledBackTo) })
    expect(changes[0]).toBeGreaterThan(blocks[35])
    expect(await exportedLines(graph)).toEqual(await exportOf(upTo(blocks[38])))
  })
})

test('emptying a source needs reconcile, and a node that can fill it again', async () => {
  const [graph, node] = [await testGraph(), await start(end)]
  await graph.sync(node.options)
  const before = await exportedLines(graph)
  node.forkedAt = first
  await expect(graph.sync(node.options)).rejects.toThrow(/left as it is.*`reconcile`/)
  await expect(graph.sync({ ...node.options, reconcile: true })).rejects.toThrow(/was not emptied/)
  Object.assign(node, { prunedTo: end, refusesPruned: true })
  await expect(graph.sync({ ...node.options, reconcile: true })).rejects.toThrow(/need a token/)
  expect(await exportedLines(graph)).toEqual(before)

  const other = upTo(blocks[20]).map((log) => ({ ...log, blockHash: `0xeeeeeeee${log.blockHash.slice(10)}` }))
  const archive = await serveChain(
    recordedChain({ ...upgraded, lines: () => other.map((log) => JSON.stringify(log)) }, config),
  )
  onTestFinished(archive.stop)
  await graph.sync({ ...node.options, rpc: archive.url, reconcile: true })
  expect(await exportedLines(graph)).toEqual(await exportOf(upTo(blocks[20])))
})

test('a follower reports each outage and each recovery, and status shows them', async () => {
  const [graph, node, news] = [await testGraph(), await start(end), []]
  const source = async () => (await graph.status()).sources[0]
  const onWarning = (text) => news.push(...(text.match(/Still following|following again/) ?? []))
  const following = graph.sync({ ...node.options, follow: true, pollInterval: 0.02, onWarning })
  await expect.poll(source, { timeout: 30_000 }).toMatchObject({ block: end, behind: 0 })
  for (const down of [true, false, true, false]) {
    node.down = down
    await expect.poll(async () => 'string' === typeof (await source()).failingSince, { timeout: 30_000 }).toBe(down)
  }
  await graph.close()
  await following
  expect(news).toEqual(['Still following', 'following again', 'Still following', 'following again'])
})

test('status shows how far behind the last sync left a source, with the node gone', async () => {
  const [graph, node, began] = [await testGraph(), await start(end + 7), Date.now()]
  await graph.sync({ ...node.options, toBlock: end })
  node.down = true
  const status = await graph.status()
  expect(status.sources[0]).toMatchObject({ block: end, head: end + 7, behind: 7 })
  expect(Date.parse(status.sources[0].checkedAt)).toBeGreaterThan(began - 1000)
  expect(statusLines(status).join('\n')).toMatch(/behind +7 blocks \(the head was \d+ at .* ago\)/)
})

test('a sync with no argument skips what --from-block skipped in the file', async () => {
  const graph = await testGraph()
  await graph.sync({ ...file('part', upTo(end)), fromBlock: blocks[20] })
  file('part', upTo(next))
  expect((await graph.sync({ ipfs: false })).sources[0].block).toBe(next)
})

describe('one source that fails does not stop the others', () => {
  async function twoSources(path) {
    const [graph, bad, good] = [await testGraph(), await start(end, 998), await start(end, 999)]
    await graph.sync({ ...bad.options, rpc: bad.options.rpc + path })
    await graph.sync(good.options)
    bad.down = true
    bad.head = good.head = next
    return { graph, bad, cursors: async () => (await graph.status()).sources.map(({ block }) => block) }
  }

  test.each([
    ['needs a key', '/v2/s3cr3tK3y', /998:\w+ was not synced: .*Give `rpc` again.*\nThe rest was synced: 999:/],
    ['is down', '', /998:\w+ was not synced: .*invalid api key.*\nThe rest was synced: 999:/s],
  ])('when it %s', async (_, path, message) => {
    const { graph, cursors } = await twoSources(path)
    await expect(graph.sync({ ipfs: false })).rejects.toThrow(message)
    expect(await cursors()).toEqual([end, next])
  })

  test.each([
    ['needs a key', '/v2/s3cr3tK3y', /is not followed.*Give `rpc` again/, end],
    ['is down at the start', '', /Still following/, next],
  ])('in a follower, when it %s', async (_, path, message, reached) => {
    const { graph, bad, cursors } = await twoSources(path)
    const warnings = []
    const following = graph.sync({
      ipfs: false,
      follow: true,
      pollInterval: 0.02,
      onWarning: (text) => warnings.push(text),
    })
    await expect.poll(cursors, { timeout: 30_000 }).toEqual([end, next])
    await expect.poll(() => warnings.join(), { timeout: 30_000 }).toMatch(message)
    bad.down = false
    await expect.poll(cursors, { timeout: 30_000 }).toEqual([reached, next])
    await graph.close()
    await following
  })
})
