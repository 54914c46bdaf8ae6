import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CLI, ROOT, scratchFolder, stakegraph, start } from '../../support/cli.js'

const folder = scratchFolder()
const onUnix = test.skipIf(process.platform === 'win32')

function syncPiped(file, store) {
  const args = ['sync', '--logs', '/dev/stdin', '--chain-id', '7', '--no-ipfs', '--store', store]
  return start('sh', ['-c', 'cat "$0" | "$@"', join(ROOT, file), process.execPath, CLI, ...args]).finished
}

onUnix('a pipe of 1.0 logs is refused, since their admin and bonus need a second reading', async () => {
  const { code, stderr } = await syncPiped('test/fixtures/v1-upgraded.logs.ndjson.gz', folder())
  expect([code, stderr]).toEqual([1, expect.stringContaining('/dev/stdin is a pipe')])
})

onUnix('a later sync does not read stdin because an earlier one did', async () => {
  const store = folder()
  expect((await syncPiped('sample/logs.ndjson.gz', store)).stdout).toContain('synced to block 305')
  const { code, stderr } = await stakegraph(['sync', '--no-ipfs', '--store', store], { input: 'not a log\n' })
  expect([code, stderr]).toEqual([0, expect.stringContaining('its logs came from a pipe')])
})
