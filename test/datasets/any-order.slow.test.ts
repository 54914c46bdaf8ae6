// ROUNDS makes the run longer, and SEED chooses its steps.
import { afterAll, beforeAll, expect, test } from 'vitest'
import { Random } from '../../bench/logs/random.js'
import { loadKinds } from '../../src/datasets/kinds.js'
import { openGraph } from '../../src/index.js'
import { scratchFolder } from '../support/cli.js'
import { addDataset, sampleDatasets } from '../support/datasets.js'
import { exportedLines, testGraph } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'
import { inStore, tablesIn } from '../support/store-file.js'

const ROUNDS = Number(process.env.ROUNDS ?? 2)
const SEED = Number(process.env.SEED ?? 1)
const STEPS = 10
const EVERYTHING = 'SELECT * { GRAPH ?g { ?s ?p ?o } }'

const folder = scratchFolder()
const save = scratchFiles()
let samples: Awaited<ReturnType<typeof sampleDatasets>>
beforeAll(async () => {
  samples = await sampleDatasets(save)
})
afterAll(() => samples.stop())

const answer = async (graph, load?) => (await graph.query(EVERYTHING, { format: 'tsv', load })).split('\n').sort()
const sorted = (items) => items.map((item) => JSON.stringify(item)).sort()

async function view(graph) {
  const { datasets, imports, diagnostics, unresolved } = await graph.status()
  return {
    exported: await exportedLines(graph),
    answer: await answer(graph),
    datasets: sorted(datasets),
    imports: sorted(imports),
    mappings: sorted((await graph.listMappings()).map(({ name, statements }) => [name, statements])),
    counts: [diagnostics.count, unresolved.count],
  }
}

test('the samples cover every kind of dataset', async () => {
  expect(new Set(Object.values(samples.datasets).map(({ kind }) => kind))).toEqual(new Set((await loadKinds()).keys()))
})

test('after any additions and removals, a store is one that only ever had the survivors', {
  timeout: 60_000 + ROUNDS * 30_000,
}, async () => {
  const { datasets } = samples
  const [random, store, all] = [new Random(SEED), folder(), Object.keys(datasets)]
  const [graph, reader] = [await testGraph({ store }), await testGraph({ store })]
  const held = new Map<string, string>()
  const steps = [`seed ${SEED}`]

  async function add(label) {
    const { needs } = datasets[label]
    if (needs && !held.has(needs)) await add(needs)
    steps.push(`add ${label}`)
    const name = await addDataset(graph, datasets[label])
    // Adding it a second time makes no new dataset.
    expect(name === undefined, steps.join('\n')).toBe(held.has(label))
    if (name) held.set(label, name)
  }
  async function remove(label) {
    steps.push(`remove ${label}`)
    expect(await graph.remove(held.get(label))).toMatchObject({ kind: datasets[label].kind })
    held.delete(label)
    for (const other of [...held.keys()].filter((other) => datasets[other].needs === label)) {
      // Account names go with their source.
      if (datasets[other].kind === 'names') held.delete(other)
      else await remove(other)
    }
  }

  for (const label of all.toSorted(() => random.next() - 0.5)) await add(label)
  for (let round = 0; round < ROUNDS; round++) {
    for (let step = 0; step < STEPS; step++) {
      const label = random.pick(all)
      await (held.has(label) && random.chance(0.75) ? remove(label) : add(label))
      // Keeps the reader's quads loaded, so that it must follow the change.
      await reader.query('ASK { ?s ?p ?o }', { load: 'all' })
    }
    const fresh = await openGraph()
    for (const label of all) if (held.has(label)) await datasets[label].add(fresh)
    const expected = await view(fresh).finally(() => fresh.close())
    expect(await view(graph), steps.join('\n')).toEqual(expected)
    expect(await answer(reader, 'all'), steps.join('\n')).toEqual(expected.answer)
  }

  while (held.size > 0) await remove(random.pick([...held.keys()]))
  expect(await answer(reader, 'all')).toHaveLength(2)
  const filled = tablesIn(store).filter((name) => inStore(store, `SELECT 1 FROM "${name}" LIMIT 1`).length > 0)
  expect(filled.filter((name) => !/^(revision|document_setting|sqlite_.*)$/.test(name))).toEqual([])
})
