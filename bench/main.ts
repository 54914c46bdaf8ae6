// `npm run bench`. Progress goes to stderr and the report, in Markdown, to stdout.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus, machine, totalmem, type } from 'node:os'
import { join } from 'node:path'
import { Job } from './job.js'
import { type Cold, measureCold } from './measures/cold.js'
import { measureExport, measureN3Writer } from './measures/export.js'
import { measureGrc20 } from './measures/grc20.js'
import { measureFollowing, measureRpc } from './measures/live.js'
import { measureMapping } from './measures/mapping.js'
import { measureRehearsal } from './measures/rehearsal.js'
import { measureServing } from './measures/serve.js'
import { measureSync, measureViem } from './measures/sync.js'
import { type EngineName, exportForPeers, measureEngine, type Timed } from './measures/warm.js'
import { type Group, readOptions } from './options.js'
import { WORK } from './paths.js'
import { querySet } from './query-set.js'
import { duration, size, timeOf } from './report/figures.js'
import { report } from './report/report.js'
import type { Results, Size } from './results.js'

const options = readOptions()
const wants = (...groups: Group[]): boolean => groups.some((group) => options.only.includes(group))
const results: Results = {
  command: ['npm run bench', ...(process.argv.length > 2 ? ['--', ...process.argv.slice(2)] : [])].join(' '),
  date: new Date().toISOString(),
  hardware: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${size(totalmem())}, ${type()} ${machine()}, Node ${process.version}`,
  ms: 0,
  queries: [],
  small: { cold: {} },
  large: { cold: {} },
  full: {},
  engines: {},
  failures: [],
}
const { small, large } = results
const largeScale = Number((options.scale * 10).toPrecision(12))
const saved = join(WORK, `results-${results.date.replace(/\W/g, '').slice(0, 15)}`)
mkdirSync(WORK, { recursive: true })

if (wants('sync', 'cold', 'warm', 'export', 'serve')) await prepare(small, options.scale)
if (wants('sync', 'cold', 'full', 'export', 'live', 'mapping', 'grc20')) await prepare(large, largeScale)
const subjects = (small.dataset ?? large.dataset)?.ordinary
const queries = subjects ? querySet(subjects) : []
results.queries = queries.map(({ name, shipped, sort }) => ({ name, shipped, sort }))

if (wants('sync') && large.dataset) {
  await step('viem', async () => (results.viem = await measureViem(large.dataset!, options.peerFraction)))
}
if (wants('cold') && small.sync) await step('new processes', coldQueries)
if (wants('full') && large.sync) await step('shipped queries at the large size', fullQueries)
if (wants('export')) await exportRows()
if (wants('warm') && small.sync) await engine('stakegraph', [small.sync.store])
if (wants('cold', 'warm') && small.sync) await peers()
if (wants('live') && large.sync) {
  await step('following', async () => (results.followed = await measureFollowing(large.dataset!, large.sync!.store)))
  await step('sync over RPC', async () => (results.overRpc = await measureRpc(large.dataset!)))
}
if (wants('serve') && small.sync) {
  await step('serving', async () => {
    results.served = await measureServing(small.dataset!, small.sync!.store, options.serveSeconds)
  })
}
if (wants('mapping') && large.sync) {
  await step('mapping', () => (results.mapped = measureMapping(large.dataset!, large.sync!.store)))
}
if (wants('grc20') && large.sync) {
  await step('GRC-20', () => (results.grc20 = measureGrc20(large.dataset!, large.sync!.store)))
}
if (wants('rehearsal')) {
  await step(`rehearsal at scale ${largeScale}`, async () => {
    results.rehearsed = await measureRehearsal(largeScale, options, (text) => console.error(`  ${text}`))
  })
}

console.log(report(results))
console.error(`Saved as ${saved}.json and .md`)
if (results.failures.length > 0) process.exitCode = 1

/** A long run keeps what it has measured, whatever becomes of a later step. */
async function step(name: string, work: () => unknown): Promise<void> {
  console.error(`[${duration(performance.now())}] ${name}`)
  try {
    await work()
  } catch (error) {
    results.failures.push(`${name}: ${(error as Error).message}`)
    console.error(`  failed: ${(error as Error).message}`)
  }
  results.ms = performance.now()
  writeFileSync(`${saved}.json`, JSON.stringify(results, null, 1))
  writeFileSync(`${saved}.md`, `${report(results)}\n`)
}

function show(name: string, ...outcomes: (Cold | Timed)[]): void {
  console.error(`  ${name}: ${outcomes.map((outcome) => outcome.error ?? timeOf(outcome)).join(', ')}`)
}

async function prepare(measured: Size, scale: number): Promise<void> {
  await step(`logs at scale ${scale}`, async () => {
    // Not in this process: a child's peak memory starts from its parent's size.
    measured.dataset = (await new Job<typeof import('./dataset.js')>('dataset.js').once('ensureDataset', scale)).value
  })
  const { dataset } = measured
  if (dataset) await step(`store at scale ${scale}`, () => (measured.sync = measureSync(dataset, wants('sync'))))
}

function coldQueries(): void {
  for (const query of queries) {
    const sizes = query.sort === 'point' && large.sync ? [small, large] : [small]
    const outcomes = measureCold(
      query,
      sizes.map(({ sync }) => sync!.store),
    )
    for (const [i, outcome] of outcomes.entries()) sizes[i]!.cold[query.name] = outcome
    show(query.name, ...outcomes)
  }
}

function fullQueries(): void {
  const popular = querySet(large.dataset!.popular)
    .filter(({ text }, i) => text !== queries[i]!.text)
    .map((query) => ({ ...query, name: `${query.name} (popular)` }))
  for (const query of [...queries, ...popular].filter(({ shipped }) => shipped)) {
    const outcome = large.cold[query.name] ?? measureCold(query, [large.sync!.store])[0]!
    results.full[query.name] = outcome
    show(query.name, outcome)
  }
}

async function exportRows(): Promise<void> {
  for (const measured of [small, large]) {
    const { dataset, sync } = measured
    if (sync)
      await step(`export at scale ${dataset!.scale}`, async () => (measured.export = await measureExport(sync.store)))
  }
  if (!large.export) return
  await step('N3.js writer', async () => {
    results.n3Writer = await measureN3Writer(large.sync!.store, large.export!, options.peerFraction)
  })
}

async function peers(): Promise<void> {
  let files: string[] = []
  await step('export for the peers', () => (files = exportForPeers(small.dataset!, small.sync!.store)))
  if (files.length === 0) return
  await engine('oxigraph', files)
  if (wants('warm') && options.comunica) await engine('comunica', files)
  for (const file of files) rmSync(file)
}

function engine(name: EngineName, paths: string[]): Promise<void> {
  return step(`warm queries on ${name}`, async () => {
    results.engines[name] = await measureEngine(name, paths, queries, { capMs: options.cap * 1000, onQuery: show })
  })
}
