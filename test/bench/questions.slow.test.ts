import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { difference, exactCell, readAnswer } from '../../bench/answers.js'
import { ensureDataset } from '../../bench/dataset.js'
import * as duckdb from '../../bench/jobs/duckdb.js'
import * as sqlite from '../../bench/jobs/sqlite.js'
import { questions } from '../../bench/questions.js'
import { type Graph, openGraph } from '../../src/index.js'

const work = mkdtempSync(join(tmpdir(), 'stakegraph-questions-'))
const store = join(work, 'store')
let graph: Graph

beforeAll(async () => {
  const { file, chainId } = await ensureDataset(0.001, { work })
  graph = await openGraph({ store })
  await graph.sync({ logs: file, chainId, ipfs: false })
  await duckdb.ensureCopy(store, join(work, 'rows.duckdb'))
}, 60_000)

afterAll(async () => {
  await graph.close()
  rmSync(work, { recursive: true, force: true })
})

test.each(questions())('$name has the answer of the SQL written by hand for SQLite and DuckDB', async (question) => {
  const ours = readAnswer(await graph.query(question.text, { ...question.view, format: 'json' }), exactCell)
  expect(ours).not.toEqual([])
  expect(difference(ours, sqlite.run(store, question.sqlite).answer)).toBeUndefined()
  expect(difference(ours, (await duckdb.run(question.duckdb)).answer)).toBeUndefined()
})
