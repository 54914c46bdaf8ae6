import { MultiVaultAbi } from '@0xintuition/protocol'
import { parseEther, parseEventLogs } from 'viem'
import { expect, test } from 'vitest'
import { testGraph } from '../support/graphs.js'
import { indexerTables, startIndexer } from '../support/hasura-rows.js'
import { recording } from '../support/recordings.js'

const HOLDINGS = `SELECT * { ?h sg:holder ?account ; sg:heldTerm/sg:termId ?id ; sg:received ?received ; sg:holdingValue ?value
  OPTIONAL { ?h sg:paid ?paid } OPTIONAL { ?h sg:profit ?profit } OPTIONAL { ?h sg:sinceMigration ?migrated } }`

/** What each holder paid and received in each term, from the recording's raw logs. */
function flowsOf(generation, lastBlock) {
  const { lines, last } = recording(generation)
  const logs = lines().map((line) => JSON.parse(line))
  const events = parseEventLogs({ abi: MultiVaultAbi, eventName: ['Deposited', 'Redeemed'], logs })
  const flows = {}
  const earlier = {}
  for (const { eventName, args } of events.filter(({ blockNumber }) => Number(blockNumber) <= lastBlock)) {
    const key = `ethereum:${args.receiver.toLowerCase()} ${args.termId}`
    flows[key] ??= { paid: 0n, received: 0n, migrated: null, deposited: false }
    flows[key][eventName === 'Deposited' ? 'paid' : 'received'] += args.assets
    if (args.sender.toLowerCase() === last.address) {
      flows[key].paid -= earlier[key + args.curveId] ?? 0n
      flows[key].migrated = true
      earlier[key + args.curveId] = args.assets
    } else flows[key].deposited ||= eventName === 'Deposited'
  }
  return flows
}

async function expectFlows(graph, flows, { hasFees = true, ...options } = {}) {
  const wei = (tokens) => tokens && parseEther(tokens)
  const rows = await graph.rows(HOLDINGS, { amounts: 'string', ...options })
  expect(rows).toHaveLength(Object.keys(flows).length)
  expect(rows.length).toBeGreaterThan(100)
  for (const row of rows) {
    const { paid, received, migrated, deposited } = flows[`${row.account} ${row.id}`]
    const known = hasFees || !deposited ? [paid, wei(row.value) + received - paid] : [null, null]
    expect([wei(row.paid), wei(row.profit), wei(row.received), row.migrated]).toEqual([...known, received, migrated])
  }
}

test.each(['v2', 'v2-migrated'])(
  '%s: each holding has the payments of its logs, now and earlier',
  async (generation) => {
    const { options, middle, last } = recording(generation)
    const graph = await testGraph()
    await graph.sync({ ...options, fees: 'intuition' })
    await expectFlows(graph, flowsOf(generation, Number(last.lastBlock)))
    await expectFlows(graph, flowsOf(generation, Number(middle.lastBlock)), { asOf: Number(middle.lastBlock) })
  },
)

test('from an API, only holdings with no deposit have a profit', async () => {
  const { last } = recording('v2-migrated')
  const hasura = await startIndexer('2.x', indexerTables('2.x', 'v2-migrated', last))
  const graph = await testGraph()
  await graph.sync({ chainId: 31337, contract: last.address, graphql: hasura.url, ipfs: false, fees: 'intuition' })
  const warnings: string[] = []
  const onWarning = (warning) => warnings.push(warning)
  await expectFlows(graph, flowsOf('v2-migrated', Number(last.lastBlock)), { hasFees: false, onWarning })
  expect(warnings.join()).toMatch(/no fees of deposits/)
})
