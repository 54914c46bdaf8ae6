import { type Command, Option } from 'commander'
import { refuse } from '../../errors.js'
import type { FollowOptions, ServeOptions } from '../../server/options.js'
import { feedOptions } from '../feed-options.js'
import { examples, nonEmpty, repeatable, seconds, wholeNumber } from '../options.js'
import { printLines } from '../output.js'
import { count } from '../quantities.js'
import { withGraph } from '../with-graph.js'

type Flags = Omit<ServeOptions, 'follow'> & FollowOptions & { follow?: boolean; maxQuads?: number }

export function addServe(program: Command): void {
  const command = program
    .command('serve')
    .summary('start a SPARQL endpoint and the workbench')
    .description('Serve the graph, read-only, until Ctrl-C: the workbench at / and the SPARQL 1.1 Protocol at /sparql.')
    .option('--port <n>', 'the port; 0 takes a free one (default: 7475)', wholeNumber)
    .option('--host <address>', 'where to listen; beyond this machine needs --token or --public', nonEmpty)
    .addOption(new Option('--token <secret>', 'what clients must send as a Bearer token').env('STAKEGRAPH_TOKEN'))
    .option('--public', 'let anyone who can reach --host read the graph')
    .option('--allow-host <name>', 'a name that the server goes by, besides localhost (repeatable)', repeatable)
    .option('--cors <origin>', 'let the pages of this origin, or *, call the server (repeatable)', repeatable)
    .option('--timeout <seconds>', 'stop a query after this long (default: 60)', seconds)
    .option('--workers <n>', 'how many queries run at once (default: the cores, from 4 to 8)', wholeNumber)
    .option('--max-queue <n>', 'how many more may wait (default: 128)', wholeNumber)
    .option('--max-query-bytes <n>', 'the largest POST (default: 1000000)', wholeNumber)
    .option('--max-quads <n>', 'the most quads for one query, and for idle workers (default: 7000000)', wholeNumber)
    .option('--follow', "keep syncing the store's sources meanwhile")
    .optionsGroup('With --follow, as for sync:')
    .addHelpText(
      'after',
      examples({
        'stakegraph serve --store demo': 'For this machine, at http://127.0.0.1:7475',
        'stakegraph serve --follow': 'The same, and stay up to date with the chain',
        'STAKEGRAPH_TOKEN=$(openssl rand -hex 24) stakegraph serve --host 0.0.0.0': 'For others who have the token',
      }),
    )
    .action(serve)
  for (const option of feedOptions()) command.addOption(option)
}

async function serve(flags: Flags, command: Command): Promise<void> {
  const { rpc, graphql, names, header, pollInterval, confirmations, ipfsGateway, ipfs, maxQuads, follow, ...options } =
    flags
  const syncing = { rpc, graphql, names, header, pollInterval, confirmations, ipfsGateway }
  if (!follow && Object.values(syncing).some((value) => value !== undefined)) {
    refuse('The flags of sync, such as --rpc, do nothing here without --follow. Add it.')
  }
  await withGraph(command, { create: false, maxQuads }, async (graph, { onNews, ...call }) => {
    const server = await graph.serve({
      ...options,
      ...call,
      follow: follow && { ...syncing, ipfs },
      onChange: ({ source, block, space }) =>
        onNews(`${source}: serving ${space ? 'its changes' : `block ${count(block)}`}`),
    })
    await printLines([`Workbench:       ${server.url}`, `SPARQL endpoint: ${server.endpoint}`])
    await server.closed
  })
}
