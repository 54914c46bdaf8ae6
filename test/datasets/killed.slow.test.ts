// KILLS says how often to kill `remove`, and SEED chooses the datasets and the moments. The machine's timing has its
// say too, so a seed repeats a run only roughly.
import { cpSync, rmSync, watch } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { Random } from '../../bench/logs/random.js'
import { openGraph } from '../../src/index.js'
import { CLI, scratchFolder, start } from '../support/cli.js'
import { addDataset, sampleDatasets } from '../support/datasets.js'
import { exportedLines } from '../support/graphs.js'
import { scratchFiles } from '../support/scratch-files.js'
import { inStore } from '../support/store-file.js'

const KILLS = Number(process.env.KILLS ?? 12)
const SEED = Number(process.env.SEED ?? 1)

const folder = scratchFolder()
const save = scratchFiles()
const random = new Random(SEED)

async function using(store, work) {
  const graph = await openGraph({ store })
  return work(graph).finally(() => graph.close())
}

const contents = (store) =>
  using(store, async (graph) => ({ datasets: (await graph.status()).datasets, lines: await exportedLines(graph) }))

function copyOf(store) {
  const copy = folder()
  cpSync(store, copy, { recursive: true })
  return copy
}

/** Runs the real command, and kills it `ms` after it opens the store, or else when it writes to it for the `nth` time. */
async function runRemove(store, name, { ms, nth } = {}) {
  let timer: NodeJS.Timeout | undefined
  let [since, writes] = [0, 0]
  const kill = () => child.kill('SIGKILL')
  const watcher = watch(store, (event, file) => {
    if (event === 'change' && /sqlite(-wal)?$/.test(file) && ++writes === nth) kill()
    if (since > 0) return
    since = performance.now()
    if (ms !== undefined) timer = setTimeout(kill, ms)
  })
  const { child, finished } = start(process.execPath, [CLI, 'remove', name, '--yes', '--store', store])
  const { code, stderr } = await finished
  clearTimeout(timer)
  watcher.close()
  const killed = child.signalCode === 'SIGKILL'
  if (!killed) expect(code, stderr).toBe(0)
  return { killed, took: performance.now() - since, writes }
}

test(`through ${KILLS} kills, remove leaves a store as it was or as it should be`, {
  timeout: 120_000 + KILLS * 15_000,
}, async () => {
  const { datasets, stop } = await sampleDatasets(save)
  onTestFinished(stop)
  const full = folder()
  const names = new Map()
  await using(full, async (graph) => {
    for (const dataset of Object.values(datasets))
      names.set(dataset.kind, [...(names.get(dataset.kind) ?? []), await addDataset(graph, dataset)])
    // So that deleting and compacting take long enough to be hit.
    await graph.import(save('large.csv', ['first_name', ...Array(3000).keys()].join('\n')))
    names.set('import', ['large.csv'])
  })
  const before = await contents(full)

  const cases = []
  for (const ofKind of names.values()) {
    const [name, store] = [random.pick(ofKind), copyOf(full)]
    const { took, writes } = await runRemove(store, name)
    cases.push({ name, took, writes, after: await contents(store) })
    expect(cases.at(-1).after).not.toEqual(before)
  }

  const outcomes = { before: 0, after: 0 }
  for (let run = 0; outcomes.before + outcomes.after < KILLS; run++) {
    expect(run, 'runs, most of which ended before their kill').toBeLessThan(KILLS * 5)
    const { name, took, writes, after } = cases[run % cases.length]
    const store = copyOf(full)
    const moment = random.chance(0.5) ? { ms: random.below(took) } : { nth: 1 + random.below(Math.min(writes, 40)) }
    const { killed } = await runRemove(store, name, moment)
    const found = await contents(store)
    const stays = found.datasets.some((dataset) => dataset.name === name)
    expect(found, `seed ${SEED}, ${name}`).toEqual(stays ? before : after)
    expect(inStore(store, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }])
    // The next writer finds no stale lock, and can finish the job.
    await using(store, (graph) => (stays ? graph.remove(name) : graph.import([])))
    if (stays) expect(await contents(store)).toEqual(after)
    if (killed) outcomes[stays ? 'before' : 'after']++
    rmSync(store, { recursive: true })
  }
  console.log(`Seed ${SEED}: ${outcomes.before} kills left the dataset, and ${outcomes.after} came after its removal.`)
})
