// Records the sample graph: runs the real v2 contracts on a local chain and saves their logs and their own answers.
import { writeFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { MultiVaultAbi } from '@0xintuition/protocol'
import { toEventSelector } from 'viem'
import { startAnvil } from '../test/support/anvil.js'
import { MultiVault } from '../test/support/multivault.js'
import { Activity } from './sample/activity.js'

// Fee and utilisation events are half of the logs, and no part of the graph.
const EVENTS = ['AtomCreated', 'TripleCreated', 'Deposited', 'Redeemed', 'SharePriceChanged']
const topics = MultiVaultAbi.flatMap((item) =>
  item.type === 'event' && EVENTS.includes(item.name) ? [toEventSelector(item)] : [],
)

function save(path: string, text: string): void {
  const bytes = gzipSync(text, { level: 9 })
  writeFileSync(new URL(`../${path}`, import.meta.url), bytes)
  console.log(`${path}: ${bytes.length} bytes`)
}

const anvil = await startAnvil()
try {
  const vault = await MultiVault.deploy(anvil)
  await new Activity(vault).play()
  const logs = (await vault.logs()).filter((log) => topics.includes(log.topics[0]!))
  const expected = await vault.expected()
  save('sample/logs.ndjson.gz', logs.map((log) => `${JSON.stringify(log)}\n`).join(''))
  save('test/fixtures/sample.expected.json.gz', JSON.stringify(expected))
  const { address, lastBlock, atoms, triples } = expected
  console.log(`${address}, block ${lastBlock}: ${logs.length} logs, ${atoms.length} atoms, ${triples.length} triples`)
} finally {
  await anvil.stop()
}
