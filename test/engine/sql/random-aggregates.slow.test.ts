// SEED and RUNS in the environment choose other queries. With REPORT, a file, the run goes on after a difference.
import { appendFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { exportedLines, testGraph } from '../../support/graphs.js'
import { answerOf, judgeOf } from '../../support/judge/index.js'
import { PREDICATES, randomAggregate } from '../../support/random-aggregates.js'
import { dice, ex, indexQuads, randomFile } from '../../support/random-data.js'
import { positions } from '../../support/sample-facts.js'
import { scratchFiles } from '../../support/scratch-files.js'
import { differenceOf, explained } from '../../support/sql-path.js'

const SEED = Number(process.env.SEED ?? 1)
const RUNS = Number(process.env.RUNS ?? 160)
const { REPORT } = process.env
const ASKED_AGAIN = 5
const MAX_DIFFERENCES = REPORT ? Infinity : 5
const logs = fileURLToPath(new URL('../../../sample/logs.ndjson.gz', import.meta.url))
const save = scratchFiles()

/** Statements that repeat what a table states, give its subjects a second value, and give its values other subjects. */
function overlapping({ chance, pick }, data) {
  const lines = PREDICATES.filter((predicate) => data.byPredicate.has(predicate) && chance(0.5)).flatMap(
    (predicate) => {
      const any = () => pick(data.byPredicate.get(predicate))
      const triples = [any(), [any()[0], predicate, any()[2]], [ex(`n${pick([0, 1, 2])}`), predicate, any()[2]]]
      return triples.map(([s, p, o]) => `${s} ${p} ${o} ${pick(['', ex('g1')])} .\n`)
    },
  )
  return lines.join('')
}

test('random aggregates in SQLite equal those of Oxigraph and of an outside judge', {
  timeout: 120_000 + RUNS * 1000,
}, async () => {
  const random = dice(SEED)
  const { pick } = random
  const store = join(dirname(save('0.nq', '')), 'store')
  const [whole, graph] = [await testGraph({ store }), await testGraph({ store, maxQuads: 50 })]
  const sync = (chainId, toBlock) => whole.sync({ logs, chainId, toBlock, ipfs: false })
  const look = async (view = {}) => {
    const lines = await exportedLines(whole, view)
    return { view, data: indexQuads(lines), judge: judgeOf(lines) }
  }
  const changes = {
    'the first sync': () => sync(31337, 100),
    // Its terms have the ids of the first source's.
    'a second source': () => sync(1337, 30),
    async imports() {
      const { data } = await look()
      // SQL has no form for an xsd:float, and leaves a sum of them to Oxigraph.
      await whole.import(save('0.nq', randomFile(random, data.quads).replaceAll('#float>', '#double>')))
      await whole.import(save('1.nq', overlapping(random, data)))
    },
    'another sync': () => sync(31337, 130),
  }
  const lens = () => pick([{ supported: true }, { minSupport: '0.5' }, { trust: pick(positions).account }])
  const tally = { asked: 0, inSql: 0, answered: 0, judged: 0 }
  const differences = []

  async function faultOf({ text, ordered, standard }, { view, judge }) {
    const options = { ...view, vocabulary: false, timeout: 20 }
    const expected = await whole.query(text, { ...options, load: 'all' })
    const { result, explanation } = await explained(graph, text, options)
    // Only a query that needs fewer than `maxQuads` can be answered otherwise.
    if (explanation.sql.length > 0) tally.inSql++
    if (result.bindings.length > 0) tally.answered++
    const difference = differenceOf(result, expected, ordered)
    if (difference) return `against load: 'all', ${difference}`
    const verdict = standard ? await judge(text) : undefined
    if (verdict) tally.judged++
    const fault = verdict?.faultOf(answerOf(result))
    return fault && `against the judge, ${fault}`
  }

  async function check(query, seen, after) {
    if (differences.length >= MAX_DIFFERENCES) return
    tally.asked++
    const fault = await faultOf(query, seen).catch(String)
    if (!fault) return
    differences.push(
      `SEED=${SEED}, after ${after}, ${JSON.stringify(seen.view)}: ${fault}\n${query.text.replace(/.*\n/, '')}`,
    )
    if (REPORT) appendFileSync(REPORT, `${differences.at(-1)}\n\n`)
  }

  let earlier = []
  for (const [name, change] of Object.entries(changes)) {
    await change()
    const present = await look()
    for (const query of earlier) await check(query, present, name)
    const past = { asOf: `2025-01-${random.int(10, 16)}` }
    const views = [present, present, present, await look(lens()), await look({ ...past, ...pick([{}, lens()]) })]
    for (const [i, seen] of views.entries()) {
      const queries = Array.from({ length: RUNS / 20 }, () => randomAggregate(random, seen.data))
      for (const query of queries) await check(query, seen, name)
      if (i === 0) earlier = queries.slice(0, ASKED_AGAIN)
    }
  }
  if (REPORT) appendFileSync(REPORT, `${JSON.stringify({ seed: SEED, ...tally, differences: differences.length })}\n`)

  if (differences.length > 0) expect.fail(differences.slice(0, 5).join('\n\n'))
  expect(tally.inSql / tally.asked, 'share of queries that SQLite answered').toBeGreaterThan(0.9)
  expect(tally.answered / tally.asked, 'share of queries with an answer').toBeGreaterThan(0.6)
  expect(tally.judged / tally.asked, 'share of queries that were judged').toBeGreaterThan(0.5)
})
