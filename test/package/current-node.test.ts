import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { CLI, ROOT, scratchFolder } from '../support/cli.js'
import { clone, env, run, runWith, tarball } from './sources.js'

const INSTALL_MS = 10 * 60_000
const TOP_CLAIMS = ['query', 'top-claims', '--limit', '3', '--format', 'csv']
const folder = scratchFolder()

/** Syncs the sample, queries and exports. */
async function mainJob(stakegraph) {
  const store = folder()
  await stakegraph('sync', 'sample', '--store', store)
  const answer = await stakegraph(...TOP_CLAIMS, '--store', store)
  await stakegraph('export', '--output', join(store, 'graph.nq'), '--store', store)
  return { answer, quads: readFileSync(join(store, 'graph.nq'), 'utf8').split('\n').sort() }
}

let expected: Awaited<ReturnType<typeof mainJob>>

beforeAll(async () => {
  expected = await mainJob((...args) => run(folder(), process.execPath, CLI, ...args))
  expect(expected.answer).toContain('Rust is better than C++')
}, INSTALL_MS)

test('the lock says that better-sqlite3 13 needs no build', () => {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'))
  // Without it `npm ci` runs node-gyp, and drops the package where that fails.
  const remedy = 'npm removes "gypfile": false whenever it writes the lock: put it back'
  expect(packages['node_modules/better-sqlite3-13'].gypfile, remedy).toBe(false)
})

// conda-forge's builds, each with the npm that it comes with.
describe.each(['22.22.3', '24.16.0'])('on Node %s, with no Python, make or compiler', (node) => {
  const prefix = join(folder(), 'node')
  const PATH = join(prefix, 'bin')
  // The second keeps better-sqlite3 12 from downloading a binary.
  const bare = (cwd, ...command) => runWith({ ...env, PATH, npm_config_build_from_source: 'true' }, cwd, ...command)

  beforeAll(async () => {
    const from = ['--override-channels', '--channel', 'conda-forge']
    await run(ROOT, 'micromamba', 'create', '--quiet', '--yes', '--prefix', prefix, ...from, `nodejs=${node}`)
    symlinkSync('/bin/sh', join(PATH, 'sh'))
    expect((await bare(prefix, 'node', '--version')).trim()).toBe(`v${node}`)
  }, INSTALL_MS)

  test('the package installs, syncs, queries and exports', { timeout: INSTALL_MS }, async () => {
    const app = folder()
    writeFileSync(join(app, 'package.json'), '{ "private": true }')
    await bare(app, 'npm', 'install', '--no-audit', '--no-fund', '--engine-strict', tarball())
    expect(await mainJob((...args) => bare(app, join(app, 'node_modules/.bin/stakegraph'), ...args))).toEqual(expected)
  })

  // A clone takes minutes to install and build, so only one Node has it.
  if (node.startsWith('24.')) return

  test('so does a clone', { timeout: INSTALL_MS }, async () => {
    const copy = folder()
    await clone(copy)
    await bare(copy, 'npm', 'ci', '--no-audit', '--no-fund')
    expect(await mainJob((...args) => bare(copy, 'node', 'dist/cli/main.js', ...args))).toEqual(expected)
  })
})
