import { execFile } from 'node:child_process'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import { beforeAll, describe, expect, test } from 'vitest'
import { openGraph, shippedQueries } from '../../src/index.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const folder = dirname(save('marker', ''))
const store = join(folder, 'sample')
const cli = (...args) => promisify(execFile)(process.execPath, ['dist/cli/main.js', ...args])
const RUNAWAY =
  'SELECT (SUM(?a + ?b + ?c + ?d) AS ?n) { ?p sg:shares ?a . ?q sg:shares ?b . ?r sg:shares ?c . ?s sg:shares ?d }'

beforeAll(async () => {
  const graph = await openGraph({ store })
  await graph.sync({ network: 'sample' })
  await graph.close()
})

async function explained(graph, query, options = {}) {
  let explanation = { patterns: [], notes: [], queries: [], held: 0 }
  const rows = await graph.rows(query, { ...options, onExplain: (given) => Object.assign(explanation, given) })
  explanation = { ...explanation, loaded: explanation.patterns.reduce((sum, { loaded }) => sum + loaded, 0) }
  return { rows, ...explanation }
}

describe('stopping a query', () => {
  test('a timeout stops it, and the one waiting behind it answers', async () => {
    const graph = await testGraph({ store })
    await graph.query('ASK {}')
    const [slow, next] = [graph.query(RUNAWAY, { timeout: 0.5 }), graph.rows('top-claims')]
    await expect(slow).rejects.toMatchObject({ code: 'timeout' })
    expect(await next).toHaveLength(20)
  })

  test('a signal stops it at any moment, and the next one answers', async () => {
    const graph = await testGraph({ store })
    for (const delay of [0, 20, 60, 120, 200, 400]) {
      await expect(graph.query(RUNAWAY, { signal: AbortSignal.timeout(delay) })).rejects.toMatchObject({
        name: 'TimeoutError',
      })
    }
    await expect(graph.query('ASK {}', { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' })
    expect(await graph.rows('top-claims')).toHaveLength(20)
  })

  test('--timeout ends the command with an error', async () => {
    await expect(cli('query', RUNAWAY, '--store', store, '--timeout', '0.5')).rejects.toThrow(/timed out after 0.5 s/)
  })
})

describe('with room for few quads', () => {
  const small = () => testGraph({ store, maxQuads: 300 })

  test('a path that needs more is refused, with the pattern at fault', async () => {
    const graph = await small()
    const error = await graph.query('SELECT ?t { ?e sg:inTransaction+ ?t }').catch((thrown) => thrown)
    expect(error.code).toBe('limit')
    expect(error.message).toMatch(/\d+ for \?e \(sg:inTransaction\+\) \?t\n.*A path with.*Tie that pattern/)
    await expect(graph.query('ASK {}', { load: 'all' })).rejects.toThrow(/`load: 'all'`/)
    expect((await explained(graph, 'ASK {}')).held).toBe(0)
  })

  test('the queries that everyone types first answer', async () => {
    const graph = await small()
    const triples = new Set(await exportedLines(graph, { format: 'ntriples' }))
    expect(await graph.rows('SELECT * { ?s ?p ?o } LIMIT 10')).toHaveLength(10)
    expect(await graph.rows('SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 10')).toHaveLength(10)
    expect((await graph.query('CONSTRUCT WHERE { ?s ?p ?o } LIMIT 10')).quads).toHaveLength(10)
    expect(await graph.query('ASK { ?s ?p ?o }')).toMatchObject({ value: true })
    expect(await graph.rows('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }')).toEqual([{ n: triples.size }])
    const predicates = new Set([...triples].map((line) => line.split(' ')[1]))
    expect(await graph.rows('SELECT DISTINCT ?p { ?s ?p ?o }')).toHaveLength(predicates.size)
    const classes = await graph.rows('SELECT ?c (COUNT(?s) AS ?n) { ?s a ?c } GROUP BY ?c ORDER BY DESC(?n) LIMIT 1')
    expect(classes[0].n).toBe([...triples].filter((line) => line.endsWith(`#type> <${classes[0].c}> .`)).length)
  })

  test('the engine is emptied when it is full, and answers stay right', async () => {
    const [graph, roomy] = [await small(), await testGraph({ store })]
    const notes = []
    for (const property of ['sg:staked', 'sg:holders', 'rdfs:label', 'sg:staked']) {
      const query = `SELECT * { ?t ${property} ?v } ORDER BY ?t`
      const answer = await explained(graph, query)
      expect(answer.rows).toEqual(await roomy.rows(query, { load: 'all' }))
      expect(answer.held).toBeLessThanOrEqual(300)
      notes.push(...answer.notes)
    }
    expect(notes.join()).toMatch(/emptied/)
  })
})

describe('loading on demand', () => {
  test('each shipped query loads a small part of the graph, and nothing the second time', async () => {
    const graph = await testGraph({ store })
    const size = (await exportedLines(graph)).length
    for (const { name, params } of shippedQueries()) {
      const options = {
        params: Object.fromEntries(params.map((param) => [param.name, param.example ?? param.default])),
      }
      const first = await explained(graph, name, options)
      expect(first.rows, name).toEqual(await graph.rows(name, { ...options, load: 'all' }))
      expect(first.loaded, name).toBeLessThan(size / 8)
      expect((await explained(graph, name, options)).loaded, name).toBe(0)
    }
  })

  test("it follows another process's sync without loading everything again", async () => {
    const live = join(folder, 'live')
    const graph = await testGraph({ store: live })
    await graph.sync({ network: 'sample', toBlock: 290 })
    const query = 'SELECT * { ?p sg:shares ?shares } ORDER BY ?p'
    const before = await explained(graph, query)
    await cli('sync', 'sample', '--store', live)
    const after = await explained(graph, query)
    expect(after.rows).not.toEqual(before.rows)
    expect(after.rows).toEqual(await (await testGraph({ store })).rows(query, { load: 'all' }))
    expect(after.held - before.held).toBeGreaterThan(0)
    expect(after.held - before.held).toBeLessThan(20)
  })

  test('dead quads do not pile up', async () => {
    const graph = await testGraph()
    const held = []
    for (let round = 0; round < 16; round++) {
      const lines = Array.from({ length: 4000 }, (_, i) => `<urn:s${i}> <urn:p> ${round} .`)
      await graph.import(save('churn.ttl', lines.join('\n')))
      const answer = await explained(graph, 'SELECT (SUM(?v) AS ?sum) { ?s <urn:p> ?v }')
      expect(answer.rows).toEqual([{ sum: 4000 * round }])
      held.push(answer.held)
    }
    expect(Math.max(...held)).toBeLessThan(30_000)
  })

  test('--explain shows what was loaded, the query as run and the time, apart from the answer', async () => {
    const { stdout, stderr } = await cli(
      'query',
      'top-claims',
      '--store',
      store,
      '--explain',
      '--format',
      'json',
      '-n',
      '3',
    )
    expect(JSON.parse(stdout).results.bindings).toHaveLength(3)
    expect(stderr).toMatch(/ 3 {2}\?triple rdfs:label \?claim.*The query as run:.*LATERAL.*Time: parse .* evaluate/s)
  })
})

test('a pattern with no match spares loading those beside it, until it has one', async () => {
  const graph = await testGraph()
  await graph.sync({ network: 'sample' })
  const query =
    'SELECT (COUNT(*) AS ?n) { ?flag <urn:example:on> ?since ; <urn:example:by> ?who . ?atom a sg:Atom ; rdfs:label ?label }'
  expect(await explained(graph, query)).toMatchObject({ rows: [{ n: 0 }], loaded: 0 })
  await graph.import(save('flag.ttl', '<urn:example:flag> <urn:example:on> "today" ; <urn:example:by> "us" .'))
  expect(await graph.rows(query)).toEqual([{ n: (await graph.status()).sources[0].counts.atoms }])
})
