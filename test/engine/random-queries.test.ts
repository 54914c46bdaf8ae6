// Try other queries with SEED=7 RUNS=5000 in the environment. It takes both to repeat a run.
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { exportedLines, testGraph } from '../support/graphs.js'
import { faultOf, rowsOf } from '../support/judge-answer.js'
import { dice, indexQuads, randomFile } from '../support/random-data.js'
import { randomQuery } from '../support/random-queries.js'
import { scratchFiles } from '../support/scratch-files.js'

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 250)
const SYNCS = 8
const [FIRST_BLOCK, LAST_BLOCK] = [30, 130]
const YOUNG_QUERIES = 20
const MAX_FAULTS = 5
const timeout = 120_000 + RUNS * 500
const logs = fileURLToPath(new URL('../../sample/logs.ndjson.gz', import.meta.url))

const save = scratchFiles()

test('random queries between syncs and imports answer on demand as with everything loaded', { timeout }, async () => {
  const random = dice(SEED)
  const store = join(dirname(save('0.nq', '')), 'store')
  const graph = await testGraph({ store })
  // The reference has an engine of its own, so that what it loads cannot hide what `graph` failed to load.
  const other = await testGraph({ store })
  // What `graph` loaded long ago can hide it too, so each query also runs on an engine that has loaded little.
  let young = await testGraph({ store })
  const writer = () => random.pick([graph, other])
  const look = async () => indexQuads(await exportedLines(other))
  const sync = (toBlock) => writer().sync({ logs, chainId: 31337, toBlock, ipfs: false })
  const replace = (file, { quads }) => writer().import(save(`${file}.nq`, randomFile(random, quads)))

  await sync(FIRST_BLOCK)
  for (const file of [0, 1, 2]) await replace(file, await look())
  let data = await look()
  let synced = 0
  let answered = 0
  const faults = []
  for (let run = 0; run < RUNS && faults.length < MAX_FAULTS; run++) {
    const due = Math.floor((run * (SYNCS + 1)) / RUNS)
    if (due > synced) {
      synced = due
      await sync(FIRST_BLOCK + Math.round(((LAST_BLOCK - FIRST_BLOCK) * due) / SYNCS))
      data = await look()
    } else if (random.chance(0.04)) {
      await replace(random.int(0, 2), data)
      data = await look()
    }
    if (run > 0 && run % YOUNG_QUERIES === 0) {
      await young.close()
      young = await testGraph({ store })
    }
    const query = randomQuery(random, data)
    let fault: string | undefined
    let side = "load: 'all'"
    try {
      const unlimited = await other.query(query.reference, { load: 'all', timeout: 20 })
      if (rowsOf(unlimited).length > 0) answered++
      side = 'on demand'
      fault = faultOf(await graph.query(query.text, { timeout: 20 }), unlimited, query)
      if (!fault) {
        side = 'on demand in a young engine'
        fault = faultOf(await young.query(query.text, { timeout: 20 }), unlimited, query)
      }
    } catch (error) {
      fault = String(error)
    }
    if (fault) faults.push(`SEED=${SEED} RUNS=${RUNS}, query ${run}, ${side}: ${fault}\n${query.text}`)
  }
  if (faults.length > 0) expect.fail(faults.join('\n\n'))
  expect(answered / RUNS, `share of queries with an answer, SEED=${SEED}`).toBeGreaterThan(0.6)
})
