import { cpSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { beforeAll, describe, expect, it } from 'vitest'
import { openGraph } from '../../src/index.js'
import { formatVersion, MIGRATIONS } from '../../src/store/migrations.js'
import { prepareStore, storeFile } from '../../src/store/open.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { recording } from '../support/recordings.js'
import { inStore } from '../support/store-file.js'

const PAGE = 8192
const folder = scratchFolder()
const { options, middle } = recording('v1-upgraded')
const original = folder()

beforeAll(async () => {
  const graph = await openGraph({ store: original })
  await graph.sync({ ...options, toBlock: Number(middle.lastBlock) })
  await graph.close()
})

function copy() {
  const store = folder()
  cpSync(original, store, { recursive: true })
  return store
}

const overwrite = (store, from, to) =>
  writeFileSync(storeFile(store), readFileSync(storeFile(store)).fill(0x5a, from, to))

describe('a file that cannot be used', () => {
  const COMMANDS = [
    ['sync', '--logs', options.logs, '--chain-id', '31337', '--no-ipfs'],
    ['query', 'top-claims'],
    ['export'],
    ['status'],
  ]

  it.each([
    [
      'is not a database',
      /is not a Stakegraph store/,
      (store) => writeFileSync(storeFile(store), 'notes\n'.repeat(99)),
    ],
    ['has a damaged header', /first page is damaged/, (store) => overwrite(store, 0, 100)],
    ['is cut short', /is damaged/, (store) => truncateSync(storeFile(store), statSync(storeFile(store)).size >> 1)],
    [
      'has a damaged page in a table',
      /is damaged/,
      (store) => {
        const [{ rootpage }] = inStore(store, `SELECT rootpage FROM sqlite_schema WHERE name = 'source'`)
        overwrite(store, (rootpage - 1) * PAGE, rootpage * PAGE)
      },
    ],
    [
      "is another program's",
      /another program's database/,
      (store) => {
        rmSync(storeFile(store))
        inStore(store, 'CREATE TABLE recipe (name TEXT)')
      },
    ],
    [
      'is from a newer version',
      /newer Stakegraph/,
      (store) => inStore(store, `PRAGMA user_version = ${formatVersion() + 1}`),
    ],
  ])('is named and left as it is by every command when it %s', async (_, message, spoil) => {
    const store = copy()
    spoil(store)
    const before = readFileSync(storeFile(store))
    for (const command of COMMANDS) {
      const { code, stderr } = await stakegraph([...command, '--store', store])
      expect({ command, code, stderr }).toEqual({ command, code: 1, stderr: expect.stringMatching(message) })
      expect(stderr).toContain(storeFile(store))
      expect(readFileSync(storeFile(store)).equals(before), command[0]).toBe(true)
    }
  })
})

describe('a store of an older format', () => {
  const version = (store) => inStore(store, 'PRAGMA user_version')[0].user_version
  const addColumn = (connection) => connection.exec('ALTER TABLE source ADD COLUMN steps TEXT')
  const step = (name) => (connection) => connection.run(`UPDATE source SET steps = concat(steps, ?)`, name)

  it('goes through each missing migration once, in order', () => {
    const store = copy()
    const migrations = [...MIGRATIONS, addColumn, step('a'), step('b')]
    prepareStore(store, false, migrations)
    prepareStore(store, false, migrations)
    prepareStore(store, false, [...migrations, step('c')])
    expect(inStore(store, 'SELECT steps FROM source')).toEqual([{ steps: 'abc' }])
    expect(version(store)).toBe(formatVersion() + 4)
    expect(() => prepareStore(store, false)).toThrow('newer Stakegraph')
  })

  it('stays whole at its old format when a migration throws', async () => {
    const store = copy()
    const failing = (connection) => {
      connection.exec('DELETE FROM position')
      throw new Error('no room')
    }
    expect(() => prepareStore(store, false, [...MIGRATIONS, addColumn, failing])).toThrow('no room')
    expect(version(store)).toBe(formatVersion())
    const graph = await testGraph({ store })
    expect(await exportedLines(graph)).toEqual(await exportedLines(await testGraph({ store: original })))
    expect((await graph.sync(options)).sources[0].events).toBeGreaterThan(0)
  })

  it('is not what a new store starts as', () => {
    const store = folder()
    prepareStore(store, true, [...MIGRATIONS, () => expect.unreachable()])
    expect(version(store)).toBe(formatVersion() + 1)
  })
})
