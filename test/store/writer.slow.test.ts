import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { openGraph } from '../../src/index.js'
import { prepareStore } from '../../src/store/open.js'
import { withWriter } from '../../src/store/writer.js'
import { CLI, scratchFolder, stakegraph, start } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { startLoopback } from '../support/loopback.js'
import { recording } from '../support/recordings.js'

const folder = scratchFolder()
const { options, middle, last } = recording('v1-upgraded')
const SYNC = ['sync', '--logs', options.logs, '--chain-id', '31337', '--no-ipfs']
const HALF = { ...options, toBlock: Number(middle.lastBlock) }
let whole: string[]
let half: string[]

/** Syncs, and gives the export. */
async function synced(store, how) {
  const graph = await openGraph({ store })
  await graph.sync(how)
  return exportedLines(graph).finally(() => graph.close())
}

beforeAll(async () => {
  whole = await synced(folder(), options)
  half = await synced(folder(), HALF)
})

describe('a full disk', () => {
  // With the signal ignored, a write past the limit fails as it does on a full disk. POSIX counts in 512 bytes.
  const syncWithin = (kilobytes, store) => {
    const script = `trap '' XFSZ; ulimit -f ${2 * kilobytes}; exec "$@"`
    return start('sh', ['-c', script, 'sh', process.execPath, CLI, ...SYNC, '--store', store]).finished
  }
  const NAMED = { code: 1, stderr: expect.stringMatching(/graph\.sqlite .*disk (is )?full.*run the command again/) }

  it.each([4, 40, 400])('stops a first sync at %i kB with a message, and the next sync ends equal', async (room) => {
    const store = folder()
    expect(await syncWithin(room, store)).toMatchObject(NAMED)
    expect(await synced(store, options)).toEqual(whole)
  })

  it('keeps what an earlier sync saved', async () => {
    const store = folder()
    await synced(store, HALF)
    expect(await syncWithin(300, store)).toMatchObject(NAMED)
    expect(await exportedLines(await testGraph({ store }))).toEqual(half)
    expect(await synced(store, options)).toEqual(whole)
  })

  it('is named when SQLite itself finds no room', async () => {
    const store = folder()
    prepareStore(store, true)
    const filling = withWriter(store, async ({ connection }) => {
      connection.exec('PRAGMA max_page_count = 100')
      connection.run(`INSERT INTO document (cid, content) VALUES ('large', zeroblob(10000000))`)
    })
    await expect(filling).rejects.toMatchObject({ code: 'store', message: expect.stringContaining('the disk is full') })
  })
})

it('a running sync refuses a second writer but no reader, and leaves no lock when it is killed', async () => {
  const store = folder()
  await synced(store, HALF)
  let onAsked = () => {}
  const asked = new Promise<void>((resolve) => {
    onAsked = resolve
  })
  const silent = await startLoopback(() => onAsked())
  onTestFinished(silent.stop)
  const args = [CLI, 'sync', '--rpc', silent.url, '--contract', last.address, '--no-ipfs', '--store', store]
  const first = start(process.execPath, args)
  onTestFinished(() => void first.child.kill('SIGKILL'))
  await asked

  const second = await stakegraph([...SYNC, '--store', store])
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining(`Another process is writing to ${store}`) })
  const graph = await testGraph({ store })
  await expect(graph.sync(options)).rejects.toMatchObject({ code: 'locked' })
  expect(await exportedLines(graph)).toEqual(half)
  expect(await graph.rows('SELECT * { ?atom a sg:Atom }')).toHaveLength(middle.atoms.length)
  expect((await graph.status()).sources[0].block).toBe(HALF.toBlock)

  first.child.kill('SIGKILL')
  await first.finished
  expect(first.child.signalCode).toBe('SIGKILL')
  await graph.sync(options)
  expect(await exportedLines(graph)).toEqual(whole)
})
