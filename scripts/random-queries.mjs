// The long run of test/engine/random-queries.slow.test.ts, in two processes: `npm run test:random -- [queries] [seed]`.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const SHARDS = 2
const [queries = 20_000, seed = 1] = process.argv.slice(2).map(Number)
if (![queries, seed].every(Number.isSafeInteger) || queries < 200) {
  console.error('Usage: npm run test:random -- [queries, at least 200] [seed]')
  process.exit(2)
}
const folder = mkdtempSync(join(tmpdir(), 'stakegraph-random-'))
console.log(`Each difference goes to ${join(folder, 'differences.ndjson')}, with its seed, query and data.`)

const exits = await Promise.all(
  Array.from({ length: SHARDS }, (_, shard) => {
    const env = { ...process.env, SEED: seed + shard, RUNS: Math.ceil(queries / SHARDS), REPORT: folder }
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'slow', 'test/engine/random-queries']
    return once(spawn(process.execPath, vitest, { env, stdio: 'inherit' }), 'exit')
  }),
)
process.exitCode = exits.every(([code]) => code === 0) ? 0 : 1
console.log(readFileSync(join(folder, 'totals.ndjson'), { encoding: 'utf8', flag: 'a+' }))
