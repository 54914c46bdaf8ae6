import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Thread } from '../../src/threads/thread.js'
import { scratchFolder } from '../support/cli.js'

const folder = scratchFolder()

test('after an expected failure a worker takes the next call, and after a fault it is stopped', async () => {
  const explainFault = (cause) => new Error('explained', { cause })
  const thread = new Thread('sync/file-worker.js', undefined, { explainFault })
  const missing = { file: join(folder(), 'missing.ndjson'), topics: new Set() }
  await expect(thread.call(missing)).rejects.toMatchObject({ name: 'StakegraphError', code: 'input' })
  expect(thread.usable).toBe(true)
  await expect(thread.call(undefined)).rejects.toMatchObject({ message: 'explained', cause: expect.any(TypeError) })
  expect(thread.usable).toBe(false)
  await thread.exited
})

test('a worker that cannot start fails its call', async () => {
  const thread = new Thread('store/wal-drain-worker.js', join(folder(), 'no', 'such.sqlite'))
  await expect(thread.call('anything')).rejects.toBeDefined()
  expect(thread.usable).toBe(false)
  await thread.stop()
})
