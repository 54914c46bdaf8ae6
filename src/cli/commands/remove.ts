import type { Command } from 'commander'
import { refuse } from '../../errors.js'
import { sanitise } from '../../results/terminal.js'
import { examples } from '../options.js'
import { printLines, warn } from '../output.js'
import { bytes } from '../quantities.js'
import { withGraph } from '../with-graph.js'

export function addRemove(program: Command): void {
  program
    .command('remove')
    .summary('remove a source, a space, an import or a mapping')
    .description('Remove a dataset and all that was derived from it, and free its space. It cannot be undone.')
    .argument('<name>', 'as "status" lists it under Datasets')
    .option('-y, --yes', 'do not ask first; required when there is no terminal to ask at')
    .addHelpText(
      'after',
      examples({
        'stakegraph remove sample': 'Ask, then remove the packaged sample',
        'stakegraph remove people.csv --yes': 'In a script',
      }),
    )
    .action(remove)
}

function remove(name: string, { yes }: { yes?: true }, command: Command): Promise<void> {
  return withGraph(command, { create: false, whenStopped: 'Nothing was removed.' }, async (graph, { signal }) => {
    if (!yes) {
      const { store, datasets } = await graph.status()
      const { kind } = (await import('../../datasets/remove.js')).named(datasets, name)
      const what = `the ${kind} "${name}" from ${store}`
      if (!process.stdin.isTTY) refuse(`There is no terminal to ask at. Add --yes to remove ${what}.`)
      if (!(await confirm(`Remove ${what}? This cannot be undone.`, signal))) refuse('Nothing was removed.')
    }
    const { kind, freed, warnings } = await graph.remove(name, { signal })
    await printLines([`Removed the ${kind} "${name}"${freed > 0 ? `, and freed ${bytes(freed)}` : ''}.`])
    for (const warning of warnings) warn(warning)
  })
}

/** The end of the input means no. */
async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  const { createInterface } = await import('node:readline')
  process.stderr.write(`${sanitise(question)} [y/N] `)
  const lines = createInterface({ input: process.stdin, terminal: false, signal })
  try {
    for await (const line of lines) return /^y(es)?$/i.test(line.trim())
    return false
  } finally {
    lines.close()
  }
}
