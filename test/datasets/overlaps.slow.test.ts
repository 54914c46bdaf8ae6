import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { beforeAll, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { ROOT } from '../support/cli.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { SPACE } from '../support/grc20.js'
import { scratchFiles } from '../support/scratch-files.js'

const save = scratchFiles()
const SAMPLE = { network: 'sample', ipfs: false, toBlock: 200 }
const TWO_VALUES = 'ASK { ?claim sg:opposition ?a, ?b FILTER (?a != ?b) }'
const MAPPED = 'urn:stakegraph:mapping:intuition'
const files = {}

beforeAll(async () => {
  const early = await openGraph()
  await early.sync({ ...SAMPLE, toBlock: 150 })
  await early.addMapping('intuition')
  files.quads = save('early.nq', await text(early.export()))
  files.turtle = save('early one.ttl', await text(early.export({ format: 'turtle' })))
  await early.close()
})

async function ask(graph, query) {
  const warnings = []
  const answer = await graph.query(query, { format: 'json', onWarning: (warning) => warnings.push(warning) })
  return [JSON.parse(answer).boolean, warnings]
}

test('a source is refused while an export of it fills its graphs, and that export once it is synced', async () => {
  const graph = await testGraph()
  await graph.import(files.quads)
  await expect(graph.sync(SAMPLE)).rejects.toThrow(/The import "early.nq" has statements.*`stakegraph remove early.nq`/)
  expect((await graph.status()).sources).toEqual([])
  await graph.remove('early.nq')
  await graph.sync(SAMPLE)
  await expect(graph.import(files.quads)).rejects.toThrow('a synced source keeps ("sample")')
  expect(await ask(graph, TWO_VALUES)).toEqual([false, []])
})

test.each(['before', 'after'])(
  'a Turtle export imported %s the sync is warned of until it is removed',
  async (when) => {
    const graph = await testGraph()
    const steps = [async () => (await graph.import(files.turtle))[0], () => graph.sync(SAMPLE)]
    const [first, second] = when === 'before' ? steps : steps.reverse()
    const warning = expect.stringMatching(/of the source "sample".*`stakegraph remove 'early one.ttl'`/)
    expect((await first()).warnings).not.toContainEqual(warning)
    expect((await second()).warnings).toContainEqual(warning)
    expect((await graph.status()).warnings).toEqual([warning])
    expect(await ask(graph, TWO_VALUES)).toEqual([true, [warning]])
    await graph.remove('early one.ttl')
    expect(await ask(graph, TWO_VALUES)).toEqual([false, []])
  },
)

test('exports of two blocks are warned of until one is replaced or removed, and the parts of one are not', async () => {
  const [graph, later] = [await testGraph(), await testGraph()]
  await later.sync(SAMPLE)
  const lines = await exportedLines(later)
  const halves = [0, 1].map((half) => save(`${half}.nq`, lines.filter((_, i) => i % 2 === half).join('\n')))
  await graph.import(halves)
  expect(await ask(graph, TWO_VALUES)).toEqual([false, []])

  const warnings = ['0', '1'].map((half) => expect.stringMatching(`"early" also states .* the import "${half}.nq"`))
  expect((await graph.import(files.turtle, { name: 'early' }))[0].warnings).toEqual(warnings)
  expect(await ask(graph, TWO_VALUES)).toEqual([true, warnings])
  await graph.import(save('none.nq', ''), { name: '0.nq' })
  expect((await graph.status()).warnings).toEqual([warnings[1]])
  await graph.remove('1.nq')
  expect(await ask(graph, TWO_VALUES)).toEqual([false, []])
})

test.each(['space', 'ranking'])('a Turtle export of a %s is warned of beside it', async (kind) => {
  const graph = await testGraph()
  if (kind === 'space') await graph.import(join(ROOT, 'test/fixtures/grc20/2025.edit.pb'), { space: SPACE })
  else {
    await graph.sync(SAMPLE)
    await graph.rank('0xcac6db049540bc92add1a20ce99b2bb09bd3856c', { save: 'mine' })
  }
  const { name, graphs } = (await graph.status()).datasets.at(-1)
  const copy = save('copy.ttl', await text(graph.export({ format: 'turtle', graph: graphs })))
  const [{ warnings }] = await graph.import(copy)
  expect(warnings).toEqual([expect.stringContaining(`also states records of the ${kind} "${name}"`)])
})

test("a user's own notes on a source's records are no copy of them", async () => {
  const graph = await testGraph()
  await graph.sync({ ...SAMPLE, toBlock: 110 })
  const [{ atom }] = await graph.rows('SELECT ?atom { ?atom a sg:Atom } LIMIT 1')
  const [{ warnings }] = await graph.import(save('notes.nt', `<${atom}> <urn:example:note> "mine" .`))
  expect(warnings).toEqual([])
})

test.each(['before', 'after'])("a quad imported into a mapping's graph %s the mapping outlasts it", async (when) => {
  const graph = await testGraph()
  const quad = `<urn:example:a> <urn:example:b> "mine" <${MAPPED}> .`
  await graph.sync({ ...SAMPLE, toBlock: 142 })
  if (when === 'after') await graph.addMapping('intuition')
  await graph.import(save('mine.nq', quad))
  const [{ statements, warnings }] = await graph.addMapping('intuition')
  const held = await exportedLines(graph, { graph: MAPPED })
  expect(held).toContain(quad)
  expect(statements).toBe(held.length - 1)
  expect(warnings.join()).toContain('the import "mine.nq"')
  await graph.removeMapping('intuition')
  expect(await exportedLines(graph, { graph: MAPPED })).toEqual([quad])
  expect((await graph.status()).imports).toMatchObject([{ quads: 1 }])
})

test('the export of a mapped store imports whole into a store with that mapping', async () => {
  const [graph, plain] = [await testGraph(), await testGraph()]
  await graph.addMapping('intuition')
  for (const each of [graph, plain]) await each.import(files.quads)
  await graph.remove('intuition')
  const mapped = await exportedLines(graph, { graph: MAPPED })
  expect(mapped.length).toBeGreaterThan(10)
  expect(mapped).toEqual(await exportedLines(plain, { graph: MAPPED }))
})
