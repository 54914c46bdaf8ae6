import { expect, test } from 'vitest'
import { walk } from '../../../src/intuition/api/pages.js'
import { GraphqlClient } from '../../../src/transport/graphql/client.js'
import { startHasura } from '../../support/hasura.js'

const SDL = `
scalar numeric
enum order_by { asc desc }
input compare { _gt: numeric, _gte: numeric }
input vaults_order_by { term_id: order_by, curve_id: order_by }
input vaults_bool_exp { _and: [vaults_bool_exp!], _or: [vaults_bool_exp!], term_id: compare, curve_id: compare }
type vaults { term_id: numeric!, curve_id: numeric! }
type Query { vaults(where: vaults_bool_exp, order_by: [vaults_order_by!], limit: Int, offset: Int): [vaults!]! }`

const table = { name: 'vaults', cap: 20, key: ['term_id', 'curve_id'], columns: {} }
const vaults = (count) =>
  Array.from({ length: count }, (_, i) => ({ term_id: String(Math.floor(i / 3)), curve_id: String(i % 3) }))

async function read(hasura, options = {}) {
  const client = new GraphqlClient(hasura.url, { retryDelayMs: 1, requestsPerMinute: 10_000 })
  const rows = []
  for await (const batch of walk(client, { table, where: {}, ...options })) rows.push(...batch.rows)
  return rows
}

test.each([1, 2, 7, 19, 20, 500])('gives every row once when the server caps pages at %i', async (cap) => {
  for (const count of [0, 1, 20, 21, 39, 61]) {
    const hasura = await startHasura(SDL, { vaults: vaults(count).reverse() }, { vaults: cap })
    expect(await read(hasura, { expected: 45 })).toEqual(vaults(count))
  }
})

test('reads 40 pages in one request, and a table that fits in one request with no second', async () => {
  const hasura = await startHasura(SDL, { vaults: vaults(3 * (40 * 19 + 1)) }, { vaults: 20 })
  expect(await read(hasura, { expected: 5000 })).toEqual(hasura.tables.vaults)
  expect(hasura.queries).toHaveLength(3)
})

test('goes on after a saved key', async () => {
  const hasura = await startHasura(SDL, { vaults: vaults(50) })
  expect(await read(hasura, { after: ['9', '1'] })).toEqual(vaults(50).slice(29))
})

test.each([
  ['deleted', (rows) => rows.shift()],
  ['added', (rows) => rows.unshift({ term_id: '0', curve_id: '0' })],
])('skips and repeats nothing when an earlier row is %s between two pages of a request', async (_, change) => {
  const hasura = await startHasura(SDL, { vaults: vaults(200).slice(1) }, { vaults: 20 })
  hasura.beforeField = (_, alias) => alias === 'p3' && hasura.queries.length === 1 && change(hasura.tables.vaults)
  expect(await read(hasura, { expected: 200 })).toEqual(vaults(200).slice(1))
})

test('loses nothing when the cap drops in the middle of a request', async () => {
  const hasura = await startHasura(SDL, { vaults: vaults(200) }, { vaults: 20 })
  hasura.beforeField = (_, alias) => alias === 'p2' && Object.assign(hasura.caps, { vaults: 5 })
  expect(await read(hasura, { expected: 200 })).toEqual(vaults(200))
})

test.each([
  [200, '{"errors":[{"message":"Aliases limit of 3 exceeded"}]}'],
  [504, ''],
  [413, ''],
])('asks for fewer pages when many are refused with HTTP %i', async (status, body) => {
  const hasura = await startHasura(SDL, { vaults: vaults(400) }, { vaults: 20 })
  hasura.intercept = ({ query }, response) =>
    query.includes('p3:') && response.writeHead(status, { 'content-type': 'application/json' }).end(body)
  expect(await read(hasura, { expected: 400 })).toEqual(vaults(400))
})

test('names a field that the API no longer has', async () => {
  const hasura = await startHasura(SDL, { vaults: vaults(3) })
  await expect(read(hasura, { selection: 'term_id curve_id total_assets' })).rejects.toThrow(/"total_assets"/)
})

test('stops when the server ignores the key', async () => {
  const hasura = await startHasura(SDL, { vaults: vaults(50) }, { vaults: 1 })
  hasura.intercept = ({ variables }) => void Object.assign(variables, { where: {} })
  await expect(read(hasura)).rejects.toThrow(/the same vaults again/)
})
