import { expect, it, onTestFinished } from 'vitest'
import { ROOT, start } from '../support/cli.js'
import { CONTRACT, startNode } from '../support/node.js'

// In a process of its own, for a heap that holds nothing else. Few polls have a new block, to keep it quick.
const FOLLOWER = `
import { getEventListeners } from 'node:events'
import { setTimeout } from 'node:timers/promises'
import { readLogRanges } from './dist/transport/rpc/log-ranges.js'
import { RpcClient } from './dist/transport/rpc/client.js'

const { signal } = new AbortController()
const client = new RpcClient([process.argv[1]], { signal })
async function heapAfter(polls) {
  for (let poll = 0; poll < polls; poll++) {
    const range = { address: '${CONTRACT}', topics: [], from: 1, to: poll % 200 === 0 ? 1 : 0, signal }
    for await (const _ of readLogRanges(client, range));
    await client.chainId()
  }
  for (let i = 0; i < 3; i++) await setTimeout(10, gc())
  return process.memoryUsage().heapUsed
}
const before = await heapAfter(10000)
const grown = (await heapAfter(20000)) - before
console.log(JSON.stringify({ bytesPerPoll: grown / 20000, listeners: getEventListeners(signal, 'abort').length }))`

it('polls for a long time on one signal without growing', async () => {
  const node = await startNode({ logBlocks: [1] })
  onTestFinished(node.stop)
  const args = ['--expose-gc', '--input-type=module', '--eval', FOLLOWER, node.url]
  const { stdout, stderr } = await start(process.execPath, args, { cwd: ROOT }).finished
  expect(stderr).toBe('')
  const { bytesPerPoll, listeners } = JSON.parse(stdout)
  expect(listeners).toBe(1)
  expect(bytesPerPoll).toBeLessThan(20)
})
