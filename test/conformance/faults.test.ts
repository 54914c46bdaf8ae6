// KILLS says how often to kill the sync, and SEED chooses the faults and the moments. The machine's timing has its say
// too, so a seed repeats a run only roughly.
import { cpSync, existsSync, rmSync, watch } from 'node:fs'
import { expect, test } from 'vitest'
import { Random } from '../../bench/logs/random.js'
import { openGraph } from '../../src/index.js'
import { storeFile } from '../../src/store/open.js'
import { CLI, scratchFolder, start } from '../support/cli.js'
import { FAULTS, startFaultyNode } from '../support/faulty-node.js'
import { exportedLines } from '../support/graphs.js'
import { recordedChain, serveChain } from '../support/recorded-node.js'
import { GENERATIONS, recording } from '../support/recordings.js'
import { inStore } from '../support/store-file.js'

const KILLS = Number(process.env.KILLS ?? 10)
const SEED = Number(process.env.SEED ?? 2)
// A sync commits once a second, so this leaves room for a few commits.
const CHAIN_MS = 4000
const LAST_RUNS = 10

const folder = scratchFolder()
const random = new Random(SEED)

/** When to kill: so many milliseconds after the nth time that something was seen to happen. */
const MOMENTS = {
  'starting up': () => ({ after: 'start', ms: random.below(400) }),
  'creating the store': () => ({ after: 'setup', nth: 1 + random.below(12) }),
  'applying logs': () => ({ after: 'logs', ms: random.below(900) }),
  committing: () => ({ after: 'commit', nth: 1 + random.below(3) }),
  'between commits': () => ({ after: 'commit', ms: 200 + random.below(500) }),
  closing: () => ({ after: 'checkpoint' }),
}

function momentsOfOneStore() {
  const more = Array.from({ length: 3 }, () => random.pick(['starting up', 'applying logs', 'committing']))
  return ['creating the store', 'starting up', 'applying logs', 'between commits', 'committing', ...more, 'closing']
}

/** Runs the real command. It tells its phase by what it asks of the node and by the files that it writes. */
async function runSync(node, contract, store, { after, nth = 1, ms = 0 } = {}) {
  let hasLogs = false
  let timer: NodeJS.Timeout | undefined
  let seen = 0
  const kill = () => child.kill('SIGKILL')
  const happened = (event) => {
    if (event !== after || ++seen !== nth) return
    if (ms === 0) kill()
    else timer = setTimeout(kill, ms)
  }
  node.nextClient(() => {
    hasLogs = true
    happened('logs')
  })
  const watcher = watch(store, (_, file) =>
    happened(hasLogs ? ({ 'graph.sqlite-wal': 'commit', 'graph.sqlite': 'checkpoint' }[file] ?? 'other') : 'setup'),
  )
  const args = [CLI, 'sync', '--rpc', node.url, '--contract', contract, '--no-ipfs', '--store', store]
  const { child, finished } = start(process.execPath, args, { env: { ...process.env, STAKEGRAPH_RETRY_MS: '2' } })
  happened('start')
  const { code, stderr } = await finished
  clearTimeout(timer)
  watcher.close()
  const killed = child.signalCode === 'SIGKILL'
  if (!killed) expect(code, stderr).toBe(0)
  expect(stderr).not.toContain('reorganised')
  return killed
}

async function using(options, work) {
  const graph = await openGraph(options)
  return work(graph).finally(() => graph.close())
}

/** Read from a copy, so that the next sync finds the files just as the kill left them. */
async function syncedBlock(store) {
  if (!existsSync(storeFile(store))) return 0
  const copy = folder()
  cpSync(store, copy, { recursive: true })
  const { sources } = await using({ store: copy, create: false }, (graph) => graph.status())
  expect(inStore(copy, 'PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }])
  rmSync(copy, { recursive: true })
  return sources[0]?.block ?? 0
}

async function undisturbed(generation) {
  const recorded = recording(generation)
  const { general, triple } = recorded.last.initialConfig
  const config = { admin: general.admin, bonus: BigInt(triple.atomDepositFractionOnTripleCreation ?? 0) }
  const chain = recordedChain(recorded, () => config)
  const contract = recorded.last.address
  const node = await serveChain(chain)
  const lines = await using({}, async (graph) => {
    await graph.sync({ rpc: node.url, contract, ipfs: false })
    return exportedLines(graph)
  }).finally(node.stop)
  expect(lines.length).toBeGreaterThan(10_000)
  return { chain, contract, lines }
}

test(`through a faulty node and ${KILLS} kills, every store ends with the export of an undisturbed sync`, {
  timeout: 60_000 + KILLS * 10_000,
}, async () => {
  const references = new Map()
  const faults = new Set()
  const kills = []
  let stores = 0
  while (kills.length < KILLS) {
    const generation = GENERATIONS[(SEED + stores++) % GENERATIONS.length]
    if (!references.has(generation)) references.set(generation, await undisturbed(generation))
    const { chain, contract, lines } = references.get(generation)
    const node = await startFaultyNode(chain, { random, faults, chainMs: CHAIN_MS })
    const store = folder()
    let block = 0
    try {
      for (const moment of momentsOfOneStore()) {
        const killed = await runSync(node, contract, store, MOMENTS[moment]())
        const before = block
        block = await syncedBlock(store)
        expect(block, `${generation}, killed while ${moment}`).toBeGreaterThanOrEqual(before)
        if (killed) kills.push({ moment, partial: block > 0 && block < chain.head })
      }
      // A run that was told a lagging head ends short of the last block.
      for (let run = 0; run === 0 || (block < chain.head && run < LAST_RUNS); run++) {
        await runSync(node, contract, store)
        block = await syncedBlock(store)
      }
    } finally {
      await node.stop()
    }
    expect(block).toBe(chain.head)
    expect(await using({ store }, exportedLines), `${generation}, store ${stores}`).toEqual(lines)
  }

  const partial = kills.filter((kill) => kill.partial).length
  const byMoment = Object.keys(MOMENTS).map((name) => `${kills.filter(({ moment }) => moment === name).length} ${name}`)
  console.log(
    `Seed ${SEED}: ${kills.length} kills of ${stores} stores (${byMoment.join(', ')}); ${partial} left a partial sync.`,
  )
  expect(partial).toBeGreaterThan(kills.length / 4)
  expect(FAULTS.filter((fault) => !faults.has(fault))).toEqual([])
})
