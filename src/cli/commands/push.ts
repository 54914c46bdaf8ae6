import { type Command, Option } from 'commander'
import { StakegraphError } from '../../errors.js'
import type { PushOptions } from '../../index.js'
import { examples, nonEmpty, repeatable, seconds, wholeNumber } from '../options.js'
import { printLines } from '../output.js'
import { count, counted } from '../quantities.js'
import { viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'

type Flags = PushOptions & { graphStore?: string }

/** The flags that sign in to another store. */
export function accessOptions(): Option[] {
  return [
    new Option(
      '--user <name:password>',
      'for Basic or Digest; or set STAKEGRAPH_REMOTE_USER and STAKEGRAPH_REMOTE_PASSWORD',
    ).argParser(nonEmpty),
    new Option(
      '--header <name: value>',
      'sent with each request (repeatable); or set STAKEGRAPH_REMOTE_HEADER',
    ).argParser(repeatable),
  ]
}

export function addPush(program: Command): void {
  const command = program
    .command('push')
    .summary('mirror the graph into another triple store')
    .description('Mirror the graph into another triple store: everything the first time, and then only what changed.')
    .argument('[url]', "the store's SPARQL Update endpoint")
    .option('--graph-store <url>', 'its Graph Store endpoint, for bulk; alone, changed graphs are replaced', nonEmpty)
    .option('--graph <iri>', 'only this named graph (repeatable)', repeatable)
    .option('--follow', 'keep pushing what a sync or an import changes, until Ctrl-C')
    .option('--poll-interval <seconds>', 'how often --follow looks (default: 1)', seconds)
    .option('--reset', 'drop these graphs in the other store first, whatever they hold')
    .option('--batch-size <n>', 'the most statements in a request (default: 500, or 20000 in bulk)', wholeNumber)
    .addHelpText(
      'after',
      examples({
        'stakegraph push http://127.0.0.1:7878/update --graph-store http://127.0.0.1:7878/store': 'An Oxigraph server',
        'stakegraph push http://127.0.0.1:8890/sparql-auth --user dba --follow': 'Virtuoso, kept up to date',
      }),
    )
    .action(push)
  for (const option of [...accessOptions(), ...viewOptions()]) command.addOption(option)
}

async function push(url: string | undefined, flags: Flags, command: Command): Promise<void> {
  const target = url ?? flags.graphStore
  if (target === undefined) throw new StakegraphError('input', 'Give a SPARQL Update URL, --graph-store URL, or both.')
  const access = { create: false, whenStopped: 'What was pushed is recorded; run the command again to continue.' }
  const report = await withGraph(command, access, (graph, call) =>
    graph.push(target, {
      ...flags,
      ...call,
      graphStore: url === undefined || flags.graphStore,
      onPushed: (counts) => call.onNews(describe(counts)),
    }),
  )
  const refused = report.refused > 0 ? [`${counted(report.refused, 'statement')} refused by the other store`] : []
  await printLines([describe(report), ...refused])
  if (report.refused > 0) process.exitCode = 2
}

function describe({ added, removed }: { added: number; removed: number }): string {
  return added + removed === 0 ? 'Nothing to push' : `${counted(added, 'statement')} sent, ${count(removed)} deleted`
}
