import { existsSync, mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { readAnswer } from '../answers.js'
import { stakegraph } from '../command.js'
import { Job } from '../job.js'
import { FIRST_BLOCK } from '../logs/mainnet.js'
import type { Options } from '../options.js'
import type { RehearsalData } from '../rehearsal/data/ensure.js'
import { Timeline } from '../rehearsal/data/timeline.js'
import type { Traffic } from '../rehearsal/services.js'
import { WatchedSync } from '../rehearsal/watched-sync.js'
import { duration } from '../report/figures.js'
import { checkCounts } from './sync.js'

/** All times are from the command's start. */
export interface Rehearsed extends Traffic {
  data: RehearsalData
  ms: number
  peak: number
  /** Until the last log was committed. */
  chainMs: number
  /** Until 99% of the documents were committed, if they ever were. */
  namedMs: number | undefined
  /** IPFS atoms that are still labelled with their URI at the end. */
  unnamed: number
  /** A leading `fraction` of the blocks from a node whose logs have their times, and what the rehearsal took for it. */
  control: Traffic & { fraction: number; ms: number; rehearsalMs: number }
  output: string
}

const PROGRESS = /^[a-z ]+: \d+% of /
const NAMED = 0.99
const CURSOR = 'SELECT max(block) FROM source'
const DOCUMENTS = 'SELECT count(content) FROM document'
const UNNAMED = 'SELECT (COUNT(*) AS ?count) { ?atom a sg:Atom ; rdfs:label ?name FILTER STRSTARTS(?name, "ipfs://") }'
const TIMES = 'SELECT ?block ?time { ?triple a sg:Triple ; sg:block ?block ; sg:createdAt ?time }'

/** Runs the README's first command against imitations of mainnet's services. */
export async function measureRehearsal(
  scale: number,
  { schema, controlFraction }: Options,
  say: (text: string) => void,
): Promise<Rehearsed> {
  if (!existsSync(schema)) {
    throw new Error(
      `There is no API schema at ${schema}. Give packages/graphql/schema.graphql of 0xIntuition/intuition-ts with --schema.`,
    )
  }
  const generator = new Job<typeof import('../rehearsal/data/ensure.js')>('rehearsal/data/ensure.js')
  const { value: data, ms: generatedMs } = await generator.once('ensureRehearsalData', scale)
  say(`data: ${duration(generatedMs)}`)

  const compared = FIRST_BLOCK + Math.round((data.lastBlock - FIRST_BLOCK) * controlFraction)
  const { comparedMs, ...rehearsed } = await withSync(data, schema, async (sync) => {
    const comparedMs = await reach(sync, compared)
    const chainMs = await reach(sync, data.lastBlock)
    say(`chain, with times from blocks: ${duration(chainMs)}`)
    const namedMs = await sync.until(DOCUMENTS, NAMED * data.documents, 1000)
    const { ms, peak, stdout, stderr } = await sync.finish()
    say(`99% named: ${namedMs === undefined ? 'never' : duration(namedMs)}; whole command: ${duration(ms)}`)
    const output = [...new Set(`${stderr}\n${stdout}`.split('\n'))]
      .filter((line) => line && !PROGRESS.test(line))
      .join('\n')
    checkStore(data, sync.store)
    return { ms, peak, comparedMs, chainMs, namedMs, unnamed: Number(ask(UNNAMED, sync.store)[0]!.count), output }
  })
  const control = await withSync(data, undefined, async (sync) => ({ ms: await reach(sync, compared) }))
  return { ...rehearsed, data, control: { ...control, fraction: controlFraction, rehearsalMs: comparedMs } }
}

/** Starts the services and a first sync, which both end with `watch`. */
async function withSync<Result>(
  data: RehearsalData,
  schema: string | undefined,
  watch: (sync: WatchedSync) => Promise<Result>,
): Promise<Result & Traffic> {
  const folder = join(data.folder, 'run')
  const services = new Job<typeof import('../rehearsal/services.js')>('rehearsal/services.js')
  let sync: WatchedSync | undefined
  try {
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder)
    sync = new WatchedSync(folder, (await services.call('serve', data, ...(schema ? [schema] : []))).value)
    return { ...(await watch(sync)), ...(await services.call('traffic')).value }
  } finally {
    await sync?.stop()
    await services.stop()
    rmSync(folder, { recursive: true, force: true })
  }
}

async function reach(sync: WatchedSync, block: number): Promise<number> {
  const ms = await sync.until(CURSOR, block, 250)
  if (ms === undefined) throw new Error(`The sync ended before block ${block}: ${(await sync.finish()).stdout}`)
  return ms
}

function checkStore({ counts, scale }: RehearsalData, store: string): void {
  checkCounts(store, counts)
  const timeline = new Timeline(scale)
  const triples = ask(TIMES, store)
  const right = triples.filter(({ block, time }) => Date.parse(`${time}`) === 1000 * timeline.timeOf(Number(block)))
  if (right.length < counts.triples || right.length < triples.length) {
    throw new Error(`Only ${right.length} triples have the time of their block.`)
  }
}

function ask(query: string, store: string) {
  return readAnswer(stakegraph(['query', query, '--format', 'json', '--store', store]).stdout)
}
