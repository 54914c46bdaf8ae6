import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { ensureSource } from '../../src/store/sources.js'
import { withWriter } from '../../src/store/writer.js'
import { scratchFolder, stakegraph } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { CONTRACT } from '../support/node.js'
import { oxigraphEndpoint } from '../support/oxigraph-endpoint.js'
import { scratchFiles } from '../support/scratch-files.js'

const folder = scratchFolder()
const save = scratchFiles()
const NO_DATA = expect.stringMatching(/holds no data.*stakegraph sync/)

async function warningsOf(call) {
  const warnings = []
  await call({ onWarning: (warning) => warnings.push(warning) })
  return warnings
}

test('every way of reading a store with no data warns, until it has some', async () => {
  const [graph, remote] = [await testGraph(), await oxigraphEndpoint()]
  const readers = [
    (options) => graph.query('top-claims', options),
    (options) => exportedLines(graph, options),
    (options) => graph.match(null, null, null, null, options).toArray(),
    (options) => graph.push(remote.sparql, options),
    async (options) => (await graph.serve({ port: 0, ...options })).close(),
  ]
  for (const read of readers) expect(await warningsOf(read)).toEqual([NO_DATA])
  await graph.import(save('notes.ttl', '<urn:a> <urn:p> 1 .'))
  for (const read of readers) expect(await warningsOf(read)).toEqual([])
})

test('only a query that reads the store’s data is warned', async () => {
  const [graph, remote] = [await testGraph(), await oxigraphEndpoint()]
  const ask = (query, more = {}) => warningsOf((options) => graph.query(query, { ...options, ...more }))
  for (const query of [
    'DESCRIBE <urn:a>',
    'SELECT ?g { GRAPH ?g {} }',
    'ASK { FILTER NOT EXISTS { ?s ?p ?o } }',
    'SELECT * { ?s a/rdfs:subClassOf* schema:Thing }',
  ])
    expect(await ask(query), query).toEqual([NO_DATA])
  for (const query of ['SELECT (1 + 1 AS ?n) {}', 'SELECT * { sg:Atom rdfs:comment ?text }', 'DESCRIBE sg:Atom'])
    expect(await ask(query), query).toEqual([])
  expect(await ask('ASK { ?s ?p ?o }', { endpoint: remote.sparql })).toEqual([])
})

test('a source that has never applied a block is named, also beside other data', async () => {
  const store = folder()
  const graph = await testGraph({ store })
  await graph.import(save('notes.ttl', '<urn:a> <urn:p> 1 .'))
  await withWriter(store, async ({ connection }) =>
    ensureSource(connection, { protocol: 'intuition', chainId: 1, contract: CONTRACT }),
  )
  expect(await warningsOf((options) => graph.query('top-claims', options))).toEqual([
    expect.stringContaining(`The first sync of 1:${CONTRACT} has not applied a block`),
  ])
})

test('a command that fails takes back the folders that it made, unless they hold something', async () => {
  const [parent, given, bad] = [folder(), folder(), save('bad.ttl', 'this is no Turtle')]
  const store = join(parent, 'a/b')
  for (const command of [
    ['sync', '--logs', save('bad.ndjson', '{ broken\n'), '--chain-id', '1', '--contract', CONTRACT],
    ['import', bad],
  ]) {
    expect((await stakegraph([...command, '--store', store])).code).toBe(1)
    expect(readdirSync(parent)).toEqual([])
  }
  expect((await stakegraph(['import', save('good.ttl', '<urn:a> <urn:p> 1 .'), bad, '--store', store])).code).toBe(1)
  expect(existsSync(join(store, 'graph.sqlite'))).toBe(true)
  await stakegraph(['import', bad, '--store', given])
  expect(await stakegraph(['query', 'top-claims', '--store', given])).toMatchObject({ code: 0, stderr: NO_DATA })
})
