// `npm run bench`. Progress goes to stderr and the report, in Markdown, to stdout.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { availableParallelism, cpus, machine, totalmem, type } from 'node:os'
import { join } from 'node:path'
import { measureAnalytics } from './analytics.js'
import type { Dataset } from './dataset.js'
import { Job } from './job.js'
import { type Cold, command, measureCold } from './measures/cold.js'
import { measureEveryday } from './measures/everyday.js'
import { measureExport, measureN3Writer } from './measures/export.js'
import { measureFind } from './measures/find.js'
import { measureGrc20 } from './measures/grc20.js'
import { measureFollowing, measureRpc } from './measures/live.js'
import { measureMapping } from './measures/mapping.js'
import { measureRehearsal } from './measures/rehearsal.js'
import { measureServing } from './measures/serve.js'
import { checkCounts, measureSync, measureSyncAgainst, measureViem } from './measures/sync.js'
import { measureTable, TABLE_FORMATS } from './measures/table.js'
import { type EngineName, exportForPeers, measureEngine, type Timed } from './measures/warm.js'
import { type Group, readOptions } from './options.js'
import { cliOf, WORK } from './paths.js'
import { querySet } from './query-set.js'
import { QuestionGroups } from './question-groups.js'
import { questions } from './questions.js'
import { duration, size, timeOf } from './report/figures.js'
import { report } from './report/report.js'
import type { Results, Size } from './results.js'

const options = readOptions()
const wants = (...groups: Group[]): boolean => groups.some((group) => options.only.includes(group))
const run = {
  command: ['npm run bench', ...(process.argv.length > 2 ? ['--', ...process.argv.slice(2)] : [])].join(' '),
  date: new Date().toISOString(),
  ms: 0,
}
const saved = join(WORK, `results-${options.into ?? run.date.replace(/\W/g, '').slice(0, 15)}`)
const results: Results = existsSync(`${saved}.json`)
  ? JSON.parse(readFileSync(`${saved}.json`, 'utf8'))
  : {
      runs: [],
      hardware: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${size(totalmem())}, ${type()} ${machine()}, Node ${process.version}`,
      queries: [],
      small: { cold: {}, tables: {} },
      large: { cold: {}, tables: {} },
      full: {},
      release: { full: {} },
      questions: {},
      engines: {},
      failures: {},
    }
results.runs.push(run)
const { small, large } = results
const largeScale = Number((options.scale * 10).toPrecision(12))
const budgetMs = options.budget * 1000
mkdirSync(WORK, { recursive: true })

if (wants('sync', 'cold', 'warm', 'export', 'serve', 'growth', 'virtuoso', 'table', 'release-sync', 'analytics'))
  await prepare(small, options.scale, options.smallStore)
if (
  wants(
    'sync',
    'cold',
    'full',
    'everyday',
    'find',
    'export',
    'live',
    'mapping',
    'grc20',
    'questions',
    'duckdb',
    'table',
    'analytics',
  )
)
  await prepare(large, largeScale, options.largeStore)
const subjects = (small.dataset ?? large.dataset)?.ordinary
const everyQuery = subjects ? querySet(subjects) : []
const queries = everyQuery.filter(isChosen)
results.queries = everyQuery.map(({ name, shipped, sort }) => ({ name, shipped, sort }))
const known = [...everyQuery, ...questions()].map(({ name }) => name)
const unknown = options.queries?.find((name) => !known.includes(name))
if (unknown !== undefined) throw new Error(`There is no query "${unknown}". Choose from ${known.join(',')}.`)

const asking = new QuestionGroups(results, options, show)
if (wants('questions') && large.store) await step('questions, then SQL by hand', () => asking.againstSql(large.store!))
if (wants('duckdb') && large.store) await step('questions on DuckDB', () => asking.onDuckdb(large.store!))
if (wants('growth') && small.store) await step('questions at the small size', () => asking.atSmallSize(small.store!))
if (wants('virtuoso') && small.store)
  await step('warm questions, then Virtuoso', () => asking.againstVirtuoso(small.store!))
if (wants('table')) await tableRows()
if (wants('release-sync') && options.release && small.dataset) {
  await step('sync against the earlier release', () => {
    results.release.sync = measureSyncAgainst(small.dataset!, cliOf(options.release!))
  })
}
if (wants('sync') && large.dataset) {
  await step('viem', async () => (results.viem = await measureViem(large.dataset!, options.peerFraction)))
}
if (wants('cold') && small.store) await step('new processes', coldQueries)
if (wants('full') && large.store) await step('shipped queries at the large size', fullQueries)
if (wants('everyday') && large.store) await step('everyday queries', everydayQueries)
if (wants('find') && large.store) await findRows()
if (wants('export')) await exportRows()
if (wants('warm') && small.store) await engine('stakegraph', [small.store])
if (wants('cold', 'warm') && small.store) await peers()
if (wants('live') && large.store) {
  await step('following', async () => (results.followed = await measureFollowing(large.dataset!, large.store!)))
  await step('sync over RPC', async () => (results.overRpc = await measureRpc(large.dataset!)))
}
if (wants('serve') && small.store) {
  await step('serving', async () => {
    results.served = await measureServing(small.dataset!, small.store!, options.serveSeconds)
  })
}
if (wants('mapping') && large.store) {
  await step('mapping', () => (results.mapped = measureMapping(large.dataset!, large.store!)))
}
if (wants('grc20') && large.store) {
  await step('GRC-20', () => (results.grc20 = measureGrc20(large.dataset!, large.store!)))
}
if (wants('analytics') && small.store && large.store) await measureAnalytics(results, options, step)
if (wants('rehearsal')) {
  await step(`rehearsal at scale ${largeScale}`, async () => {
    results.rehearsed = await measureRehearsal(largeScale, options, (text) => console.error(`  ${text}`))
  })
}

console.log(report(results))
console.error(`Saved as ${saved}.json and .md`)
if (Object.keys(results.failures).length > 0) process.exitCode = 1

/** A long run keeps what it has measured, whatever becomes of a later step. */
async function step(name: string, work: () => unknown): Promise<void> {
  console.error(`[${duration(performance.now())}] ${name}`)
  try {
    delete results.failures[name]
    await work()
  } catch (error) {
    results.failures[name] = (error as Error).message
    console.error(`  failed: ${(error as Error).message}`)
  }
  run.ms = performance.now()
  writeFileSync(`${saved}.json`, JSON.stringify(results, null, 1))
  writeFileSync(`${saved}.md`, `${report(results)}\n`)
}

function show(name: string, ...outcomes: (Cold | Timed)[]): void {
  console.error(`  ${name}: ${outcomes.map((outcome) => outcome.error ?? timeOf(outcome)).join(', ')}`)
}

function isChosen({ name }: { name: string }): boolean {
  return options.queries?.includes(name) ?? true
}

async function logsAt(scale: number): Promise<Dataset> {
  // Not in this process: a child's peak memory starts from its parent's size.
  const job = new Job<typeof import('./dataset.js')>('dataset.js')
  const { logsFrom } = options
  return (await (logsFrom ? job.once('borrowDataset', scale, logsFrom) : job.once('ensureDataset', scale))).value
}

async function prepare(measured: Size, scale: number, given: string | undefined): Promise<void> {
  if (measured.dataset && measured.dataset.scale !== scale)
    throw new Error(`${saved}.json is of another scale. Give --into another name.`)
  delete measured.store
  await step(`logs at scale ${scale}`, async () => (measured.dataset = await logsAt(scale)))
  const { dataset } = measured
  if (!dataset) return
  await step(`store at scale ${scale}`, () => {
    // Opening a store also migrates it, which no query's time should include.
    if (given) checkCounts(given, dataset.counts)
    else measured.sync = measureSync(dataset, wants('sync'))
    measured.store = given ?? measured.sync!.store
  })
}

async function coldQueries(): Promise<void> {
  for (const query of queries) {
    const sizes = query.sort === 'point' && large.store ? [small, large] : [small]
    const sides = sizes.map(({ store }) => command(query.args, store!))
    const outcomes = await measureCold(sides, budgetMs)
    for (const [i, outcome] of outcomes.entries()) sizes[i]!.cold[query.name] = outcome
    show(query.name, ...outcomes)
  }
}

async function fullQueries(): Promise<void> {
  const { release, releaseStore, peers } = options
  const popular = querySet(large.dataset!.popular)
    .filter((query, i) => isChosen(query) && query.text !== everyQuery[i]!.text)
    .map((query) => ({ ...query, name: `${query.name} (popular)` }))
  for (const { name, args } of [...queries, ...popular].filter(({ shipped }) => shipped)) {
    const hadIt = release && existsSync(join(release, 'queries', `${args[0]}.rq`))
    const earlier = hadIt && peers ? [command(args, releaseStore!, cliOf(release))] : []
    const known = wants('cold') && earlier.length === 0 && large.cold[name]
    const outcomes = known ? [known] : await measureCold([command(args, large.store!), ...earlier], budgetMs)
    results.full[name] = outcomes[0]!
    if (outcomes[1]) results.release.full[name] = outcomes[1]
    show(name, ...outcomes)
  }
}

async function everydayQueries(): Promise<void> {
  for await (const [name, outcomes] of measureEveryday(
    large.dataset!.ordinary,
    large.store!,
    budgetMs,
    options.queries,
  )) {
    results.everyday = { ...results.everyday, [name]: outcomes }
    show(name, ...outcomes)
  }
}

async function findRows(): Promise<void> {
  await step('find, against search', async () => (results.found = await measureFind(large.store!, budgetMs)))
  if (!options.release) return
  await step('sync against a checkout with no text index', async () => {
    results.indexed = measureSyncAgainst(await logsAt(options.scale), cliOf(options.release!))
  })
}

async function tableRows(): Promise<void> {
  for (const { dataset, store, tables } of [small, large].filter(({ store }) => store)) {
    for (const format of TABLE_FORMATS) {
      await step(`every position as ${format} at scale ${dataset!.scale}`, async () => {
        delete tables[format]
        tables[format] = await measureTable(dataset!, store!, format)
        console.error(`  ${duration(tables[format].ms)}`)
      })
    }
  }
  if (options.peers && !wants('export')) await exportOf(large)
}

async function exportOf(measured: Size): Promise<void> {
  const { dataset, store } = measured
  if (store) await step(`export at scale ${dataset!.scale}`, async () => (measured.export = await measureExport(store)))
}

async function exportRows(): Promise<void> {
  for (const measured of [small, large]) await exportOf(measured)
  if (!large.export) return
  await step('N3.js writer', async () => {
    results.n3Writer = await measureN3Writer(large.store!, large.export!, options.peerFraction)
  })
}

async function peers(): Promise<void> {
  let files: string[] = []
  await step('export for the peers', () => (files = exportForPeers(small.dataset!, small.store!)))
  if (files.length === 0) return
  await engine('oxigraph', files)
  if (wants('warm') && options.comunica) await engine('comunica', files)
  for (const file of files) rmSync(file)
}

function engine(name: EngineName, paths: string[]): Promise<void> {
  return step(`warm queries on ${name}`, async () => {
    const asked = queries.filter(({ readsDerived }) => name === 'stakegraph' || !readsDerived)
    results.engines[name] = await measureEngine(name, paths, asked, { capMs: options.cap * 1000, onQuery: show })
  })
}
