import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openGraph } from '../../src/index.js'
import { CLI, scratchFolder } from '../support/cli.js'
import { askDuckDb } from '../support/duckdb.js'
import { events, positions, sum } from '../support/sample-facts.js'

const folder = scratchFolder()
const store = folder()
const DECIMAL = 'DECIMAL(38,18)'
const deposits = events.filter(({ name }) => name === 'Deposited')

const graph = await openGraph({ store })
let endpoint: URL
beforeAll(async () => {
  await graph.sync({ network: 'sample', ipfs: false })
  endpoint = new URL('/sparql', (await graph.serve({ port: 0 })).url)
})
afterAll(() => graph.close())

const fromCommand = (query) =>
  execFileSync(process.execPath, [CLI, 'query', query, '--store', store, '--format', 'parquet'], { stdio: 'pipe' })

async function fromEndpoint(query) {
  const headers = { accept: 'application/vnd.apache.parquet' }
  const response = await fetch(endpoint, { method: 'POST', headers, body: new URLSearchParams({ query }) })
  expect(response.status).toBe(200)
  return new Uint8Array(await response.arrayBuffer())
}

describe.each([
  ['the command line', fromCommand],
  ['the endpoint', fromEndpoint],
])('DuckDB reads Parquet from %s', (_, ask) => {
  async function read(query, sql?) {
    const file = join(folder(), 'answer.parquet')
    writeFileSync(file, await ask(query))
    return askDuckDb(file, sql)
  }

  test('with every deposit, to the wei and the second', async () => {
    const { types, rows } = await read(
      'SELECT ?at ?block ?amount { ?d sg:at ?at ; sg:atBlock ?block ; sg:assetsIn ?amount }',
      'SELECT sum(amount), sum(epoch_ms("at")), max(block), min("at") FROM answer',
    )
    expect(types).toEqual([DECIMAL, 'HUGEINT', 'BIGINT', 'TIMESTAMP WITH TIME ZONE'])
    const [amount, times, block] = rows[0]
    expect([parseEther(amount), BigInt(times), Number(block)]).toEqual([
      sum(deposits.map(({ assetsAfterFees }) => assetsAfterFees)),
      sum(deposits.map(({ time }) => BigInt(Date.parse(time)))),
      deposits.at(-1).block,
    ])
  })

  test('with totals by account', async () => {
    const { types, rows } = await read(
      'SELECT ?account (SUM(?s) AS ?shares) (COUNT(*) AS ?n) { ?p sg:account ?account ; sg:shares ?s } GROUP BY ?account',
    )
    expect(types).toEqual(['VARCHAR', DECIMAL, 'BIGINT'])
    const expected = [...new Set(positions.map(({ account }) => account))].map((account) => {
      const held = positions.filter((position) => position.account === account)
      return [account, sum(held.map(({ shares }) => shares)), held.length]
    })
    expect(rows.map(([account, shares, n]) => [account, parseEther(shares), Number(n)]).sort()).toEqual(expected.sort())
  })

  test('with an ASK, a CONSTRUCT and an empty answer', async () => {
    expect(await read('ASK { ?d a sg:Deposit }')).toEqual({ names: ['value'], types: ['BOOLEAN'], rows: [[true]] })
    expect(await read('CONSTRUCT { <urn:a> <urn:b> "c", <urn:d> } {}', 'FROM answer ORDER BY ALL')).toMatchObject({
      names: ['subject', 'predicate', 'object'],
      rows: [
        ['urn:a', 'urn:b', 'c'],
        ['urn:a', 'urn:b', 'urn:d'],
      ],
    })
    expect(await read('SELECT ?s ?o { ?s <urn:none> ?o }')).toMatchObject({ names: ['s', 'o'], rows: [] })
  })
})
