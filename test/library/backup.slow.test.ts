import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { storeFile } from '../../src/store/open.js'
import { withWriter } from '../../src/store/writer.js'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { inStore } from '../support/store-file.js'

const KILLS = 12
const folder = scratchFolder()
const isWhole = (store) => expect(inStore(store, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }])

test.skipIf(process.platform === 'win32')(
  'killed at any moment, backup leaves no half copy, and runs again',
  async () => {
    const store = folder()
    const graph = await testGraph({ store })
    await graph.sync({ network: 'sample', ipfs: false, toBlock: 140 })
    const expected = await exportedLines(graph)
    // Makes the copying take long enough to be hit.
    await withWriter(store, async ({ connection }) => {
      for (let i = 0; i < 40; i++)
        connection.run('INSERT INTO document (cid, verified, content) VALUES (?, 1, zeroblob(1e6))', `ballast${i}`)
    })
    let seed = Number(process.env.SEED ?? 1)
    let interrupted = 0
    for (let kill = 0; kill < KILLS; kill++) {
      const copy = join(folder(), 'copy')
      const args = ['backup', copy, '--store', store]
      const { child, finished } = start(process.execPath, [CLI, ...args], { detached: true })
      const isCopying = () => existsSync(copy) && (kill % 3 === 0 || readdirSync(copy).length > 1)
      while (child.exitCode === null && !isCopying()) await sleep(2)
      seed = (seed * 48271) % 2147483647
      await sleep(seed % 200)
      // In turn the command alone, whose copier lives on, and both.
      if (child.exitCode === null) process.kill(kill % 2 ? child.pid : -child.pid, 'SIGKILL')
      await finished
      if (!existsSync(storeFile(copy))) {
        interrupted++
        await expect(testGraph({ store: copy, create: false })).rejects.toThrow('There is no store')
        expect(await stakegraph(args)).toMatchObject({ code: 0 })
      }
      expect(readdirSync(copy)).toEqual(['graph.sqlite', 'writer.lock'])
      isWhole(copy)
      expect(await exportedLines(await testGraph({ store: copy }))).toEqual(expected)
    }
    expect(interrupted).toBeGreaterThan(0)
    isWhole(store)
    expect(await exportedLines(graph)).toEqual(expected)
  },
)
