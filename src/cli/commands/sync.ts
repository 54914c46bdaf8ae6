import type { Command } from 'commander'
import type { Change, SyncOptions, SyncReport } from '../../index.js'
import { option, withOptionsAs } from '../../option-names.js'
import { PROTOCOL_OPTIONS } from '../../protocols.js'
import { feedOptions } from '../feed-options.js'
import { bigWholeNumber, examples, lowerCase, nonEmpty, repeatable, seconds, wholeNumber } from '../options.js'
import { printLines } from '../output.js'
import { count, counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

type Flags = Omit<SyncOptions, 'ipfs'> & { ipfs: boolean }

export function addSync(program: Command): void {
  const command = program
    .command('sync')
    .summary('bring the store up to date with a chain, an API or a file of logs')
    .description(
      'Sync a preset, any deployment, a file of logs or a GRC-20 space. With none of these, sync every source in the store.',
    )
    .argument('[network]', 'a preset: intuition, intuition-testnet, verax-linea, sample, ...', lowerCase)
    .option('--contract <address>', "the contract's address", nonEmpty)
    .option('--protocol <name>', "the contract's protocol: intuition (the default) or verax", lowerCase)
    .option('--space <id>', "a GRC-20 space, from Geo's API or from --graphql (repeatable)", repeatable)
    .option('--logs <file>', 'eth_getLogs objects as NDJSON or a JSON array, gzipped or not', nonEmpty)
    .option(
      '--reconcile',
      "read everything again: from an API, under a changed filter, over a space's edits, or after a reorg past every saved block",
    )
    .option('--follow', 'keep syncing new blocks until Ctrl-C')
    .option('--ipfs-wait <seconds|all>', 'how long to give IPFS gateways (default: 30)', secondsOrAll)
    .option('--chain-id <n>', 'the chain that the logs or the API are of', wholeNumber)
    .option('--from-block <n>', 'the first block of a first sync', wholeNumber)
    .option('--to-block <n>', 'the last block to sync', wholeNumber)
    .option('--max-range <n>', 'the most blocks to ask for in one eth_getLogs', wholeNumber)
    .addHelpText(
      'after',
      examples({
        'stakegraph sync intuition': "Intuition's mainnet; run it again to continue",
        'stakegraph sync intuition --follow': 'The same, and then stay up to date',
        'stakegraph sync sample --store demo': 'The packaged sample, with no network',
        'stakegraph sync --rpc http://127.0.0.1:8545 --contract 0x5FbD...0aa3': 'Any deployment',
        'stakegraph sync verax-linea --graphql --schema 0x39d0...d23f':
          "One schema's attestations, from Verax's subgraph",
        'stakegraph sync --space a19c...88a1': "A GRC-20 space, from Geo's API",
        'stakegraph sync --logs logs.ndjson.gz --chain-id 1155 --no-ipfs': 'Saved logs, offline',
      }),
    )
    .action(sync)
  for (const { name, value, help, filters } of PROTOCOL_OPTIONS) {
    const flag = `${withOptionsAs('flags', () => option(name))} <${value}>`
    if (filters) command.option(flag, `${help} (repeatable, saved)`, repeatable)
    else command.option<unknown>(flag, help, value === 'wei' ? bigWholeNumber : nonEmpty)
  }
  for (const option of feedOptions()) command.addOption(option)
}

function secondsOrAll(text: string): number | 'all' {
  if (text.toLowerCase() === 'all') return 'all'
  return text === '0' ? 0 : seconds(text)
}

async function sync(network: string | undefined, { ipfs, ...flags }: Flags, command: Command): Promise<void> {
  limitHeapGrowth()
  const access = {
    create: Boolean(network ?? flags.rpc ?? flags.logs ?? flags.graphql ?? flags.contract ?? flags.space),
    whenStopped: 'What was synced is saved; run the command again to continue.',
  }
  const report = await withGraph(command, access, (graph, { onNews, ...call }) =>
    graph.sync({
      ...flags,
      ...call,
      network,
      ipfs: ipfs ? undefined : false,
      onChange: flags.follow ? (change) => onNews(describe(change)) : undefined,
    }),
  )
  await printLines(summary(report))
}

/**
 * V8 lets a heap grow to four times what it holds, and a long sync holds every term. The flag is set late because any
 * flag makes Node compile its own modules anew, and here because the library does not own its process.
 */
function limitHeapGrowth(): void {
  setTimeout(async () => (await import('node:v8')).setFlagsFromString('--heap-growing-percent=100'), 5000).unref()
}

function describe({ source, block, events, rolledBackTo, space }: Change): string {
  if (space) return `${source}: ${counted(events, 'change')}`
  const news = rolledBackTo === undefined ? `${counted(events, 'new event')}, at` : 'rolled back to'
  return `${source}: ${news} block ${count(block)}`
}

function summary({ sources, documents, names = [] }: SyncReport): string[] {
  const lines = sources.map(({ name, block, events, space }) => {
    if (space) return `${name}: ${counted(events, 'change')}`
    const position = block === undefined ? 'no block synced yet' : `synced to block ${count(block)}`
    return `${name}: ${counted(events, 'new event')}, ${position}`
  })
  if (documents.resolved + documents.unresolved > 0) {
    lines.push(`IPFS documents: ${count(documents.resolved)} resolved, ${count(documents.unresolved)} unresolved`)
  }
  for (const { source, added, changed, dropped, ...now } of names) {
    const news = `${count(added)} new, ${count(changed)} changed, ${count(dropped)} dropped`
    lines.push(`${source}: ${counted(now.count, 'account name')} (${news})`)
  }
  return lines
}
