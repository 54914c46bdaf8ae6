import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { ROOT, scratchFolder } from '../support/cli.js'
import { connect, exploreSample } from '../support/mcp.js'
import { gitUrl, run, tarball } from './sources.js'

// Where no prebuilt binary can be had, better-sqlite3 12 is compiled, and twice for a git URL.
const INSTALL_MS = 30 * 60_000
const folder = scratchFolder()
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))

describe.each([
  ['npm pack', tarball],
  ['a git URL', gitUrl],
])('installed from %s', (_name, specifier) => {
  const app = folder()
  const bin = (name, ...args) => run(app, join(app, 'node_modules/.bin', name), ...args)
  const topClaims = (...args) => bin('stakegraph', 'query', 'top-claims', '--limit', '3', '--format', 'csv', ...args)

  beforeAll(async () => {
    writeFileSync(join(app, 'package.json'), '{ "private": true }')
    const tools = ['typescript', '@types/node'].map((name) => `${name}@${devDependencies[name]}`)
    await run(app, 'npm', 'install', '--no-audit', '--no-fund', await specifier(folder()), ...tools)
    await bin('stakegraph', 'sync', 'sample')
    await bin('stakegraph', 'export', '--output', 'graph.nq')
  }, INSTALL_MS)

  test('the command line syncs, queries, exports and imports', async () => {
    const answer = await topClaims()
    expect(answer).toMatch(/^claim,support,opposition,id\r\n(.+,[\d.]+,[\d.]+,0x[0-9a-f]{64}\r\n){3}$/)
    await bin('stakegraph', 'export', '--output', 'graph.jsonld')
    for (const file of ['graph.nq', 'graph.jsonld']) {
      await bin('stakegraph', 'import', file, '--store', `from-${file}`)
      expect(await topClaims('--store', `from-${file}`)).toBe(answer)
    }
  })

  test('it writes a compressed GRC-20 edit and reads it back', async () => {
    await bin('stakegraph', 'export', '--output', 'graph.grc2z')
    await bin('stakegraph', 'import', 'graph.grc2z', '--space', 'a'.repeat(32), '--store', 'space')
    const asked = [
      'query',
      'ASK { ?entity sg:entityId [] ; schema:name "Rust" }',
      '--format',
      'csv',
      '--store',
      'space',
    ]
    expect((await bin('stakegraph', ...asked)).trim()).toBe('true')
  })

  test('the official MCP client explores the sample, and recovers from its mistakes', async () => {
    const server = await connect(join(app, 'node_modules/.bin/stakegraph'), [
      'mcp',
      '--store',
      join(app, '.stakegraph'),
    ])
    await exploreSample(server).finally(server.close)
  })

  test('a strict TypeScript program compiles against the library and gets the same answers', async () => {
    copyFileSync(new URL('consumer.mts', import.meta.url), join(app, 'consumer.mts'))
    const compilerOptions = { strict: true, skipLibCheck: false, module: 'NodeNext', target: 'ES2022', types: ['node'] }
    writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['consumer.mts'] }))
    await bin('tsc')
    const seen = JSON.parse(await run(app, process.execPath, 'consumer.mjs'))
    expect(seen).toMatchObject({
      csv: await topClaims(),
      termType: 'NamedNode',
      quads: readFileSync(join(app, 'graph.nq'), 'utf8').trimEnd().split('\n').length,
      errorCode: 'syntax',
      listsAreFilled: true,
    })
    expect(seen.events).toBeGreaterThan(0)
    expect(seen.claims.filter((claim) => seen.csv.includes(claim))).toHaveLength(3)
  })

  test('the ontology, the shapes and the licence come with it, and the tests do not', () => {
    const has = (path) => existsSync(join(app, 'node_modules/stakegraph', path))
    const paths = ['ontologies/stakegraph.ttl', 'ontologies/shapes.ttl', 'LICENSE']
    expect([...paths, 'test'].filter(has)).toEqual(paths)
  })
})
