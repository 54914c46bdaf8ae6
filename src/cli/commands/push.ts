import { type Command, Option } from 'commander'
import { refuse } from '../../errors.js'
import type { PushOptions, PushReport } from '../../index.js'
import { examples, nonEmpty, repeatable, seconds, wholeNumber } from '../options.js'
import { printLines } from '../output.js'
import { count, counted } from '../quantities.js'
import { viewOptions } from '../view-options.js'
import { withGraph } from '../with-graph.js'

type Flags = PushOptions & { graphStore?: string }

const MAX_NAMED = 20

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
    .option(
      '--files <folder>',
      "send nothing, but write files for the store's own loader; push goes on from them",
      nonEmpty,
    )
    .option('--part-size <n>', 'the statements in one of those files (default: 1000000)', wholeNumber)
    .option('--endpoint <url>', 'its query endpoint, if the other takes no queries; to check what it holds', nonEmpty)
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
        'stakegraph push http://127.0.0.1:8890/sparql-auth --files load': "Start a large graph with Virtuoso's loader",
      }),
    )
    .action(push)
  for (const option of [...accessOptions(), ...viewOptions()]) command.addOption(option)
}

async function push(url: string | undefined, flags: Flags, command: Command): Promise<void> {
  const target = url ?? flags.graphStore
  if (target === undefined && flags.files) refuse('Give the URL that later pushes will go to. It need not be up yet.')
  if (target === undefined) refuse('Give a SPARQL Update URL, --graph-store URL, or both.')
  const whenStopped = flags.files
    ? 'The files are not complete; run the command again.'
    : 'What was pushed is recorded; run the command again to continue.'
  const access = { create: false, whenStopped }
  const report = await withGraph(command, access, (graph, { onNews, ...call }) =>
    graph.push(target, {
      ...flags,
      ...call,
      graphStore: url === undefined || flags.graphStore,
      onPushed: (counts) => onNews(describe(counts)),
    }),
  )
  if (report.files) return printLines(instructions(report.files, flags))
  const refused = report.refused > 0 ? [`${counted(report.refused, 'statement')} refused by the other store`] : []
  await printLines([describe(report), ...refused])
  if (report.refused > 0) process.exitCode = 2
}

function instructions(files: NonNullable<PushReport['files']>, { files: folder, reset }: Flags): string[] {
  const { parts, script, quads, deferred, graphs } = files
  const path = /^[\w./-]+$/.test(script) ? script : `'${script.replaceAll("'", "'\\''")}'`
  return [
    `${counted(quads, 'statement')} written to ${counted(parts.length, 'file')} in ${folder}`,
    ...(deferred > 0
      ? [`${counted(deferred, 'statement')} left for the next push: a loader might refuse or merge them`]
      : []),
    '',
    `1. Load every .nq.gz file. These graphs must be empty first${reset ? ', and virtuoso.sql deletes them' : ''}:`,
    ...graphs.slice(0, MAX_NAMED).map((graph) => `     ${graph}`),
    ...(graphs.length > MAX_NAMED ? [`     and ${count(graphs.length - MAX_NAMED)} more`] : []),
    "   For Virtuoso, put the folder under DirsAllowed in virtuoso.ini, and run (Debian's name is isql-vt):",
    `     isql 1111 dba PASSWORD < ${path}`,
    '2. Run this command again without --files, --part-size and --reset. It checks the load, and sends what has changed.',
  ]
}

function describe({ added, removed }: { added: number; removed: number }): string {
  return added + removed === 0 ? 'Nothing to push' : `${counted(added, 'statement')} sent, ${count(removed)} deleted`
}
