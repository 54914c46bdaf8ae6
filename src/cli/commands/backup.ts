import type { Command } from 'commander'
import { examples, nonEmpty } from '../options.js'
import { printLines } from '../output.js'
import { bytes } from '../quantities.js'
import { withGraph } from '../with-graph.js'

export function addBackup(program: Command): void {
  program
    .command('backup')
    .summary('copy the store, to keep or to share')
    .description('Copy one snapshot of the store, even while a sync runs. The copy holds no keys and no local paths.')
    .argument('<dir>', 'a new or empty folder', nonEmpty)
    .addHelpText(
      'after',
      examples({
        'stakegraph backup monday': 'Make the copy',
        'stakegraph query top-claims --store monday': 'Use it as any store',
      }),
    )
    .action(backup)
}

async function backup(folder: string, _: object, command: Command): Promise<void> {
  const access = { create: false, whenStopped: 'No backup was made.' }
  const report = await withGraph(command, access, (graph, { signal, onProgress }) =>
    graph.backup(folder, { signal, onProgress }),
  )
  await printLines([
    `Copied the store to ${report.store} (${bytes(report.bytes)}). Open it with --store.`,
    ...(report.urls.length > 0 ? [`It remembers these URLs: ${report.urls.join(', ')}`] : []),
  ])
}
