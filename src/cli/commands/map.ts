import type { Command } from 'commander'
import type { MappingOptions, MappingReport } from '../../index.js'
import { examples, nonEmpty } from '../options.js'
import { printJson, printLines, warn } from '../output.js'
import { counted } from '../quantities.js'
import { withGraph } from '../with-graph.js'

export function addMap(program: Command): void {
  const map = program
    .command('map')
    .summary("read different authors' fields and predicates as one vocabulary")
    .description(
      'Context mappings. Each adds statements in a graph of its own, and takes effect at once, with no network.',
    )
    .addHelpText(
      'after',
      examples({
        'stakegraph map add intuition': 'The shipped mapping: every "has tag" reads as schema:keywords',
        'stakegraph map suggest > draft.json': 'Draft mappings for the most used unmapped fields',
        'stakegraph map add draft.json': 'Add them; adding a name again replaces that mapping',
      }),
    )
  map
    .command('add')
    .description('add or replace mappings')
    .argument('<file...>', 'a JSON file with a mapping, a list of them or a Hypergraph mapping, or "intuition"')
    .option('--name <name>', "a Hypergraph app's name, for its IRIs (default: the file's name)", nonEmpty)
    .action((files: string[], flags: MappingOptions, command: Command) =>
      withGraph(command, { create: true }, async (graph) => {
        for (const file of files) await show(await graph.addMapping(file, flags))
      }),
    )
  map
    .command('list')
    .description('show the mappings in the store, and their conflicts')
    .option('--json', 'print them whole, as JSON')
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const mappings = await withGraph(command, { create: false }, (graph) => graph.listMappings())
      if (json) await printJson(mappings)
      else await (mappings.length > 0 ? show(mappings) : printLines(['The store has no mappings.']))
    })
  map
    .command('remove')
    .description("remove a mapping, or all of a Hypergraph app's, and all that it stated")
    .argument('<name>')
    .action((name: string, _flags: object, command: Command) =>
      withGraph(command, { create: false }, (graph) => graph.removeMapping(name)),
    )
  map
    .command('suggest')
    .description('print draft mappings for the most used fields and predicates that none maps')
    .action(async (_flags: object, command: Command) => {
      const drafts = await withGraph(command, { create: false }, (graph) => graph.suggestMappings())
      if (drafts.length === 0) warn('The store has no unmapped fields or predicates.')
      await printJson(drafts.length === 1 ? drafts[0] : drafts)
    })
}

async function show(mappings: readonly MappingReport[]): Promise<void> {
  await printLines(
    mappings.map(({ name, statements, graph }) => `${name}: ${counted(statements, 'statement')} in ${graph}`),
  )
  const namespaces = new Set(mappings.flatMap(({ namespace }) => namespace ?? []))
  await printLines([...namespaces].map((namespace) => `Query the app's names with PREFIX app: <${namespace}>`))
  for (const warning of mappings.flatMap(({ warnings }) => warnings)) warn(warning)
}
