// SEED and RUNS in the environment choose other queries. With REPORT, a folder, the run goes on after a difference.
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { Session } from '../../src/engine/session.js'
import { Guard } from '../../src/engine/thread/guard.js'
import { inRows } from '../../src/engine/thread/parts.js'
import { collectResult } from '../../src/library/answers.js'
import { requestFor } from '../../src/library/query.js'
import { testGraph } from '../support/graphs.js'
import { answerOf } from '../support/judge/index.js'
import { dice } from '../support/random-data.js'
import { randomQuery } from '../support/random-queries.js'
import { CHANGES, randomWorld } from '../support/random-world.js'
import { scratchFiles } from '../support/scratch-files.js'

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 400)
const { REPORT } = process.env
const QUERIES_PER_CHANGE = 40
const WATCHED_PER_CHANGE = 2
const ALONE_PER_CHANGE = 12
const MAX_DIFFERENCES = REPORT ? Infinity : 5
// A path with *, +, ? or !, DESCRIBE, and a GRAPH ?g with a group inside need their quads loaded.
const NEEDS_QUADS = /[>)][*+?](?![\w?])|![(<^]|^DESCRIBE|GRAPH \?\w+ \{[^}]*\{/
const timeout = 120_000 + RUNS * 500

const save = scratchFiles()

/** What a worker runs, without the cost of starting one, so that each query can have an engine to itself. */
function loneEngine(directory) {
  const phase = new Int32Array(new SharedArrayBuffer(4))
  const session = new Session({ directory, maxQuads: 1_000_000, phase }, new Guard(phase))
  return {
    query: (text, options) =>
      collectResult(async (onPart) => {
        const outlet = { onLoad() {}, cut: inRows, send: ({ result }) => onPart(result) }
        return session.answer(requestFor(text, options), outlet).result
      }),
    close: () => session.close(),
  }
}

function report(file, entry) {
  if (REPORT) appendFileSync(join(REPORT, `${file}.ndjson`), `${JSON.stringify({ seed: SEED, ...entry })}\n`)
}

test('random queries get the answers of an outside judge, and again after the store changes', { timeout }, async () => {
  const random = dice(SEED)
  const world = await randomWorld(random, save)
  const cramped = await testGraph({ store: world.store, maxQuads: 2 })
  const tally = { queries: 0, inSql: 0, answered: 0, askedAgain: 0, unjudged: 0, disputes: 0, differences: 0 }
  const differences = []
  let watched = []

  async function check(query, lone, after = undefined) {
    const verdict = await world.judge(query.reference)
    if (!verdict) return undefined
    if (verdict.dispute) {
      tally.disputes++
      report('disputes', { comunica: verdict.dispute, query: query.reference })
    }
    const paths = [
      ["load: 'all'", world.graphs[0], 'all'],
      ['on demand', world.graphs[1], 'demand'],
      // What an engine loaded for other queries can hide what it fails to load for this one.
      ['on demand, alone', lone, 'demand'],
      ['with no room for quads', cramped, 'demand'],
    ]
    for (const [path, engine, load] of paths.filter(([, engine]) => engine)) {
      const onExplain = ({ sql }) => (tally.inSql += Number(engine === cramped && !after && sql.length > 0))
      const asked = engine.query(query.text, { params: query.params, load, vocabulary: false, timeout: 20, onExplain })
      const mayRefuse = engine === cramped && NEEDS_QUADS.test(query.text)
      const fault = await asked.then(
        (result) => verdict.faultOf(answerOf(result, Object.keys(query.params))),
        (error) => (mayRefuse && error.code === 'limit' ? undefined : String(error)),
      )
      if (!fault) continue
      differences.push(
        `SEED=${SEED}, query ${query.number}, ${path}${after ? `, after a ${after}` : ''}: ${fault}\n${query.text}`,
      )
      report('differences', { path, after, fault, ...query, data: world.lines.join('\n') })
      tally.differences++
      return { ...verdict, fault }
    }
    return verdict
  }

  async function change(kind) {
    await world.change(kind)
    for (const entry of watched) {
      const verdict = await check(entry.query, entry.lone, kind)
      if (verdict) tally.askedAgain++
      entry.left = verdict?.fault ? 0 : entry.left - 1
      if (entry.left === 0) entry.lone.close()
    }
    watched = watched.filter(({ left }) => left > 0)
  }

  while (tally.queries < RUNS && differences.length < MAX_DIFFERENCES) {
    const query = { number: tally.queries + 1, ...randomQuery(random, world.data) }
    const place = tally.queries % QUERIES_PER_CHANGE
    const lone = place < ALONE_PER_CHANGE ? loneEngine(world.store) : undefined
    const verdict = await check(query, lone)
    if (verdict && !verdict.fault && place < WATCHED_PER_CHANGE) watched.push({ query, lone, left: CHANGES.length })
    else lone?.close()
    tally[verdict ? 'queries' : 'unjudged']++
    if (verdict?.rows > 0) tally.answered++
    if (verdict && place === QUERIES_PER_CHANGE - 1)
      await change(CHANGES[(tally.queries / QUERIES_PER_CHANGE) % CHANGES.length])
  }
  for (const { lone } of watched) lone.close()
  report('totals', { ...tally, rollbacks: world.rollbacks })

  if (differences.length > 0) expect.fail(differences.slice(0, 5).join('\n\n'))
  expect(tally.answered / RUNS, 'share of queries with an answer').toBeGreaterThan(0.6)
  expect(tally.inSql / RUNS, 'share of queries that SQLite answered for want of room').toBeGreaterThan(0.4)
  expect(tally.unjudged / RUNS, 'share of queries that could not be judged').toBeLessThan(0.1)
  expect(tally.disputes / (RUNS + tally.askedAgain), 'share of answers where Comunica was overruled').toBeLessThan(0.15)
  expect(world.rollbacks, 'reorgs that the store saw').toBeGreaterThan(0)
})
